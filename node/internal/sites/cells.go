package sites

import (
	"iter"

	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// passage reports whether a search may go from a cell to one beside it.
type passage func(from, to warehouse.Cell) bool

// forwards is the way that robots drive, and backwards the way that they may have come.
func forwards(floor *warehouse.Floor) passage {
	return func(from, to warehouse.Cell) bool { return floor.IsOpen(to) && floor.Allows(from, to) }
}

func backwards(floor *warehouse.Floor) passage {
	return func(from, to warehouse.Cell) bool { return floor.IsOpen(to) && floor.Allows(to, from) }
}

// spread yields the starts and each cell that they lead to, the nearest first.
func spread(passable passage, starts ...warehouse.Cell) iter.Seq[warehouse.Cell] {
	return func(yield func(warehouse.Cell) bool) {
		var todo []warehouse.Cell
		seen := map[warehouse.Cell]bool{}
		for _, start := range starts {
			seen[start], todo = true, append(todo, start)
		}
		for ; len(todo) > 0 && yield(todo[0]); todo = todo[1:] {
			for _, next := range missions.Beside(todo[0]) {
				if !seen[next] && passable(todo[0], next) {
					seen[next], todo = true, append(todo, next)
				}
			}
		}
	}
}

// cellSet hands out each open and usable cell once.
type cellSet struct {
	floor  *warehouse.Floor
	usable func(warehouse.Cell) bool
	taken  map[warehouse.Cell]bool
}

func newCellSet(floor *warehouse.Floor, usable func(warehouse.Cell) bool) *cellSet {
	return &cellSet{floor, usable, map[warehouse.Cell]bool{}}
}

func (c *cellSet) add(cells ...warehouse.Cell) {
	for _, cell := range cells {
		c.taken[cell] = true
	}
}

func (c *cellSet) isFree(cell warehouse.Cell) bool {
	return c.floor.IsOpen(cell) && c.usable(cell) && !c.taken[cell]
}

// take returns the free cell that is nearest to a wish, past walls only if it must. With none it returns the wish.
func (c *cellSet) take(wish warehouse.Cell) warehouse.Cell {
	start := warehouse.Cell{X: min(max(wish.X, 0), c.floor.Width()-1), Y: min(max(wish.Y, 0), c.floor.Height()-1)}
	for _, passable := range []passage{forwards(c.floor), func(_, to warehouse.Cell) bool { return c.floor.Contains(to) }} {
		for cell := range spread(passable, start) {
			if c.isFree(cell) {
				c.add(cell)
				return cell
			}
		}
	}
	return wish
}
