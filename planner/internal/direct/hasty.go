package direct

import "crest/planner/internal/grid"

// hastyGreed, in percent, inflates the estimate of a hasty search for a shelf's way.
const hastyGreed = 50

// hasten expands a cell for a search that makes for its target. On a floor strewn with shelves, that opens a band
// of cells along the way, where the search for the shortest opens most of the rectangle between its ends.
func (w *ways) hasten(cell grid.Cell, field grid.Field, by obstacles) {
	reached := mark{w.ahead.generation, w.ahead.get(cell) + 1}
	for _, next := range &w.Grid.Next[cell] {
		if next != grid.None && !w.ahead.has(next) && w.passable(next, by) {
			*w.ahead.cells.At(next) = reached
			left := int64(field.From(next))
			w.open.Push((100*int64(reached.value)+(100+hastyGreed)*left)<<24|left, next)
		}
	}
	if w.Chores++; len(w.open) > 0 {
		w.now = append(w.now, w.open.Pop())
	}
}

// countTries adds the tries of the search for tours to the effort. Among very many tasks each misses the cache.
func (d *Direct) countTries(tries int) {
	const cachedTasks = 8000
	d.Expansions += int64(tries / triesInExpansion)
	d.Chores += int64(tries) * int64(len(d.pickups.all)) / cachedTasks
}
