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
// longer than another horizon. That happens when a long dig has taken every robot. The errands are then committed
// again, in their old order, so all else ends where it did.
func (d *Direct) preempt(horizon schedule.Time) bool {
	front := d.queue.batches[0]
	shelf := front.shelves[0]
	if d.preemptions[shelf] >= mostPreemptions {
		return false
	}
	lower := func(leg schedule.Leg) bool {
		return leg.Shelf != shelf && d.Shelves[leg.Shelf].Priority < front.Priority
	}
	for _, o := range d.openings(shelf, horizon) {
		cut, ok := d.CutAfter(o.robot, o.step)
		if !ok || slices.ContainsFunc(cut.Legs, func(leg schedule.Leg) bool { return !lower(leg) }) {
			continue
		}
		mark := d.Mark()
		if !d.interpose(shelf, o.robot, cut) {
			d.Rollback(mark)
			d.preemptions[shelf]++
			return false
		}
		d.Keep()
		d.attempts.Tried++
		d.attempts.Kept++
		d.readRobots()
		d.moved(shelf)
		return true
	}
	return false
}

// openings lists those that would gain more than a horizon, the best first.
func (d *Direct) openings(shelf int32, horizon schedule.Time) []opening {
	at := d.Shelves[shelf]
	// A route's last errand goes in any cut, so this spares a fleet of one priority the rest.
	endsLower := func(t tour) bool {
		r := &d.Robots[t.robot]
		return r.Work > r.Cleared && r.Route[r.Work].Kind == schedule.Place && d.Shelves[r.Route[r.Work].Shelf].Priority < at.Priority
	}
	if !slices.ContainsFunc(d.all, endsLower) {
		return nil
	}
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
		if step := r.PresentEnd(); step < r.Work && endsLower(d.all[i]) {
			all = append(all, opening{robot, step, arrival(step)})
		}
	}
	all = slices.DeleteFunc(all, func(o opening) bool { return o.arrival+horizon >= soonest })
	slices.SortStableFunc(all, func(a, b opening) int { return cmp.Compare(a.arrival, b.arrival) })
	return all
}

func (d *Direct) interpose(shelf int32, robot int, cut schedule.Cut) bool {
	goal := d.Shelves[shelf].Goal
	if !d.Apply(cut) || !d.free(shelf, goal) || d.sealed(shelf) != grid.None || !d.Assign(robot, schedule.Errand{Shelf: shelf, To: goal}) {
		return false
	}
	d.outOfTurn = true
	defer func() { d.outOfTurn = false }()
	for _, leg := range cut.Legs {
		if d.Shelves[leg.Shelf].At != leg.From || !d.free(leg.Shelf, leg.To) || !d.give(schedule.Errand{Shelf: leg.Shelf, To: leg.To}, grid.None) {
			return false
		}
	}
	return true
}
