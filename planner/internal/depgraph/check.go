package depgraph

import (
	"fmt"
	"slices"

	"crest/planner/internal/grid"
)

// Check verifies the graph's invariants. It trusts no estimated time, and is for tests.
func (d *Graph) Check() error {
	queued := 0
	for cell := range grid.Cell(d.grid.Size()) {
		length, err := d.checkQueue(cell)
		if err != nil {
			return fmt.Errorf("cell %v: %w", d.grid.At(cell), err)
		}
		queued += length
	}
	for _, at := range d.current {
		if d.points[at].cell == grid.None {
			queued++
		}
	}
	if queued != d.moves+len(d.current) {
		return fmt.Errorf("%d waypoints are queued, but %d shelves have %d moves left", queued, len(d.current), d.moves)
	}
	if shelf := d.stalled(); shelf != grid.None {
		return fmt.Errorf("a cycle holds up shelf %d", shelf)
	}
	return nil
}

func (d *Graph) checkQueue(cell grid.Cell) (length int, err error) {
	head := d.heads.Get(cell)
	if head == grid.None {
		return 0, nil
	}
	for before, at := head, d.points[head].after; at != head; before, at = at, d.points[at].after {
		switch p := d.points[at]; {
		case p.cell != cell || p.before != before:
			return 0, fmt.Errorf("the queue is broken at shelf %d", p.shelf)
		case at < d.current[p.shelf] || at > d.last(p.shelf):
			return 0, fmt.Errorf("shelf %d has a waypoint that is not on its trajectory", p.shelf)
		case d.isCurrent(at) && before != head:
			return 0, fmt.Errorf("shelf %d stands here, but is not first", p.shelf)
		case p.left == 0 && p.after != head:
			return 0, fmt.Errorf("shelf %d ends here, but is not last", p.shelf)
		case p.left > 0 && !slices.Contains(d.grid.Next[cell][:], d.points[at+1].cell):
			return 0, fmt.Errorf("shelf %d jumps from here, or goes against a lane", p.shelf)
		}
		length++
	}
	return length, nil
}
