// Package schedule is the paper's system state: every robot's committed route, the reservations that
// those make on both decks, and MLSIPP, which extends them. Every strategy commits through it, so
// none can cause a collision; a strategy answers only for progress.
package schedule

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/holds"
	"crest/planner/warehouse"
)

// Time counts steps in an offline plan, and fractions of a move from now in a live one.
type Time = int32

// Never is later than any planned time. Adding two of them fits a Time.
const Never Time = 1 << 29

// ChoresInState is how many of a schedule's Chores take about as long as one of its Expansions.
const ChoresInState = 10

// Timing is how long a robot's actions take. Turn is a quarter turn and Reverse a half turn.
// Stop is what a turn saves straight after a lift or a place, for which the robot has stopped already.
type Timing struct{ Move, Turn, Reverse, Lift, Place, Stop Time }

// Kind is what a step does.
type Kind uint8

// Drive and Carry enter a cell, without and with a shelf. Lift and Place stay on the cell of the step before.
const (
	Drive Kind = iota
	Carry
	Lift
	Place
)

func (k Kind) isAction() bool { return k == Lift || k == Place }

// Step is one move or action of a route.
type Step struct {
	Cell grid.Cell
	// Shelf is None for a Drive.
	Shelf int32
	// Arrive is when a move ends or an action starts.
	Arrive Time
	// Depart is when the next step starts to move or act. It is Never for the last.
	Depart  Time
	Kind    Kind
	Heading grid.Heading
	// Serial, on a Place, counts the errands that were committed before its own. It wraps round.
	Serial uint16
}

// Holds returns the shelf that the robot holds when the step is over, or None.
func (s Step) Holds() int32 {
	if s.Kind == Place {
		return grid.None
	}
	return s.Shelf
}

// Robot is a robot and its route.
type Robot struct {
	// Home is, for a robot that Parks, the spot on which its route ends, or None.
	Home   grid.Cell
	Parks  bool
	Timing Timing
	// Route ends unloaded and at Home, unless the robot is Stranded, IsVisiting or IsLodging. It is empty for a robot off the floor.
	Route []Step
	// Work is the last step that stays when the robot gets an errand; the rest is the paper's dummy path.
	Work int
	// Cleared is the last step that nothing may change. Cleared <= Work.
	Cleared int
	// Kept is the last step that a ledger has as it is here, or Unchanged.
	Kept int
	// Available is false for a robot that must get no errand.
	Available bool
	// Immobile is true for one that must get no step, and Turns for one whose shelf must be turned in its station.
	Immobile, Turns bool
	// walledIn is true from a PutDown until it next enters a station.
	walledIn bool
	// lodge is the cell on which its latest trip ended if that is a lodge, and otherwise None.
	lodge grid.Cell
}

// End is the cell on which the robot's committed work ends.
func (r *Robot) End() grid.Cell { return r.Route[r.Work].Cell }

// Last is the cell on which the robot's route ends.
func (r *Robot) Last() grid.Cell { return r.Route[len(r.Route)-1].Cell }

// Avail is the paper's avail(a): when the robot's committed work ends.
func (r *Robot) Avail() Time { return r.Finish(r.Work) }

// Finish is when a step of the route is over.
func (r *Robot) Finish(step int) Time {
	return r.Route[step].Arrive + r.Timing.action(r.Route[step].Kind)
}

// Stranded reports whether the route ends away from home. Such a robot blocks its last cell for ever.
func (r *Robot) Stranded() bool {
	return len(r.Route) > 0 && r.Last() != r.Home && !r.IsVisiting() && !r.IsLodging()
}

// Shelf is a shelf as it will be when all committed work is done.
type Shelf struct {
	// At and Goal are None for a shelf that is gone, or whose robot IsVisiting.
	At, Goal grid.Cell
	Rank
	// Robot is the only one that may take it, or None.
	Robot int32
	// Fixed shelves must not be lifted. Their Goal is At.
	Fixed bool
}

// Schedule is the system state. Strategies read its fields, and change it only through its methods.
type Schedule struct {
	Grid      *grid.Grid
	Distances *grid.Distances
	Robots    []Robot
	Shelves   []Shelf
	// Occupant is the shelf that rests on each cell when all committed work is done, or None.
	Occupant []int32
	IsHome   []bool
	// Spots is nil on a floor with no parking.
	Spots *holds.Spots
	// Berths has the cells of the stations, or is nil. Those that are Closed to keep others out are not also Halted.
	Berths map[grid.Cell]Berth
	// Forecourt is nil, or is for IsForecourt.
	Forecourt []bool
	Halted    map[grid.Cell]bool
	// Slow, unless it is nil, has what a speed limit adds to a move into or out of each cell.
	Slow []Time
	// Closed cells may be left but not entered. Distances ignores them.
	Closed []bool
	// Gap is the least time from one robot's departure from a cell to the next one's arrival.
	// It exceeds a move under the robust rules, and equals one under the paper's.
	Gap Time
	// Greed, in percent, inflates MLSIPP's heuristic. At 0 it finds the earliest delivery.
	Greed int32
	// Hasty is for a vast floor. Searches then give up exactness where it would cost much.
	Hasty bool
	// Lodging lets errands end on lodges. HasLodged must be true from then on.
	Lodging, HasLodged bool
	// Landing has a shelf put down on its goal even if it must then move aside, since that may end a job.
	Landing bool
	// Expansions counts search work, so that budgets need no clock.
	Expansions int64
	// Chores counts the strategies' other work. No budget reads it.
	Chores int64

	// visits holds each cell's reservations in the order in which they happen.
	visits grid.Paged[[]visit]
	// resting is the shelf on each cell before its first visit, or None.
	resting grid.Paged[int32]
	serial  uint16
	journal journal
	search  search
}

