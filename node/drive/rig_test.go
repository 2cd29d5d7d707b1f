package drive_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
	"crest/node/internal/gauge"
)

// rig is a follower on a base with inertia, and one shelf. Unless a test says otherwise the base has no flaw.
type rig struct {
	t        *testing.T
	follower *Follower
	period   time.Duration
	// lag is how many periods old the readings are, without the follower being told.
	lag       int
	motors    chassis.Motors
	localiser chassis.Localiser
	// tamper, if set, changes the readings and distort the commands. watch sees the truth after each step.
	tamper  func(*Sensors)
	distort func(*chassis.Velocity)
	watch   func()
	// While cut, nothing passes between the follower and the base. While deaf, no command does.
	// While blocked, the wheels do not turn.
	cut, deaf, blocked, camera bool
	// slowness is the share of its top speed and of its commanded turns that the base lacks.
	slowness float64

	pose                          Pose
	height, liftTarget, turntable float64
	liftTime                      time.Duration
	liftJammed, turntableJammed   bool
	// shelf is where the shelf is. While carried it keeps its pose on the plate, which is onPlate.
	shelf, onPlate Pose
	carried        bool

	readings            []Sensors
	heard               Sensors
	command             Command
	lastPeriod, elapsed time.Duration
}

func newRig(t *testing.T, pose Pose) *rig {
	return &rig{
		t: t, follower: NewFollower(DefaultLimits()), period: 50 * time.Millisecond, pose: pose, shelf: Pose{X: pose.X, Y: pose.Y},
		motors: chassis.Motors{Limits: DefaultLimits()}, localiser: chassis.Localiser{Dice: rand.New(rand.NewPCG(1, 2))},
		liftTime: DefaultLimits().LiftTime,
	}
}

// ordinaryRig has a base with a watchdog, commanded at 50 Hz, on the origin with the shelf up.
func ordinaryRig(t *testing.T, flaws chassis.Flaws) *rig {
	r := newRig(t, Pose{})
	if flaws.Watchdog == 0 {
		flaws.Watchdog = 500 * time.Millisecond
	}
	flaws.Track = 0.5
	r.period, r.motors.Flaws, r.height = 20*time.Millisecond, flaws, DefaultHardware().LiftStroke
	return r
}

func (r *rig) sense() Sensors {
	reading := Sensors{
		HasPose: true, Pose: r.localiser.Read(r.elapsed, r.pose), HasLift: true, LiftHeight: r.height, HasTurntable: true, Turntable: r.turntable,
	}
	if offset := seenFrom(r.pose, r.shelf); r.camera && math.Hypot(offset.X, offset.Y) < 0.3 {
		reading.HasShelfOffset, reading.ShelfOffset = true, offset
	}
	r.readings = append(r.readings[max(0, len(r.readings)-r.lag):], reading)
	if r.cut {
		r.heard.PoseAge += r.period
		r.heard.JointsAge, r.heard.ShelfOffsetAge = r.heard.PoseAge, r.heard.PoseAge
	} else {
		r.heard = r.readings[0]
	}
	sensors := r.heard
	if r.tamper != nil {
		r.tamper(&sensors)
	}
	return sensors
}

func (r *rig) step() Command {
	r.command = r.follower.Step(cmp.Or(r.lastPeriod, r.period), r.sense())
	r.lastPeriod = r.period
	if c := r.command; !r.cut && !r.deaf {
		command := chassis.Velocity{Linear: c.Linear, Angular: c.Angular, Turntable: c.TurntableRate}
		if r.distort != nil {
			r.distort(&command)
		}
		r.motors.Send(command)
		if c.SetLift {
			r.liftTarget = c.LiftHeight
		}
	}
	motion := r.motors.Step(r.period, r.pace())
	if r.pose = motion.From(r.pose); !r.turntableJammed {
		r.turntable += motion.Turntable
	}
	r.moveLift()
	if r.elapsed += r.period; r.watch != nil {
		r.watch()
	}
	return r.command
}

func (r *rig) pace() float64 {
	if r.blocked {
		return 0
	}
	return 1 - r.slowness
}

func (r *rig) moveLift() {
	stroke := DefaultHardware().LiftStroke
	if !r.liftJammed {
		r.height = gauge.Towards(r.height, r.liftTarget, stroke*r.period.Seconds()/r.liftTime.Seconds())
	}
	if share := r.height / stroke; share > gauge.LiftEnd && share < 1-gauge.LiftEnd && (r.speed() != 0 || r.motors.Velocity.Angular != 0) {
		r.t.Fatalf("it drives with the lift at %.2f of its stroke", share)
	}
	plate := Pose{X: r.pose.X, Y: r.pose.Y, Yaw: r.pose.Yaw + r.turntable}
	if !r.carried {
		r.onPlate = seenFrom(plate, r.shelf)
	}
	if r.carried = r.height > stroke/2; r.carried {
		r.shelf = r.shelfOn(r.pose, r.turntable)
	}
}

