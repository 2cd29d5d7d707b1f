package missions

import (
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// waysEffort is how many cells HaveFreeWays may look at, so that it takes about a millisecond at most.
const waysEffort = 4000

// HaveFreeWays reports whether, with every shelf on its goal, the steps could be done one by one without moving
// any other. If so, they are no harder than the goals were before. False proves nothing, as the search is short.
// For a step to an area, a way to any of its cells will do.
func (b *Board) HaveFreeWays(floor *warehouse.Floor, steps []Step) bool {
	effort, taken := waysEffort, map[warehouse.Cell]bool{}
	free := func(cell warehouse.Cell) bool {
		if isTaken, changed := taken[cell]; changed {
			return !isTaken
		}
		return floor.IsOpen(cell) && b.Claimant(cell) == ledger.None && b.Lessee(cell) == ledger.None
	}
	for _, step := range steps {
		left := func(cell warehouse.Cell) int { return Distance(cell, step.To) }
		if area := floor.AreaNamed(step.Area); area != nil {
			effort -= len(area.Rectangles)
			near := slices.MinFunc(area.Rectangles, func(x, y warehouse.Rectangle) int {
				return distanceTo(x, b.Goal(step.Shelf)) - distanceTo(y, b.Goal(step.Shelf))
			})
			left = func(cell warehouse.Cell) int { return distanceTo(near, cell) }
		}
		if taken[b.Goal(step.Shelf)] = false; !connects(floor, b.Goal(step.Shelf), left, free, &effort) {
			return false
		}
		if step.Area == "" {
			taken[step.To] = true
		}
	}
	return true
}

func distanceTo(r warehouse.Rectangle, c warehouse.Cell) int {
	return max(r.Min.X-c.X, c.X-r.Max.X, 0) + max(r.Min.Y-c.Y, c.Y-r.Max.Y, 0)
}

// connects always goes on from the cell with the least distance left.
func connects(floor *warehouse.Floor, from warehouse.Cell, left func(warehouse.Cell) int, free func(warehouse.Cell) bool, effort *int) bool {
	seen, open := map[warehouse.Cell]bool{from: true}, map[int][]warehouse.Cell{left(from): {from}}
	for nearest, waiting := left(from), 1; waiting > 0 && *effort > 0; waiting, *effort = waiting-1, *effort-1 {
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
			if left := left(next); !seen[next] && floor.Allows(at, next) && free(next) {
				seen[next], open[left], nearest, waiting = true, append(open[left], next), min(nearest, left), waiting+1
			}
		}
	}
	return false
}

// Nearest returns the closest cell that is wanted, going from start along the lanes through passable cells.
// With none it returns start.
func Nearest(floor *warehouse.Floor, start warehouse.Cell, passable, wanted func(warehouse.Cell) bool) (cell warehouse.Cell, found bool) {
	seen := map[warehouse.Cell]bool{start: true}
	for queue := []warehouse.Cell{start}; len(queue) > 0; queue = queue[1:] {
		if wanted(queue[0]) {
			return queue[0], true
		}
		for _, next := range Beside(queue[0]) {
			if !seen[next] && floor.Allows(queue[0], next) && passable(next) {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return start, false
}

// NearestAndBack is Nearest, but takes a cell from which the lanes leave no way back only if there is no other.
func NearestAndBack(floor *warehouse.Floor, start warehouse.Cell, passable, wanted func(warehouse.Cell) bool) (cell warehouse.Cell, found bool) {
	// The first search that succeeds is the last, so all that was seen before it leads nowhere.
	seen := map[warehouse.Cell]bool{}
	unseen, isStart := func(c warehouse.Cell) bool { return passable(c) && !seen[c] }, func(c warehouse.Cell) bool { seen[c] = true; return c == start }
	cell, found = Nearest(floor, start, passable, func(c warehouse.Cell) (leads bool) {
		if wanted(c) && !seen[c] {
			_, leads = Nearest(floor, c, unseen, isStart)
		}
		return leads
	})
	if found {
		return cell, true
	}
	return Nearest(floor, start, passable, wanted)
}

// Beside returns the four cells that share a side with one.
func Beside(c warehouse.Cell) [4]warehouse.Cell {
	return [4]warehouse.Cell{{X: c.X + 1, Y: c.Y}, {X: c.X, Y: c.Y - 1}, {X: c.X - 1, Y: c.Y}, {X: c.X, Y: c.Y + 1}}
}

// Distance counts the moves between two cells of an open floor.
func Distance(a, b warehouse.Cell) int { return max(a.X-b.X, b.X-a.X) + max(a.Y-b.Y, b.Y-a.Y) }
