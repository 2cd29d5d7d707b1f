// Package sim simulates a fleet: robots with inertia that run the real follower, true shelves, and faults.
// Fleet is the physical side alone, for use in real time. Run puts a coordinator on it, as fast as it can.
package sim

import (
	"fmt"
	"math"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/link"
	"crest/node/internal/outline"
	"crest/planner/warehouse"
)

// Listener hears what robots report. A coordinator is one.
type Listener interface {
	Odometry(robot string, odometry fleet.Odometry)
	Status(robot string, status drive.Status)
}

// Violation is something that must never happen on the floor.
type Violation struct {
	At      time.Duration
	Kind    ViolationKind
	Message string
}

// ViolationKind classifies a Violation.
type ViolationKind string

// The first four are found by a Fleet, and the others by Run.
const (
	Contact       ViolationKind = "contact"
	WrongShelf    ViolationKind = "wrong shelf"
	BadTrajectory ViolationKind = "bad trajectory"
	Speeding      ViolationKind = "speeding"
	Deadlock      ViolationKind = "deadlock"
	Blocked       ViolationKind = "blocked"
	LostJob       ViolationKind = "lost job"
	Invariant     ViolationKind = "broken invariant"
)

func (v *Violation) Error() string {
	return fmt.Sprintf("%s at %.1f s: %s", v.Kind, v.At.Seconds(), v.Message)
}

// Fleet is the robots and shelves on a floor, and the radio to them. It is for one goroutine.
type Fleet struct {
	floor *warehouse.Floor
	// sin and cos are those of the floor's yaw.
	sin, cos       float64
	hasSpeedLimits bool
	config         fleet.Config
	faults         Faults
	base           Base
	// followerSettings are the same for every robot.
	followerSettings drive.Hardware
	// sizes are in cells.
	sizes outline.Sizes
	// calmAt is when a storm ends.
	calmAt time.Duration
	now    time.Duration

	robots        []*robot
	robotsByName  map[string]*robot
	shelves       []*shelf
	shelvesByName map[string]*shelf
	lower, upper  deck
	radio         radio
	mains         mains

	// violation is the first since the last Step.
	violation *Violation
	// lifts counts the shelves raised, and driven the metres of all robots.
	lifts  int
	driven float64
	// trace, if set, hears of every tick.
	trace *trace
}

// shelf is a body on the upper deck.
type shelf struct {
	body
	carrier *robot
	// failures counts the lifts and places that a storm has spoilt in a row.
	failures int
}

// NewFleet puts the robots and the shelves on their starts.
// Of config it uses Limits, the sizes, MapFrame, LiftAttempts, SilenceTimeout and, to draw the faults, Seed.
func NewFleet(scenario *warehouse.Scenario, config fleet.Config, faults Faults) *Fleet {
	return NewFleetOn(Ideal, scenario, config, faults)
}

// NewFleetOn is NewFleet with a choice of base.
func NewFleetOn(base Base, scenario *warehouse.Scenario, config fleet.Config, faults Faults) *Fleet {
	pitch := scenario.Floor.Frame.Pitch
	f := &Fleet{
		base: base, sizes: outline.Sizes{Pitch: 1, Shelf: config.ShelfSize / pitch, Robot: config.RobotSize / pitch},
		floor: scenario.Floor, config: config, faults: faults, robotsByName: map[string]*robot{}, shelvesByName: map[string]*shelf{},
		lower: newDeck(scenario.Floor), upper: newDeck(scenario.Floor),
	}
	f.sin, f.cos = math.Sincos(f.floor.Frame.Yaw)
	f.followerSettings, f.hasSpeedLimits = f.settings(), link.HasSpeedLimits(f.floor)
	if faults == Storm {
		f.calmAt = stormLength(scenario)
	}
	for _, r := range scenario.Robots {
		f.AddRobot(r.Name, r.At)
	}
	for _, s := range scenario.Shelves {
		f.AddShelf(s.Name, s.At)
		f.TurnShelf(s.Name, s.Facing)
	}
	return f
}

// Arrange puts everything where a saved state has it, so that a restored coordinator can carry on.
func (f *Fleet) Arrange(state *fleet.State) {
	for _, s := range f.shelves {
		f.RemoveShelf(s.name)
	}
	f.shelves = nil
	for _, record := range state.Shelves {
		f.AddShelf(record.Name, record.At)
		f.TurnShelf(record.Name, record.Facing)
	}
	for _, r := range f.robots {
		f.RemoveRobot(r.name)
	}
	for _, record := range state.Robots {
		at := record.Home
		if len(record.Clearance) > 0 {
			at = record.Clearance[0].Cell
		}
		f.AddRobot(record.Name, at)
		f.MoveRobot(record.Name, at)
		if record.Battery != nil {
			f.robotsByName[record.Name].battery.used = 1 - float64(max(record.Battery.Permille, 1))/1000
		}
		if record.Service == fleet.Removed {
			f.RemoveRobot(record.Name)
		} else if load := f.shelvesByName[record.Load]; load != nil {
			f.MoveShelf(record.Load, at)
			r := f.robotsByName[record.Name]
			r.height, r.liftTarget = 1, 1
			r.resumeTurn(state, record.Load)
			f.pickUp(r, load)
		}
	}
}

