package missions

import (
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// waysEffort is how many cells HaveFreeWays may look at, so that it takes about a millisecond at most.
const waysEffort = 4000

// HaveFreeWays reports whether, with every shelf on its goal, the steps could be done one by one without moving
// any other. If so, they are no harder than the goals were before. False proves nothing, as the search is short.
func (b *Board) HaveFreeWays(floor *warehouse.Floor, steps []Step) bool {
	effort, taken := waysEffort, map[warehouse.Cell]bool{}
	free := func(cell warehouse.Cell) bool {
		if isTaken, changed := taken[cell]; changed {
			return !isTaken
		}
		return floor.IsOpen(cell) && b.Claimant(cell) == ledger.None && b.Lessee(cell) == ledger.None
	}
	for _, step := range steps {
		if taken[b.Goal(step.Shelf)] = false; !connects(b.Goal(step.Shelf), step.To, free, &effort) {
			return false
		}
		taken[step.To] = true
	}
	return true
}

// connects always goes on from the cell that is nearest to the target.
func connects(from, to warehouse.Cell, free func(warehouse.Cell) bool, effort *int) bool {
	seen, open := map[warehouse.Cell]bool{from: true}, map[int][]warehouse.Cell{Distance(from, to): {from}}
	for nearest, waiting := Distance(from, to), 1; waiting > 0 && *effort > 0; waiting, *effort = waiting-1, *effort-1 {
		for len(open[nearest]) == 0 {
			nearest++
		}
		if nearest == 0 {
			return true
		}
		last := len(open[nearest]) - 1
		at := open[nearest][last]
		open[nearest] = open[nearest][:last]
		for _, next := range Beside(at) {
			if left := Distance(next, to); !seen[next] && free(next) {
				seen[next], open[left], nearest, waiting = true, append(open[left], next), min(nearest, left), waiting+1
			}
		}
	}
	return false
}

// Beside returns the four cells that share a side with one.
func Beside(c warehouse.Cell) [4]warehouse.Cell {
	return [4]warehouse.Cell{{X: c.X + 1, Y: c.Y}, {X: c.X, Y: c.Y - 1}, {X: c.X - 1, Y: c.Y}, {X: c.X, Y: c.Y + 1}}
}

// Distance counts the moves between two cells of an open floor.
func Distance(a, b warehouse.Cell) int { return max(a.X-b.X, b.X-a.X) + max(a.Y-b.Y, b.Y-a.Y) }
