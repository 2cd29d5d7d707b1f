package shelfplan

// The proofs that no plan exists.

import (
	"cmp"
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
)

var obstacles = map[pebble.Obstacle]string{
	pebble.NoWay:          "has no way to its goal",
	pebble.NoHole:         "cannot move: its part of the floor has no spare cell",
	pebble.NoPassing:      "cannot pass the shelves between it and its goal: too few spare cells or no place to pass",
	pebble.OddPermutation: "cannot reach its goal: with only one spare cell, two shelves always end up exchanged",
}

// Feasible returns a *StuckError if it can prove that no plan exists. Nil proves that one does, unless the floor has
// no-place cells, or a shelf must go where the lanes leave no way back. It takes time linear in the number of
// shelves and, unless FeasibleNearby settles it, in the floor's size.
func Feasible(problem Problem) error {
	held, err := problem.checkEnds(problem.Starts, "starts")
	if err != nil {
		return err
	}
	if _, err := problem.checkEnds(problem.Goals, "must end"); err != nil {
		return err
	}
	for shelf, goal := range problem.Goals {
		if goal != problem.Starts[shelf] && !problem.Grid.MayPlace(goal) {
			return &StuckError{shelf, fmt.Sprintf("must end on %v, where no shelf may be put down", problem.Grid.At(goal))}
		}
	}
	if FeasibleNearby(problem, held.Get) {
		return nil
	}
	stuck := problem.pinned().checkRelaxed()
	if stuck == nil {
		return nil
	}
	if problem.Grid.NoPlace != nil && problem.checkRelaxed() == nil {
		stuck.Reason += ", because a shelf that stands on a no-place cell could not be put back there"
	}
	return stuck
}

// checkRelaxed decides the problem as if lanes went both ways and shelves could rest anywhere.
func (p Problem) checkRelaxed() *StuckError {
	puzzle := p.puzzle()
	if shelf, obstacle := pebble.Check(puzzle); obstacle != pebble.Clear {
		return &StuckError{shelf, obstacles[obstacle]}
	}
	if !p.Grid.HasLanes() {
		return nil
	}
	regions := p.Grid.Regions(p.usable)
	var leavers []int
	for shelf, start := range p.Starts {
		if regions[start] != regions[p.Goals[shelf]] {
			leavers = append(leavers, shelf)
		}
	}
	if leavers != nil {
		return p.checkWays(leavers, regions)
	}
	// No shelf can leave its region, as it could not come back. Within one, lanes make no puzzle unsolvable.
	keepEdges(puzzle, func(a, b grid.Cell) bool { return regions[a] == regions[b] })
	if shelf, obstacle := pebble.Check(puzzle); obstacle != pebble.Clear {
		return &StuckError{shelf, obstacles[obstacle] + ", as the lanes run"}
	}
	return nil
}

// checkWays looks for a shelf that the lanes keep from its goal. One flood serves all that start in one region.
func (p *Problem) checkWays(shelves []int, regions []int32) *StuckError {
	slices.SortStableFunc(shelves, func(a, b int) int { return cmp.Compare(regions[p.Starts[a]], regions[p.Starts[b]]) })
	reachedFrom := slices.Repeat([]int32{grid.None}, p.Grid.Size())
	for _, shelf := range shelves {
		region := regions[p.Starts[shelf]]
		for wave := []grid.Cell{p.Starts[shelf]}; len(wave) > 0; wave = wave[1:] {
			if cell := wave[0]; p.usable(cell) && reachedFrom[cell] != region {
				reachedFrom[cell], wave = region, append(wave, p.Grid.Next[cell][:]...)
			}
		}
		if reachedFrom[p.Goals[shelf]] != region {
			return &StuckError{shelf, "has no way to its goal along the lanes"}
		}
	}
	return nil
}

// puzzle is the problem without its lanes and no-place cells.
func (p *Problem) puzzle() pebble.Puzzle {
	next := make([][4]grid.Cell, p.Grid.Size())
	for c := range next {
		next[c] = p.beside(grid.Cell(c))
	}
	return pebble.Puzzle{Next: next, Starts: p.Starts, Goals: p.Goals}
}

// keepEdges removes the edges that fail a symmetric test.
func keepEdges(puzzle pebble.Puzzle, keep func(a, b grid.Cell) bool) {
	for cell, sides := range puzzle.Next {
		for heading, side := range sides {
			if side != grid.None && !keep(grid.Cell(cell), side) {
				puzzle.Next[cell][heading] = grid.None
			}
		}
	}
}

// checkEnds returns the set of the cells, if they are usable and distinct.
func (p *Problem) checkEnds(cells []grid.Cell, verb string) (*grid.Paged[bool], error) {
	taken := grid.NewPaged(p.Grid.Size(), false)
	for shelf, cell := range cells {
		if !p.usable(cell) {
			return nil, &StuckError{shelf, verb + " on a cell that shelves may not use"}
		}
		if taken.Get(cell) {
			return nil, &StuckError{shelf, fmt.Sprintf("%s on %v, as another shelf does", verb, p.Grid.At(cell))}
		}
		taken.Set(cell, true)
	}
	return &taken, nil
}