// shelfOn is where the carried shelf is for a pose of the robot.
func (r *rig) shelfOn(pose Pose, turntable float64) Pose {
	yaw, on := pose.Yaw+turntable, r.onPlate
	sin, cos := math.Sincos(yaw)
	return Pose{X: pose.X + cos*on.X - sin*on.Y, Y: pose.Y + sin*on.X + cos*on.Y, Yaw: yaw + on.Yaw}
}

func seenFrom(from, pose Pose) Pose {
	sin, cos := math.Sincos(from.Yaw)
	x, y := pose.X-from.X, pose.Y-from.Y
	return Pose{X: cos*x + sin*y, Y: cos*y - sin*x, Yaw: math.Remainder(pose.Yaw-from.Yaw, 2*math.Pi)}
}

func (r *rig) runFor(d time.Duration) {
	for end := r.elapsed + d; r.elapsed < end; {
		r.step()
	}
}

func (r *rig) runUntil(done func() bool) {
	r.t.Helper()
	for end := r.elapsed + time.Minute; !done(); r.step() {
		if r.elapsed > end {
			r.t.Fatalf("stuck on %+v with %+v", r.pose, r.status())
		}
	}
}

func (r *rig) reach(number uint64) {
	r.t.Helper()
	r.runUntil(func() bool { return r.status().Reached >= number })
}

// follow sends a route in a new epoch, and runs to its end.
func (r *rig) follow(route Trajectory) {
	r.t.Helper()
	route.Epoch = r.status().Epoch + 1
	r.send(route)
	r.reach(route.Cleared)
}

func (r *rig) status() Status { return r.follower.Status() }
func (r *rig) speed() float64 { return r.motors.Velocity.Linear }

func (r *rig) warns(words string) bool {
	return slices.ContainsFunc(r.follower.Warnings(), func(warning string) bool { return strings.Contains(warning, words) })
}

func (r *rig) send(t Trajectory) {
	r.t.Helper()
	if err := r.follower.Receive(t); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) restart() {
	hardware := r.follower.Hardware
	r.follower = NewFollower(DefaultLimits())
	r.follower.Hardware = hardware
}

func (r *rig) offBy(w Waypoint) float64 { return math.Hypot(w.X-r.pose.X, w.Y-r.pose.Y) }

// measureReach keeps in the result how far the outline of a shelf of 0.9 m ever is from where it would be on a route's line.
// At 0.05 m it leaves its cells.
func (r *rig) measureReach(route Trajectory) *float64 {
	farthest := new(float64)
	r.watch = func() { *farthest = max(*farthest, reachFrom(route, r.shelf)) }
	return farthest
}

func reachFrom(route Trajectory, shelf Pose) float64 {
	nearest := math.Inf(1)
	for i, to := range route.Waypoints[1:] {
		from := route.Waypoints[i]
		x := max(min(from.X, to.X)-shelf.X, shelf.X-max(from.X, to.X), 0)
		y := max(min(from.Y, to.Y)-shelf.Y, shelf.Y-max(from.Y, to.Y), 0)
		nearest = min(nearest, max(x, y))
	}
	sin, cos := math.Sincos(shelf.Yaw)
	return nearest + 0.45*(math.Abs(sin)+math.Abs(cos)-1)
}

// course spells a trajectory from the origin, all cleared: compass moves, L to lift and P to place.
func course(pitch float64, steps string) Trajectory { return courseFrom(Waypoint{}, pitch, steps) }

func courseFrom(start Waypoint, pitch float64, steps string) Trajectory {
	waypoints := []Waypoint{start}
	for _, step := range steps {
		last := waypoints[len(waypoints)-1]
		move := map[rune]Waypoint{'e': {X: 1}, 'w': {X: -1}, 'n': {Y: 1}, 's': {Y: -1}, 'L': {Action: Lift}, 'P': {Action: Place}}[step]
		waypoints = append(waypoints, Waypoint{X: last.X + pitch*move.X, Y: last.Y + pitch*move.Y, Action: move.Action})
	}
	return Trajectory{Epoch: 1, Revision: 1, Waypoints: waypoints, Cleared: uint64(len(steps))}
}

func cleared(t Trajectory, upTo uint64) Trajectory {
	t.Revision, t.Cleared = 1+upTo, upTo
	return t
}
