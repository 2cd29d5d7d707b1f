package shelfplan

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
)

// untilPlanned is how long a shelf holds its start while it waits for its turn: longer than any wait is worth.
const untilPlanned = 1 << 20

// planInTurn is prioritised planning. Each shelf goes round those still to come, so that a packed area empties
// from the outside. Shelves that were driven through instead would have no way out.
func (s *solver) planInTurn() {
	order, depths := s.turns(), slices.Clone(s.escape)
	for _, shelf := range order {
		s.setEscape(shelf, untilPlanned)
	}
	for done, shelf := range order {
		if s.ctx.Err() != nil {
			return
		}
		s.report("shelf plan", done, len(order))
		path := stay(s.Starts[shelf])
		if !s.resting(shelf) {
			// Goals that form a cycle: the shelf on this one must make way.
			if first := s.table.of(s.Goals[shelf])[0]; first.from == 0 && !s.planned(first.shelf) {
				s.setEscape(first.shelf, depths[first.shelf])
			}
			path, _ = s.route(shelf, collidingPrices, noLimit)
		}
		s.put(shelf, path)
	}
	s.escape = depths
}

func (s *solver) setEscape(shelf, step int32) {
	s.table.release(s.Starts[shelf], shelf, 0)
	s.escape[shelf] = step
	s.table.hold(s.Starts[shelf], shelf, 0, step)
}

// turns puts resting shelves first, then outer before inner and short trips before long.
// But a shelf always comes after the one that stands on its goal, unless they are in a cycle.
func (s *solver) turns() []int32 {
	order, layer := make([]int32, len(s.Starts)), slices.Clone(s.escape)
	starter := grid.NewPaged[int32](s.Grid.Size(), grid.None)
	for shelf, start := range s.Starts {
		order[shelf] = int32(shelf)
		starter.Set(start, int32(shelf))
		if s.resting(int32(shelf)) {
			layer[shelf] = 0
		}
	}
	s.shuffle(order)
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(layer[a], layer[b]), cmp.Compare(s.shortest[a], s.shortest[b]))
	})
	turns := make([]int32, 0, len(order))
	for _, shelf := range order {
		first := len(turns)
		for ; shelf != grid.None && starter.Get(s.Starts[shelf]) != grid.None; shelf = starter.Get(s.Goals[shelf]) {
			turns = append(turns, shelf)
			starter.Set(s.Starts[shelf], grid.None)
		}
		slices.Reverse(turns[first:])
	}
	return turns
}
