package depgraph

// The search of STR and GTR: A* over cells and safe intervals of the estimated plan. What it finds is 1-robust
// against that plan, so time still rises along every arc and the graph stays acyclic (Property 1).

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
)

// maxStates bounds one search.
const maxStates = 2000

// quality orders trajectories: by arrival, then by how near the goal the first segment ends, then by effort.
type quality struct {
	arrival Time
	// short is the distance to the goal from the end of the first segment.
	short int32
	// effort counts moves and turns. A turn takes no estimated time, but it slows a real robot.
	effort int32
}

// request is what a search looks for.
type request struct {
	shelf int32
	// worst bounds the quality, and maxMoves the length.
	worst    quality
	maxMoves int32
	// movable demands an unconstrained first move.
	movable bool
	// behind, unless None, is a waypoint whose cell the shelf may use only after it.
	behind id
}

// state is an arrival on a cell, just before an entry of its queue.
type state struct {
	gap id
	quality
	cell          grid.Cell
	moves         int32
	heading       grid.Heading
	parent, rival int32
	// constrained is set after the first segment.
	constrained, beaten bool
}

type search struct {
	request
	step  Time
	field grid.Field
	// vacant is when the goal has been passed by all other shelves.
	vacant Time
	states []state
	// latest is the last state of each gap. It needs no clearing: an old entry points at a state of another gap.
	latest []int32
	open   minheap.Heap
	trail  []state
}

// key packs a quality for the heap, with the distance to go as the last tie-break.
func (q quality) key(distance int32) int64 {
	const most = 1<<11 - 1
	return int64(q.arrival)<<33 | int64(min(q.short, most))<<22 | int64(min(q.effort, most))<<11 | int64(min(distance, most))
}

// replan gives a shelf the best trajectory that meets a request, if it finds one. The shelf's
// waypoints after the current one must be out of their queues.
func (d *Graph) replan(r request) bool {
	q := &d.search
	current, goal := d.points[d.current[r.shelf]], d.points[d.last(r.shelf)].cell
	d.unlink(d.current[r.shelf])
	end := d.head(goal)
	q.request, q.step, q.field, q.vacant = r, d.estimate.step, d.distances.To(goal), d.opening(d.points[end].before)
	q.states, q.open = q.states[:0], q.open[:0]
	q.offer(state{gap: current.after, cell: current.cell, parent: grid.None, quality: quality{arrival: current.time}})
	for len(q.open) > 0 && len(q.states) < maxStates {
		at := q.open.Pop()
		if q.states[at].gap == end {
			d.install(at)
			return true
		}
		if !q.states[at].beaten {
			d.expand(at)
		}
	}
	return false
}

func (d *Graph) expand(at int32) {
	d.work++
	q, step := &d.search, d.estimate.step
	from := q.states[at]
	soonest, latest := from.arrival+step, d.points[from.gap].time-step
	for heading, cell := range d.grid.Next[from.cell] {
		if cell == grid.None || from.moves+1+q.field.From(cell) > q.maxMoves || !d.estimate.world.Carriable(cell) {
			continue
		}
		head := d.head(cell)
		before := head
		if q.behind != grid.None && d.points[q.behind].cell == cell {
			before = q.behind
		} else if first := d.points[head].after; first != head && d.isCurrent(first) {
			before = first
		}
		for {
			gap := d.points[before].after
			if closes := d.points[gap].time - 2*step; closes >= soonest {
				arrival := max(soonest, d.opening(before))
				if arrival > latest || q.movable && from.moves == 0 && before != head {
					break
				}
				if arrival <= closes {
					q.follow(at, grid.Heading(heading), cell, gap, arrival, before != head)
				}
			}
			if before = gap; gap == head {
				break
			}
		}
	}
}

// follow offers the state one move after another.
func (q *search) follow(parent int32, heading grid.Heading, cell grid.Cell, gap id, arrival Time, constrained bool) {
	next := q.states[parent]
	if constrained && !next.constrained {
		next.constrained, next.short = true, q.field.From(next.cell)
	}
	next.cell, next.gap, next.arrival, next.parent = cell, gap, arrival, parent
	if next.moves > 0 && heading != next.heading {
		next.effort++
	}
	next.heading, next.moves, next.effort = heading, next.moves+1, next.effort+1
	q.offer(next)
}

// offer queues a state, unless it cannot meet the request or another of its gap is no worse in any way.
func (q *search) offer(s state) {
	distance := q.field.From(s.cell)
	bound := quality{max(s.arrival+distance*q.step, q.vacant), s.short, s.effort + distance}
	if bound.arrival > q.worst.arrival || bound.key(0) > q.worst.key(0) {
		return
	}
	if missing := int(s.gap) + 1 - len(q.latest); missing > 0 {
		q.latest = append(q.latest, make([]int32, missing)...)
	}
	s.rival = grid.None
	if known := q.latest[s.gap]; int(known) < len(q.states) && q.states[known].gap == s.gap {
		s.rival = known
	}
	for at := s.rival; at != grid.None; at = q.states[at].rival {
		rival := &q.states[at]
		if rival.dominates(&s) {
			return
		}
		rival.beaten = rival.beaten || s.dominates(rival)
	}
	q.latest[s.gap] = int32(len(q.states))
	q.states = append(q.states, s)
	q.open.Push(bound.key(distance), q.latest[s.gap])
}

func (s *state) dominates(other *state) bool {
	effort := s.effort
	if s.heading != other.heading {
		effort++
	}
	return s.arrival <= other.arrival && effort <= other.effort && s.short <= other.short
}

// install makes the states that lead to end the shelf's trajectory.
func (d *Graph) install(end int32) {
	q := &d.search
	q.trail = q.trail[:0]
	for at := end; at != grid.None; at = q.states[at].parent {
		q.trail = append(q.trail, q.states[at])
	}
	first := id(len(d.points))
	for left, s := range slices.Backward(q.trail) {
		d.points = append(d.points, waypoint{cell: s.cell, shelf: q.shelf, left: int32(left), time: s.arrival})
		d.link(id(len(d.points)-1), s.gap)
		d.passages = d.passages || s.moves > 0 && !d.grid.MayPlace(s.cell)
	}
	d.adopt(q.shelf, first)
}
