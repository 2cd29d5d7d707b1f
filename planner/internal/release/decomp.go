package release

// MAPF-DECOMP (PP), the paper's baseline: the same graph and search, run as online pickup and delivery.

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// Decomp matches the robots that are free now to the shelves that are released now. It is for offline schedules.
type Decomp struct {
	execution
	now ticks
	// refusals counts the errands that had no way. Each one changes the next matching.
	refusals int
}

// NewDecomp prepares the baseline. plan[i] belongs to s.Shelves[i], and starts where that will rest.
func NewDecomp(s *schedule.Schedule, plan []shelfplan.Trajectory) *Decomp {
	return &Decomp{execution: newExecution(s, plan)}
}

// Round advances the clock to the next step at which an errand can start, and commits all that can.
func (d *Decomp) Round(ticks) schedule.Outcome {
	if d.Pending() == 0 {
		return schedule.Done
	}
	for ; ; d.now++ {
		refusals := d.refusals
		if d.carryOn() || d.assignFree() {
			return schedule.Committed
		}
		if d.refusals == refusals && d.settled() {
			return schedule.Stuck
		}
	}
}

// carryOn lets each robot that reaches the end of its segment now keep its shelf, if that is released.
func (d *Decomp) carryOn() (committed bool) {
	for robot := range d.Robots {
		shelf := d.held(robot)
		if shelf != grid.None && d.arrival(robot) <= d.now && d.now <= d.Robots[robot].Avail() && d.released(shelf) {
			committed = d.start(robot, shelf) || committed
		}
	}
	return committed
}

func (d *Decomp) assignFree() (committed bool) {
	d.robots, d.shelves = d.robots[:0], d.shelves[:0]
	for robot := range d.Robots {
		if d.usable(robot) && d.Robots[robot].Avail() <= d.now {
			d.robots = append(d.robots, robot)
		}
	}
	if len(d.robots) == 0 {
		return false
	}
	for shelf := range int32(len(d.Shelves)) {
		if d.released(shelf) && d.RestsFrom(shelf) <= d.now {
			d.shelves = append(d.shelves, shelf)
		}
	}
	for _, p := range d.match(d.price) {
		committed = d.start(p.robot, p.shelf) || committed
	}
	return committed
}

// price is the distance from where the robot is now, which for an idle one is on its dummy path.
func (d *Decomp) price(robot int, costs []int32) {
	r := &d.Robots[robot]
	step := r.Work
	for r.Route[step].Depart < d.now {
		step++
	}
	for i, shelf := range d.shelves {
		if costs[i] = d.Distances.To(d.Shelves[shelf].At).From(r.Route[step].Cell); costs[i] >= grid.Unreachable || !d.MayTake(robot, shelf) {
			costs[i] = forbidden
		}
	}
}

// released reports whether a shelf that set off now could reach a waypoint on which it may rest.
func (d *Decomp) released(shelf int32) bool {
	for cell := range d.graph.Segment(shelf) {
		if !d.passed(cell) || d.Grid.MayPlace(cell) {
			return d.passed(cell)
		}
	}
	return false
}

// passed reports whether a shelf that set off now could enter a cell after every committed passage of it.
func (d *Decomp) passed(cell grid.Cell) bool { return d.PassedAt(cell) <= d.now+1 }

// start commits the shelf's segment up to the first waypoint that is constrained now.
func (d *Decomp) start(robot int, shelf int32) bool {
	d.via = append(d.via[:0], d.Shelves[shelf].At)
	for cell := range d.graph.Segment(shelf) {
		if !d.passed(cell) {
			break
		}
		d.via = append(d.via, cell)
	}
	if d.carry(robot, schedule.Errand{Shelf: shelf, ForwardOnly: true, NotBefore: d.now}) {
		return true
	}
	d.refusals++
	return false
}

// settled reports whether every route is over, so that waiting can change nothing.
func (d *Decomp) settled() bool {
	for robot := range d.Robots {
		if r := &d.Robots[robot]; len(r.Route) > 0 && r.Finish(len(r.Route)-1)+d.Gap > d.now {
			return false
		}
	}
	return true
}
