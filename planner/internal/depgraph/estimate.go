package depgraph

// The paper's reconstruction of a time-aligned shelf plan, and its estimate of the makespan (IV-B and IV-C).

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
)

// World is what lies outside the graph: committed work and the floor's rules.
type World interface {
	// Start is when a shelf may set off from its current waypoint.
	Start(shelf int32) Time
	// PassedAt is the earliest arrival on a cell after every committed passage of it.
	PassedAt(cell grid.Cell) Time
	// Carriable reports whether shelves may enter a cell.
	Carriable(cell grid.Cell) bool
}

// waypointsPerState is about how many waypoints can be timed in the time of one search state.
const waypointsPerState = 16

type estimate struct {
	world World
	// step is the time of one move.
	step     Time
	makespan Time
	// timed is the last waypoint of each shelf that has its time.
	timed []id
	ready []int32
	stale minheap.Heap
}

// Estimate gives every waypoint its earliest time, as if shelves moved by themselves in 1-robust steps, and
// returns the makespan. The strategies need it after Advance or a change of the world, and keep it valid themselves.
func (d *Graph) Estimate(world World, step Time) Time {
	e := &d.estimate
	e.world, e.step, e.makespan = world, step, 0
	d.work += int64(d.moves / waypointsPerState)
	e.timed = append(e.timed[:0], d.current...)
	for shelf, at := range d.current {
		if d.points[at].time = 0; d.points[at].cell != grid.None {
			d.points[at].time = world.Start(int32(shelf))
		}
	}
	for shelf := range int32(len(d.current)) {
		for e.ready = append(e.ready, shelf); len(e.ready) > 0; {
			next := e.ready[len(e.ready)-1]
			e.ready = e.ready[:len(e.ready)-1]
			d.timeShelf(next)
		}
	}
	return e.makespan
}

// timeShelf times a shelf's waypoints up to one that follows a passage with no time yet, and wakes those that wait for it.
func (d *Graph) timeShelf(shelf int32) {
	e, points := &d.estimate, d.points
	at := e.timed[shelf]
	for time := points[at].time; points[at].left > 0; at++ {
		next := &points[at+1]
		if before := next.before; points[before].shelf == grid.None {
			time = max(time+e.step, e.world.PassedAt(next.cell))
		} else if e.timed[points[before].shelf] > before {
			time = max(time, points[before+1].time) + e.step
		} else {
			break
		}
		next.time, e.timed[shelf] = time, at+1
		if after := points[at].after; points[after].shelf != grid.None && e.timed[points[after].shelf] == after-1 {
			e.ready = append(e.ready, points[after].shelf)
		}
	}
	e.makespan = max(e.makespan, points[at].time)
}

// opening is the earliest arrival on a cell just after an entry of its queue.
func (d *Graph) opening(before id) Time {
	switch {
	case !d.isWaypoint(before):
		return d.estimate.world.PassedAt(d.points[before].cell)
	case d.points[before].left == 0:
		return never
	default:
		return d.points[before+1].time + d.estimate.step
	}
}

// earliest is the time that its arcs allow a waypoint that is not current.
func (d *Graph) earliest(at id) Time {
	return max(d.points[at-1].time+d.estimate.step, d.opening(d.points[at].before))
}

// hasten moves a waypoint and the rest of its trajectory as early as their arcs allow. That violates no arc.
func (d *Graph) hasten(at id) {
	for last := d.last(d.points[at].shelf); at <= last; at++ {
		time := d.earliest(at)
		if time >= d.points[at].time {
			return
		}
		d.edit(at).time = time
	}
}

// retime makes time rise along the arcs again after swaps that left the graph acyclic, and reports whether the
// makespan is no larger than it was. Slack absorbs most delays, so it passes on gains only if it needs them.
func (d *Graph) retime(swaps []order) bool {
	first := len(d.journal.edits)
	overdue := func(e edit) bool { return d.isWaypoint(e.at) && d.points[e.at].time > d.estimate.makespan }
	for _, swap := range swaps {
		d.hasten(swap.second)
	}
	for _, swap := range swaps {
		d.queueIf(later, swap.first)
	}
	d.propagate(later)
	if !slices.ContainsFunc(d.journal.edits[first:], overdue) {
		return true
	}
	for _, changed := range d.journal.edits {
		if d.isWaypoint(changed.at) {
			d.queueSuccessors(sooner, changed.at)
			d.queueIf(sooner, changed.at)
		}
	}
	d.propagate(sooner)
	return !slices.ContainsFunc(d.journal.edits[first:], overdue)
}

// direction is the sign of a change of time.
type direction = Time

const (
	sooner direction = -1
	later  direction = 1
)

// propagate moves the queued waypoints, and all that depend on them, in one direction to their earliest times.
func (d *Graph) propagate(way direction) {
	for e := &d.estimate; len(e.stale) > 0; {
		d.work++
		at := e.stale.Pop()
		if time := d.earliest(at); (time-d.points[at].time)*way > 0 {
			d.edit(at).time = time
			d.queueSuccessors(way, at)
		}
	}
}

func (d *Graph) queueSuccessors(way direction, at id) {
	for _, head := range d.successors(at) {
		if head != grid.None {
			d.queueIf(way, head)
		}
	}
}

func (d *Graph) queueIf(way direction, at id) {
	if time := d.points[at].time; !d.isCurrent(at) && (d.earliest(at)-time)*way > 0 {
		d.estimate.stale.Push(int64(time), at)
	}
}
