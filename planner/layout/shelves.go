package layout

import (
	"slices"

	"crest/planner/warehouse"
)

// run is count stretches of a length along one axis, with a gap after each.
type run struct{ first, length, gap, count int }

func (r run) positions() []int {
	var positions []int
	for i := range r.count * r.length {
		positions = append(positions, r.first+i+i/r.length*r.gap)
	}
	return positions
}

// blocks is a regular array of rectangles with aisles between them.
type blocks struct{ x, y run }

func (b blocks) cells() []warehouse.Cell {
	var cells []warehouse.Cell
	columns := b.x.positions()
	for _, y := range b.y.positions() {
		for _, x := range columns {
			cells = append(cells, warehouse.Cell{X: x, Y: y})
		}
	}
	return cells
}

func without(cells, taken []warehouse.Cell) []warehouse.Cell {
	set := make(map[warehouse.Cell]bool, len(taken))
	for _, cell := range taken {
		set[cell] = true
	}
	return slices.DeleteFunc(slices.Clone(cells), func(cell warehouse.Cell) bool { return set[cell] })
}

// placement returns the starts of all shelves and the goals of the first ones, inside the rim.
type placement func(d dice, inside blocks) (starts, goals []warehouse.Cell)

// randomToRandom drops 2 x 2 blocks, which may overlap, and sends half of the shelves to free cells.
func randomToRandom(count int) placement {
	return func(d dice, inside blocks) (starts, goals []warehouse.Cell) {
		taken := map[warehouse.Cell]bool{}
		for len(starts) < count {
			x, y := inside.x.first+d.IntN(inside.x.length-1), inside.y.first+d.IntN(inside.y.length-1)
			for _, cell := range (blocks{run{x, 2, 0, 1}, run{y, 2, 0, 1}}).cells() {
				if !taken[cell] && len(starts) < count {
					taken[cell] = true
					starts = append(starts, cell)
				}
			}
		}
		return d.shuffled(starts), d.shuffled(without(inside.cells(), starts))[:count/2]
	}
}

// stagingToWarehouse sends every shelf of a full staging area to a random storage slot.
func stagingToWarehouse(staging, storage blocks) placement {
	return func(d dice, _ blocks) (starts, goals []warehouse.Cell) {
		return staging.cells(), d.shuffled(storage.cells())
	}
}

// distributedAndExchange fills the storage with shelves of which half start there and half anywhere else.
// All of those outside move, and enough of those in storage to make up the count.
func distributedAndExchange(storage blocks, moved int) placement {
	return func(d dice, inside blocks) (starts, goals []warehouse.Cell) {
		slots := storage.cells()
		half := len(slots) / 2
		starts = slices.Concat(d.shuffled(without(inside.cells(), slots))[:half], d.shuffled(slots)[:half])
		return starts, d.goalsFor(starts[:moved], without(slots, starts[moved:]))
	}
}

// permutation moves every shelf within one area, so that most goals are taken at the start.
func permutation(area blocks, count int) placement {
	return func(d dice, _ blocks) (starts, goals []warehouse.Cell) {
		starts = d.shuffled(area.cells())[:count]
		return starts, d.goalsFor(starts, area.cells())
	}
}
