package depgraph

// Dependency switching (DS), section IV-C.

import (
	"slices"

	"crest/planner/internal/grid"
)

// switchDepth is the paper's limit on nested reversals. maxBranches and maxSwaps keep one attempt short.
const (
	switchDepth = 5
	maxBranches = 16
	maxSwaps    = 256
)

// order is two waypoints on one cell, and stands for the Type-2 arc between them.
type order struct{ first, second id }

type switcher struct {
	// swaps are the orders reversed so far. None is reversed back.
	swaps    []order
	pending  []order
	branches int

	// seen is generation for a waypoint on the path of the cycle search, and generation+1 for one that it has finished.
	seen       []uint32
	generation uint32
	path       []id
}

// Switch tries to make a blocked shelf the first to pass its hurdle. It keeps the result if the
// graph can be made acyclic again with an estimated makespan no larger than before.
func (d *Graph) Switch(shelf int32) bool {
	s := &d.switcher
	s.swaps, s.branches = s.swaps[:0], 0
	next := d.hurdle(shelf)
	return d.attempt(func() bool { return d.reverse(order{d.first(d.points[next].cell), next}, switchDepth) })
}

// reverse reverses an arc, and then one in each cycle that this leaves. If it fails it changes nothing.
func (d *Graph) reverse(arc order, depth int) bool {
	s := &d.switcher
	start, swaps := d.mark(), len(s.swaps)
	if d.overtake(arc) && d.resolve(depth-1) {
		return true
	}
	d.rollback(start)
	s.swaps = s.swaps[:swaps]
	return false
}

func (d *Graph) resolve(depth int) bool {
	s := &d.switcher
	s.branches++
	arcs, cyclic := d.findCycle()
	if !cyclic {
		return d.retime(s.swaps)
	}
	for _, arc := range arcs {
		if depth > 0 && s.branches < maxBranches && d.reverse(arc, depth) {
			return true
		}
	}
	return false
}

// overtake puts arc.second before arc.first. Two shelves that share a run of cells cannot pass each other
// within it, so the whole run is switched as one group.
func (d *Graph) overtake(arc order) bool {
	s := &d.switcher
	for s.pending = append(s.pending[:0], arc); len(s.pending) > 0; {
		arc, s.pending = s.pending[len(s.pending)-1], s.pending[:len(s.pending)-1]
		if !d.precedes(arc.first, arc.second) {
			continue
		}
		for passed := id(grid.None); passed != arc.first; {
			passed = d.points[arc.second].before
			if !d.swap(passed, arc.second) {
				return false
			}
		}
	}
	return true
}

func (d *Graph) precedes(first, second id) bool {
	at := d.points[second].before
	for at != first && d.isWaypoint(at) {
		at = d.points[at].before
	}
	return at == first
}

// swap exchanges two neighbours in a queue, unless the first is there already or the second stays for ever.
func (d *Graph) swap(first, second id) bool {
	s := &d.switcher
	if d.isCurrent(first) || d.points[second].left == 0 || d.points[first].shelf == d.points[second].shelf ||
		len(s.swaps) == maxSwaps || slices.Contains(s.swaps, order{second, first}) {
		return false
	}
	d.unlink(second)
	d.link(second, first)
	s.swaps = append(s.swaps, order{first, second})
	for _, beside := range [...]order{{first - 1, second - 1}, {first - 1, second + 1}, {first + 1, second - 1}, {first + 1, second + 1}} {
		if d.points[beside.first].cell == d.points[beside.second].cell {
			s.pending = append(s.pending, beside)
		}
	}
	return true
}

// findCycle returns the Type-2 arcs of a cycle, if there is one. Time rises along all but the reversed
// arcs, so a cycle holds one of those, and no waypoint later than their latest tail.
func (d *Graph) findCycle() (arcs []order, cyclic bool) {
	s := &d.switcher
	latest := -never
	for _, swap := range s.swaps {
		latest = max(latest, d.points[swap.second+1].time)
	}
	if s.generation += 2; len(s.seen) < len(d.points) || s.generation == 0 {
		s.seen, s.generation = make([]uint32, cap(d.points)), 2
	}
	s.path = s.path[:0]
	if !slices.ContainsFunc(s.swaps, func(swap order) bool { return d.reachesPath(swap.first, latest) }) {
		return nil, false
	}
	cycle := s.path[slices.Index(s.path, s.path[len(s.path)-1]):]
	for i, head := range cycle[1:] {
		if tail := cycle[i]; d.points[tail].shelf != d.points[head].shelf {
			arcs = append(arcs, order{tail - 1, head})
		}
	}
	return arcs, true
}

// reachesPath is a depth-first search. If it meets its own path, it leaves that with the waypoint met at its end.
func (d *Graph) reachesPath(at id, latest Time) bool {
	s := &d.switcher
	if at == grid.None || d.points[at].time > latest || s.seen[at] == s.generation+1 {
		return false
	}
	s.path = append(s.path, at)
	if s.seen[at] == s.generation {
		return true
	}
	s.seen[at] = s.generation
	for _, head := range d.successors(at) {
		if d.reachesPath(head, latest) {
			return true
		}
	}
	s.seen[at], s.path = s.generation+1, s.path[:len(s.path)-1]
	return false
}
