package direct

import "crest/planner/internal/grid"

// arcs returns one passable neighbour of a cell for each group of them that the eight cells round it join.
// With fewer than two, a shelf on the cell cuts nothing.
func (w *ways) arcs(c grid.Cell, by obstacles) (seeds [4]grid.Cell, count int) {
	open := func(c grid.Cell) bool { return c != grid.None && w.passable(c, by) }
	beside := &w.Grid.Beside[c]
	for heading, side := range beside {
		turned := (heading + 1) & 3
		if open(side) && (!open(beside[turned]) || !open(w.Grid.Beside[side][turned])) {
			seeds[count] = side
			count++
		}
	}
	return seeds, count
}

// sealed returns a pending shelf that delivering this one would part from its goal, or None.
// Pending shelves count as passable, since they will leave. The sides of the goal are flooded in turn until
// one is left, so the cost is that of the pockets.
func (w *ways) sealed(shelf int32) int32 {
	return w.findSealed(shelf, func(victim int32) bool { return victim != shelf })
}

// findSealed returns the first such shelf that is accepted, or None. accept must not search.
func (w *ways) findSealed(shelf int32, accept func(victim int32) bool) int32 {
	victim := int32(grid.None)
	w.anyPocket(w.Shelves[shelf].Goal, func(f floods, group int) bool {
		victim = f.parted(group, accept)
		return victim != grid.None
	})
	return victim
}

// isOnlyWay reports whether a shelf on a cell would cut off any part of the floor.
func (w *ways) isOnlyWay(c grid.Cell) bool {
	return w.anyPocket(c, func(floods, int) bool { return true })
}

// anyPocket reports whether a shelf on a cell would enclose a group of floods that matters.
func (w *ways) anyPocket(c grid.Cell, matters func(f floods, group int) bool) bool {
	f := w.floodsFrom(c, settledShelves)
	for side := 0; f.growing > 1; side = (side + 1) % f.count {
		if f.done[side] == len(w.sides[side]) {
			continue
		}
		f.spread(side)
		if f.enclosed(f.group[side]) {
			if matters(f, f.group[side]) {
				return true
			}
			f.growing--
		}
	}
	return false
}

// floods grow from the sides of a cell. Those that have met share a group.
type floods struct {
	*ways
	centre         grid.Cell
	by             obstacles
	count, growing int
	group, done    [4]int
}

func (w *ways) floodsFrom(c grid.Cell, by obstacles) floods {
	seeds, count := w.arcs(c, by)
	f := floods{ways: w, centre: c, by: by, count: count, growing: count}
	w.behind.reset(w.Grid.Size())
	for side, seed := range seeds[:count] {
		f.group[side] = side
		w.behind.set(seed, int32(side))
		w.sides[side] = append(w.sides[side][:0], seed)
	}
	return f
}

func (f *floods) spread(side int) {
	cell := f.sides[side][f.done[side]]
	f.done[side]++
	for _, next := range &f.Grid.Beside[cell] {
		switch {
		case next == grid.None || next == f.centre || !f.passable(next, f.by):
		case !f.behind.has(next):
			f.behind.set(next, int32(side))
			f.sides[side] = append(f.sides[side], next)
		case f.group[f.behind.get(next)] != f.group[side]:
			met := f.group[f.behind.get(next)]
			for other := range f.count {
				if f.group[other] == met {
					f.group[other] = f.group[side]
				}
			}
			f.growing--
		}
	}
}

func (f *floods) enclosed(group int) bool {
	for side := range f.count {
		if f.group[side] == group && f.done[side] < len(f.sides[side]) {
			return false
		}
	}
	return true
}

// parted returns an accepted shelf that has only one end of its carry in an enclosed group, or None.
func (f *floods) parted(group int, accept func(int32) bool) int32 {
	inside := func(c grid.Cell) bool { return f.behind.has(c) && f.group[f.behind.get(c)] == group }
	for side := range f.count {
		if f.group[side] != group {
			continue
		}
		for _, cell := range f.sides[side] {
			for _, shelf := range [2]int32{f.Occupant[cell], f.wanted.Get(cell)} {
				if shelf != grid.None && inside(f.Shelves[shelf].At) != inside(f.Shelves[shelf].Goal) && accept(shelf) {
					return shelf
				}
			}
		}
	}
	return grid.None
}