// New returns a schedule with no robots or shelves.
func New(g *grid.Grid, gap Time) *Schedule {
	return &Schedule{
		Grid: g, Distances: grid.NewDistances(g), Gap: gap,
		Occupant: slices.Repeat([]int32{grid.None}, g.Size()), resting: grid.NewPaged[int32](g.Size(), grid.None),
		IsHome: make([]bool, g.Size()), Closed: make([]bool, g.Size()), visits: grid.NewPaged[[]visit](g.Size(), nil),
	}
}

// FromScenario returns the offline schedule of a well-formed scenario, with every robot on its start at step 0.
// One that has no Home parks or, on a floor with no parking, is at home. Any that is not at home is Stranded.
func FromScenario(scenario *warehouse.Scenario, rules warehouse.Rules, liftSteps int) *Schedule {
	return OnGrid(grid.New(scenario.Floor), scenario, rules, liftSteps)
}

// OnGrid is FromScenario for a caller that has the grid of the scenario's floor.
func OnGrid(g *grid.Grid, scenario *warehouse.Scenario, rules warehouse.Rules, liftSteps int) *Schedule {
	gap := Time(1)
	if rules == warehouse.RobustRules {
		gap = 2
	}
	s := New(g, gap)
	for _, shelf := range scenario.Shelves {
		s.AddShelf(s.Grid.Index(shelf.At), s.Grid.Index(shelf.Goal()))
	}
	timing := Timing{Move: 1, Lift: Time(liftSteps), Place: Time(liftSteps)}
	for _, robot := range scenario.Robots {
		at, home := g.Index(robot.At), grid.Cell(grid.None)
		if robot.Home != nil {
			home = g.Index(*robot.Home)
		} else if g.Parking == nil {
			home = at
		}
		s.AddRobot(home, timing, []Step{{Cell: at, Shelf: grid.None, Depart: Never}})
	}
	s.Spots = holds.FindSpots(g, s.IsHome)
	for robot := range s.Robots {
		s.noteSpot(&s.Robots[robot])
	}
	return s
}

// AddShelf adds a shelf that rests on a cell, or on none as yet. It comes before a robot that holds it.
func (s *Schedule) AddShelf(at, goal grid.Cell) {
	if at != grid.None {
		s.Occupant[at] = int32(len(s.Shelves))
		s.resting.Set(at, s.Occupant[at])
	}
	s.Shelves = append(s.Shelves, Shelf{At: at, Goal: goal, Robot: grid.None})
}

// AddRobot adds an available robot whose route is all cleared, and shares no cell with another's.
// If the route ends loaded, the robot puts the shelf down there. With None for a home, it parks.
func (s *Schedule) AddRobot(home grid.Cell, timing Timing, route []Step) {
	robot, last := len(s.Robots), max(len(route)-1, 0)
	if home != grid.None {
		s.IsHome[home] = true
	}
	s.Robots = append(s.Robots, Robot{Home: home, Parks: home == grid.None, Timing: timing, Work: last, Cleared: last, Available: len(route) > 0, lodge: grid.None})
	if len(route) > 0 {
		s.Robots[robot].Route = route
		for _, step := range route {
			s.reserve(robot, step, step.Arrive)
		}
		s.stop(robot)
		for _, step := range s.Robots[robot].Route {
			if step.Kind == Place && s.Occupant[step.Cell] == step.Shelf {
				s.Shelves[step.Shelf].At = step.Cell
			}
		}
	}
}

// Carriable reports whether a loaded robot may enter an open cell on which no shelf rests.
func (s *Schedule) Carriable(c grid.Cell) bool { return !s.IsHome[c] && !s.Closed[c] }

// MayTake reports whether a robot is allowed to carry a shelf.
func (s *Schedule) MayTake(robot int, shelf int32) bool {
	return s.Shelves[shelf].Robot == grid.None || int(s.Shelves[shelf].Robot) == robot
}

// Pending counts the shelves that committed work leaves off their goals.
func (s *Schedule) Pending() int {
	count := 0
	for _, shelf := range s.Shelves {
		if shelf.At != shelf.Goal {
			count++
		}
	}
	return count
}

// moveTime is how long a move takes after a step, with the turn before it.
func (s *Schedule) moveTime(t *Timing, before, move *Step) Time {
	return t.turnAfter(before.Kind.isAction(), before.Heading, move.Heading) + t.Move + s.slowness(before.Cell, move.Cell)
}

// slowness is counted like a turn, as time on the cell that is left.
func (s *Schedule) slowness(from, to grid.Cell) Time {
	if s.Slow == nil {
		return 0
	}
	return max(s.Slow[from], s.Slow[to])
}

func (t Timing) action(kind Kind) Time {
	switch kind {
	case Lift:
		return t.Lift
	case Place:
		return t.Place
	default:
		return 0
	}
}

// turnAfter is turn for a robot that may have stopped anyway.
func (t Timing) turnAfter(stopped bool, from, to grid.Heading) Time {
	turn := t.turn(from, to)
	if stopped {
		return max(turn-t.Stop, 0)
	}
	return turn
}

func (t Timing) turn(from, to grid.Heading) Time {
	switch (from - to) & 3 {
	case 0:
		return 0
	case 2:
		return t.Reverse
	default:
		return t.Turn
	}
}
