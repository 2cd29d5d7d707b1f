// Package live runs CREST while the robots move. It keeps every robot's route and the order of visits to
// each cell, re-times them from real progress, and extends them a few errands at a time.
//
// Robots and shelves are numbered as they were given to New. A Planner has no I/O and no clock, and
// is not safe for concurrent use.
package live

import (
	"fmt"
	"math"
	"time"

	"crest/planner"
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/warehouse"
)

// None stands for no robot or no shelf.
const None = grid.None

// ticksPerMove is how finely a nominal move is divided.
const ticksPerMove = 10

// greed makes searches two to three times shorter, and routes about half a percent longer.
const greed = 25

// Timing is how long a robot's actions take. Turn and Reverse, a quarter and a half turn, include the stop.
type Timing struct {
	Move, Turn, Reverse, Lift time.Duration
	// Headway is the time from one robot's departure from a cell to the arrival of the next, at full speed.
	Headway time.Duration
	// Stop is the part of a turn that is lost to braking and speeding up. A turn straight after a lift or a place does not lose it again.
	Stop time.Duration
}

// Config sets up a Planner.
type Config struct {
	Strategies planner.Strategies
	Seed       uint64
	Timing     Timing
}

// Action is what a step does.
type Action uint8

// A Lift or a Place stays on the cell of the step before it.
const (
	Move Action = iota
	Lift
	Place
)

// Step is one move or action of a route.
type Step struct {
	Cell   warehouse.Cell
	Action Action
	// Shelf is the shelf that is lifted, carried or placed, or None.
	Shelf int
	// Finish is when the step should be over, counted from the last Retime.
	Finish time.Duration
}

// Robot is a robot as it stands when the Planner is made.
type Robot struct {
	Home warehouse.Cell
	// Clearance starts with a Move to the cell where it was last seen, with the shelf that it held there.
	// The rest are the steps that it may already be taking. It is empty for a robot off the floor.
	Clearance []Step
}

// Shelf is a shelf as it stands when the Planner is made. At is ignored if a robot holds it.
type Shelf struct {
	At warehouse.Cell
}

// Planner is the live state of CREST.
type Planner struct {
	config   Config
	tick     time.Duration
	nominal  schedule.Timing
	schedule *schedule.Schedule
	retimer  schedule.Retimer
	due      []schedule.Time
	// holds are the real ones. The schedule has a refuge in place of one that cannot be reached.
	holds []hold
	// spotsFor marks the homes for which the schedule's spots were found.
	spotsFor []bool
	// demanded has the shelf whose demand has each cell as its goal, or None.
	demanded grid.Paged[int32]

	conditions Conditions
	// blocked says why each shelf cannot go to its goal, and hopeless keeps what the solver found of that.
	blocked, hopeless []string
	// gaveUp is set while any shelf is hopeless, and retry once a goal has changed since.
	gaveUp, retry bool
	// forbidden marks the cells that no shelf can enter, and regions are the parts into which they cut the floor.
	// Each review makes new ones, so they may be shared.
	forbidden []bool
	regions   []int32
	// roads are those parts for a robot with no shelf.
	roads []int32
	// changes counts the times that demands were given. It is the age of a move that belongs to no job.
	changes uint64
	// displaced holds the shelves that were moved aside, and have not got a new goal since while at rest.
	displaced map[int]bool
	// senders has the job, if any, that gave each shelf its goal.
	senders []uint64
	// reblocked are the shelves whose reason has changed, and asides what was moved aside, since each was last taken.
	reblocked map[int]bool
	asides    []Aside
	// overhead is the effort that is not search.
	overhead int64

	dispatch
	repairs
	choosing
	visiting
	news news
}

// New returns a Planner whose routes end with their clearances. Call Retime and Review before anything else.
func New(floor *warehouse.Floor, robots []Robot, shelves []Shelf, config Config) (*Planner, error) {
	if config.Timing.Move < ticksPerMove {
		return nil, &warehouse.InputError{Reason: "a move must take some time"}
	}
	p := &Planner{
		config: config, tick: config.Timing.Move / ticksPerMove, due: make([]schedule.Time, len(robots)),
		blocked: make([]string, len(shelves)), hopeless: make([]string, len(shelves)), senders: make([]uint64, len(shelves)),
		reblocked: map[int]bool{}, displaced: map[int]bool{}, dispatch: dispatch{state: idle{}},
	}
	p.choosing = choosing{floor: floor, open: map[int]bool{}, noCell: map[int]string{}, unmet: map[int]string{}, awaited: map[grid.Cell]uint64{}}
	p.demanded = grid.NewPaged[int32](floor.Width()*floor.Height(), None)
	p.triedAt = make([]schedule.Time, len(robots))
	lift := p.ticks(config.Timing.Lift)
	p.nominal = schedule.Timing{
		Move: ticksPerMove, Turn: max(p.ticks(config.Timing.Turn), 1), Reverse: max(p.ticks(config.Timing.Reverse), 1),
		Lift: lift, Place: lift, Stop: p.ticks(config.Timing.Stop),
	}
	s := schedule.New(grid.New(floor), max(p.ticks(config.Timing.Headway), 2*ticksPerMove))
	p.schedule, s.Greed, s.Landing, s.Slow = s, greed, true, p.slowness(floor)
	s.Hasty = s.Grid.Size() > vastCells
	p.findStations(floor)
	held, err := checkLayout(floor, robots, shelves)
	if err != nil {
		return nil, err
	}
	for shelf, given := range shelves {
		if held[shelf] {
			s.AddShelf(None, None)
		} else {
			s.AddShelf(s.Grid.Index(given.At), s.Grid.Index(given.At))
		}
	}
	for _, robot := range robots {
		p.canTurn, p.holds = append(p.canTurn, false), append(p.holds, hold{s.Grid.Index(robot.Home), None})
		s.AddRobot(s.Grid.Index(robot.Home), p.nominal, p.clearedRoute(robot.Clearance))
	}
	return p, nil
}