// AddRobot switches on a new robot on a cell, or one that was removed. It ignores one that is on the floor.
func (f *Fleet) AddRobot(name string, at warehouse.Cell) {
	r := f.robotsByName[name]
	if r == nil {
		r = &robot{body: body{name: name, index: len(f.robots), half: f.sizes.RobotDiameter() / 2}, removed: true}
		r.pose.Yaw = f.floor.Frame.Yaw
		f.robots, f.robotsByName[name] = append(f.robots, r), r
		f.startFaults(r)
		f.buildBase(r)
	}
	if r.removed {
		r.removed, r.height, r.liftTarget = false, 0, 0
		f.boot(r)
		f.MoveRobot(name, at)
	}
}

// RemoveRobot takes a robot off the floor. A shelf that it holds stays where it is.
func (f *Fleet) RemoveRobot(name string) {
	if r := f.robotsByName[name]; r != nil && !r.removed {
		r.removed = true
		r.putDown()
		f.lower.remove(&r.body)
	}
}

// MoveRobot does what a person would: it stops a robot and sets it on a cell, with its load.
func (f *Fleet) MoveRobot(name string, to warehouse.Cell) {
	if r := f.robotsByName[name]; r != nil && !r.removed {
		r.pose.X, r.pose.Y = f.floor.Centre(to)
		r.hardware.motors.Halt()
		f.squareLoad(r)
		r.rescue()
		r.hardware.nextReading = f.now
		f.place(r)
	}
}

// AddShelf sets a new shelf on a cell. It ignores one that is on the floor.
func (f *Fleet) AddShelf(name string, at warehouse.Cell) {
	if f.shelvesByName[name] == nil {
		added := &shelf{body: body{name: name, index: len(f.shelves), half: f.sizes.ShelfSide() / 2, square: true, cos: 1}}
		f.shelves, f.shelvesByName[name] = append(f.shelves, added), added
		f.MoveShelf(name, at)
	}
}

// RemoveShelf takes a shelf off the floor, and off any robot that holds it.
func (f *Fleet) RemoveShelf(name string) {
	if s := f.shelvesByName[name]; s != nil {
		if s.carrier != nil {
			s.carrier.putDown()
		}
		f.upper.remove(&s.body)
		delete(f.shelvesByName, name)
	}
}

// MoveShelf sets a shelf on a cell, and takes it off any robot that holds it.
func (f *Fleet) MoveShelf(name string, to warehouse.Cell) {
	if s := f.shelvesByName[name]; s != nil {
		if s.carrier != nil {
			s.carrier.putDown()
		}
		s.turn(squared(s.twist))
		f.upper.put(&s.body, float64(to.X), float64(to.Y))
	}
}

// Now is the simulated time.
func (f *Fleet) Now() time.Duration { return f.now }

// Receive sends a trajectory to a robot. The caller must not change its waypoints afterwards.
func (f *Fleet) Receive(robot string, t drive.Trajectory) {
	if r := f.robotsByName[robot]; r != nil {
		f.transmit(message{robot: r, kind: trajectoryMessage, trajectory: t}, nil)
	}
}

// tick is the longest step of the physics. No robot covers more than a quarter of a cell in it.
func (f *Fleet) tick() time.Duration {
	return min(100*time.Millisecond, seconds(0.25*f.floor.Frame.Pitch/f.config.Limits.Speed))
}

// Step lets dt pass, and gives the robots' reports to the listener: odometry on every tick while a robot moves,
// a status on every change, and both three times a second besides. The error is the first *Violation in that time.
// The fleet can go on after one.
func (f *Fleet) Step(dt time.Duration, listener Listener) error {
	for tick := f.tick(); dt > 0; dt -= tick {
		if f.advance(min(dt, tick), listener); f.trace != nil {
			f.trace.record(f)
		}
	}
	if found := f.violation; found != nil {
		f.violation = nil
		return found
	}
	return nil
}

func (f *Fleet) advance(dt time.Duration, listener Listener) {
	steps, whole := time.Duration(1), dt
	if f.base.isFlawed() {
		steps = max((dt+controlPeriod/2)/controlPeriod, 1)
	}
	for ; steps > 0; steps-- {
		step := dt / steps
		f.now, dt = f.now+step, dt-step
		f.deliverLate(listener)
		f.move(step)
	}
	f.runBatteries(whole, listener)
	for _, r := range f.robots {
		if !r.removed {
			f.report(r, listener)
			r.moved = false
		}
	}
}

func (f *Fleet) move(dt time.Duration) {
	for _, r := range f.robots {
		if !r.removed {
			f.updateFaults(r)
			f.drive(r, dt)
		}
	}
	for _, r := range f.robots {
		if !r.removed && r.unchecked {
			f.checkContact(r)
		}
	}
}

func (f *Fleet) violate(kind ViolationKind, format string, args ...any) {
	if f.violation == nil {
		f.violation = &Violation{f.now, kind, fmt.Sprintf(format, args...)}
	}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
