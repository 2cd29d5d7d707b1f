package depgraph

// What is left of the plan, for those who work beside it.

import (
	"iter"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan"
)

// At is the cell of a shelf's current waypoint, or None if it is not on the floor.
func (d *Graph) At(shelf int32) grid.Cell { return d.points[d.current[shelf]].cell }

// Passers yields, in order, the shelves that stand on a cell or have yet to enter it.
func (d *Graph) Passers(cell grid.Cell) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		if d.heads.Get(cell) == grid.None {
			return
		}
		for at := d.first(cell); d.isWaypoint(at) && yield(d.points[at].shelf); {
			at = d.points[at].after
		}
	}
}

// MayRelocate reports whether a shelf has no move left, and no shelf stands on a cell or has yet to enter it.
func (d *Graph) MayRelocate(shelf int32, cell grid.Cell) bool {
	for range d.Passers(cell) {
		return false
	}
	return d.Left(shelf) == 0
}

// Relocate takes note that a shelf has been moved by other means. MayRelocate must hold, so no arc changes.
func (d *Graph) Relocate(shelf int32, cell grid.Cell) {
	at := d.current[shelf]
	d.unlink(at)
	d.settle(at, cell)
}

// Shelves counts the shelves, with those that are not on the floor.
func (d *Graph) Shelves() int { return len(d.current) }

// Add appends a shelf that is not on the floor until it is relocated.
func (d *Graph) Add() {
	at := id(len(d.points))
	d.points, d.current = append(d.points, waypoint{shelf: int32(len(d.current))}), append(d.current, at)
	d.settle(at, grid.None)
}

// Delete takes a shelf off the floor, with the moves that it had left. The others keep their order.
func (d *Graph) Delete(shelf int32) {
	d.withdraw(shelf)
	d.moves -= d.Left(shelf)
	d.points[d.current[shelf]].left = 0
	d.Relocate(shelf, grid.None)
}

// Remainder returns what is left of a shelf's trajectory. Its steps are estimated times, which keep the graph's order.
func (d *Graph) Remainder(shelf int32) (path shelfplan.Trajectory) {
	for _, p := range d.points[d.current[shelf] : d.last(shelf)+1] {
		path.Cells, path.Steps = append(path.Cells, p.cell), append(path.Steps, p.time)
	}
	return path
}