// slowness returns what a speed limit adds to a move on each cell, or nil if nothing does.
func (p *Planner) slowness(floor *warehouse.Floor) (slow []schedule.Time) {
	for _, area := range floor.Markings().Areas {
		if area.SpeedLimit == 0 {
			continue
		}
		if slow == nil {
			slow = make([]schedule.Time, floor.Width()*floor.Height())
		}
		added := p.ticks(time.Duration(floor.Frame.Pitch/area.SpeedLimit*float64(time.Second))) - ticksPerMove
		for cell := range area.Cells() {
			at := &slow[cell.Y*floor.Width()+cell.X]
			*at = max(*at, added)
		}
	}
	return slow
}

// checkLayout refuses what would corrupt a schedule, and returns which shelves are held.
func checkLayout(floor *warehouse.Floor, robots []Robot, shelves []Shelf) ([]bool, error) {
	invalid := func(format string, args ...any) ([]bool, error) {
		return nil, &warehouse.InputError{Reason: fmt.Sprintf(format, args...)}
	}
	held, holder := make([]bool, len(shelves)), map[warehouse.Cell]int{}
	for robot, given := range robots {
		if !floor.IsOpen(given.Home) {
			return invalid("the home %v of robot %d is not on the floor", given.Home, robot)
		}
		for i, step := range given.Clearance {
			if other, taken := holder[step.Cell]; taken && other != robot || !floor.IsOpen(step.Cell) {
				return invalid("robot %d is cleared into %v, which is a wall or another robot's", robot, step.Cell)
			}
			if step.Shelf < None || step.Shelf >= len(shelves) || i > 0 && !follows(given.Clearance[i-1], step) {
				return invalid("the clearance of robot %d breaks at %v", robot, step.Cell)
			}
			holder[step.Cell] = robot
		}
		if len(given.Clearance) > 0 && given.Clearance[0].Shelf != None {
			held[given.Clearance[0].Shelf] = true
		}
	}
	resting := map[warehouse.Cell]bool{}
	for shelf, given := range shelves {
		if !held[shelf] && (!floor.IsOpen(given.At) || resting[given.At]) {
			return invalid("shelf %d is on %v, which is a wall or has another shelf", shelf, given.At)
		}
		resting[given.At] = resting[given.At] || !held[shelf]
	}
	return held, nil
}

// follows reports whether one step can come straight after another.
func follows(before, step Step) bool {
	load := before.Shelf
	if before.Action == Place {
		load = None
	}
	dx, dy := step.Cell.X-before.Cell.X, step.Cell.Y-before.Cell.Y
	switch step.Action {
	case Move:
		return dx*dx+dy*dy == 1 && step.Shelf == load
	case Lift:
		return step.Cell == before.Cell && load == None && step.Shelf != None
	default:
		return step.Cell == before.Cell && load != None && step.Shelf == load
	}
}

func (p *Planner) clearedRoute(clearance []Step) []schedule.Step {
	g := p.schedule.Grid
	route := make([]schedule.Step, len(clearance))
	for i, given := range clearance {
		step := schedule.Step{Cell: g.Index(given.Cell), Shelf: int32(given.Shelf), Arrive: schedule.Time(i), Depart: schedule.Time(i)}
		switch {
		case i > 0 && given.Action == Lift:
			step.Kind, step.Heading = schedule.Lift, route[i-1].Heading
		case i > 0 && given.Action == Place:
			step.Kind, step.Heading = schedule.Place, route[i-1].Heading
		case given.Shelf != None:
			step.Kind = schedule.Carry
		}
		if i > 0 && given.Action == Move {
			step.Heading = g.Toward(route[i-1].Cell, step.Cell)
		}
		route[i] = step
	}
	return route
}

// ticks rounds a duration, and keeps it far below Never.
func (p *Planner) ticks(d time.Duration) schedule.Time {
	return schedule.Time(min(math.Round(float64(d)/float64(p.tick)), float64(schedule.Never>>10)))
}
