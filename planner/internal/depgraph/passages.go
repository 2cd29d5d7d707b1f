package depgraph

// A shelf cannot be put down within a passage over no-place cells, so it sets off only when all of the passage is free.
// An acyclic graph does not promise that this ever happens. Stage one does, and every change is tested for it.

import (
	"slices"

	"crest/planner/internal/grid"
)

// hurdle is an uncompleted shelf's next waypoint or, if that begins a passage, the first of the passage that
// another shelf has yet to pass, or else its last.
func (d *Graph) hurdle(shelf int32) id {
	at := d.current[shelf] + 1
	for d.passages && !d.grid.MayPlace(d.points[at].cell) {
		if other := d.points[d.points[at].before].shelf; other != grid.None && other != shelf {
			break
		}
		at++
	}
	return at
}

// stalled moves the shelves in thought, each passage whole, and returns one that cannot reach its goal, or None.
func (d *Graph) stalled() int32 {
	d.work += int64(d.moves / waypointsPerState)
	reached, ready := slices.Clone(d.current), make([]int32, len(d.current))
	for shelf := range ready {
		ready[shelf] = int32(shelf)
	}
	for len(ready) > 0 {
		shelf := ready[len(ready)-1]
		ready = ready[:len(ready)-1]
		for at := reached[shelf]; d.points[at].left > 0; at++ {
			before := d.points[at+1].before
			if other := d.points[before].shelf; other != grid.None && other != shelf && reached[other] <= before {
				break
			}
			for ; reached[shelf] <= at && d.grid.MayPlace(d.points[at+1].cell); reached[shelf]++ {
				if waiting := d.points[d.points[reached[shelf]].after].shelf; waiting != grid.None {
					ready = append(ready, waiting)
				}
			}
		}
	}
	return int32(slices.IndexFunc(reached, func(at id) bool { return d.points[at].left > 0 }))
}
