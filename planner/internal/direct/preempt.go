package direct

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// mostPreemptions is how many vain attempts one shelf gets. Each plans the rest of a dig again.
const mostPreemptions = 4

// opening is a step of a robot's route after which an urgent errand could be put in.
type opening struct {
	robot, step int
	// arrival is when the robot would then be at the shelf.
	arrival schedule.Time
}

// preempt puts the first pending shelf ahead of committed errands of a lower priority, if it would otherwise wait
// longer than another horizon. That happens when a long dig has taken every robot, or has a use for the shelf's goal.
func (d *Direct) preempt(horizon schedule.Time) bool {
	front := d.queue.batches[0]
	shelf := front.shelves[0]
	// A route's last errand goes in any cut, so this spares a fleet of one priority the rest.
	if d.preemptions[shelf] >= mostPreemptions || !slices.ContainsFunc(d.all, func(t tour) bool { return d.endsBelow(t.robot, front.Priority) }) {
		return false
	}
	cut, found := d.cutFor(shelf, horizon)
	if !found {
		return false
	}
	d.outOfTurn, d.circling = true, false
	defer func() { d.outOfTurn = false }()
	if d.interpose(shelf, cut) || d.restart(shelf, cut) {
		return true
	}
	d.preemptions[shelf]++
	return false
}

// endsBelow reports whether a robot's last errand is uncleared, and below a priority.
func (d *Direct) endsBelow(robot int, priority int32) bool {
	r := &d.Robots[robot]
	return r.Work > r.Cleared && r.Route[r.Work].Kind == schedule.Place && d.Shelves[r.Route[r.Work].Shelf].Priority < priority
}

// cutFor returns errands of a lower priority whose going frees a robot for a shelf or, if one is free, its goal.
func (d *Direct) cutFor(shelf int32, horizon schedule.Time) (cut schedule.Cut, found bool) {
	if len(d.due) > 0 {
		return d.cutForGoal(shelf, horizon)
	}
	for _, o := range d.openings(shelf, horizon) {
		if cut, ok := d.CutAfter(o.robot, o.step); ok && d.outranks(shelf, cut) {
			return cut, true
		}
	}
	return schedule.Cut{}, false
}

func (d *Direct) outranks(shelf int32, cut schedule.Cut) bool {
	return len(cut.Legs) > 0 && !slices.ContainsFunc(cut.Legs, func(leg schedule.Leg) bool {
		return d.Shelves[leg.Shelf].Priority >= d.Shelves[shelf].Priority
	})
}

// cutForGoal finds a cut if a shelf is parked on the goal, or errands use it long after the delivery could be made.
func (d *Direct) cutForGoal(shelf int32, horizon schedule.Time) (cut schedule.Cut, found bool) {
	at := d.Shelves[shelf]
	robot := d.soonestAt(shelf, nil)
	if robot == grid.None {
		return schedule.Cut{}, false
	}
	r := &d.Robots[robot]
	moves := d.Grid.Manhattan(r.End(), at.At) + d.Grid.Manhattan(at.At, at.Goal) + d.handling
	cut, found = d.CutOff(max(r.Avail(), 0)+moves*r.Timing.Move+horizon, at.Goal)
	if found = found && d.outranks(shelf, cut); !found && !d.IsPutBack(d.Occupant[at.Goal]) {
		return cut, false
	}
	// The shelf, and any that is parked on its goal, must also pass the cells beside that.
	around := slices.DeleteFunc(append([]grid.Cell{at.Goal}, d.Grid.Beside[at.Goal][:]...), func(c grid.Cell) bool { return c == grid.None })
	if wider, ok := d.CutOff(0, around...); ok && d.outranks(shelf, wider) {
		return wider, true
	}
	return cut, found
}

// openings lists those that would gain more than a horizon, the best first.
func (d *Direct) openings(shelf int32, horizon schedule.Time) []opening {
	at := d.Shelves[shelf]
	field, soonest := d.Distances.To(at.At), schedule.Never
	var all []opening
	for i := range d.all {
		robot := d.all[i].robot
		r := &d.Robots[robot]
		if !d.reaches(robot, at.At) {
			continue
		}
		arrival := func(step int) schedule.Time {
			return r.Finish(step) + min(field.From(r.Route[step].Cell), farthest)*r.Timing.Move
		}
		soonest = min(soonest, arrival(r.Work))
		if step := r.PresentEnd(); step < r.Work && d.endsBelow(robot, at.Priority) {
			all = append(all, opening{robot, step, arrival(step)})
		}
	}
	all = slices.DeleteFunc(all, func(o opening) bool { return o.arrival+horizon >= soonest })
	slices.SortStableFunc(all, func(a, b opening) int { return cmp.Compare(a.arrival, b.arrival) })
	return all
}

// interpose delivers a shelf and then commits the errands of a cut again, in their old order, so that all else ends
// where it did. Otherwise it changes nothing.
func (d *Direct) interpose(shelf int32, cut schedule.Cut) bool {
	mark, goal := d.Mark(), d.Shelves[shelf].Goal
	d.crossed = d.crossed[:0]
	ok := d.Apply(cut) && d.free(shelf, goal) && d.sealed(shelf) == grid.None && d.give(schedule.Errand{Shelf: shelf, To: goal}, grid.None)
	own := len(d.crossed)
	for _, leg := range cut.Legs {
		ok = ok && d.Shelves[leg.Shelf].At == leg.From && d.free(leg.Shelf, leg.To) && d.give(schedule.Errand{Shelf: leg.Shelf, To: leg.To}, grid.None)
	}
	if !ok {
		d.Rollback(mark)
		return false
	}
	d.Keep()
	d.attempts.Tried++
	d.attempts.Kept++
	d.crossed = d.crossed[:own]
	d.keepCrossed(shelf)
	d.readRobots()
	d.moved(shelf)
	return true
}
