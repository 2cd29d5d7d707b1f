package shelfplan

import (
	"errors"
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
	"crest/planner/warehouse"
)

// construct replaces the plan with one from the complete solver.
func (s *solver) construct() error {
	s.report("constructing the shelf plan", 0, 1)
	moves, err := pebble.Solve(s.ctx, s.smallPuzzle(), constructionWork)
	if errors.Is(err, pebble.ErrLimit) {
		return fmt.Errorf("%w: a shelf plan exists, but the floor is too full to find one within the work limit", warehouse.ErrOutOfTime)
	}
	if err != nil {
		return err
	}
	s.adopt(schedule(s.Problem, dropRoundTrips(s.Problem, sequenceOfMoves(s.Problem, moves)), 1))
	s.shorten()
	return nil
}

// smallPuzzle leaves out the floor far from every planned trajectory, if the rest is solvable.
// The complete solver's searches cover its whole board, which is wasteful for a few shelves in a large hall.
func (s *solver) smallPuzzle() pebble.Puzzle {
	near := s.Problem
	near.Forbidden = slices.Repeat([]bool{true}, s.Grid.Size())
	var wave []grid.Cell
	open := func(cells []grid.Cell) {
		for _, cell := range cells {
			if cell != grid.None && near.Forbidden[cell] {
				near.Forbidden[cell], wave = false, append(wave, cell)
			}
		}
	}
	for _, path := range s.paths {
		open(path.Cells)
	}
	for radius, enough := 1, 16; len(wave) > 0; radius++ {
		rim := wave
		wave = nil
		for _, cell := range rim {
			beside := s.beside(cell)
			open(beside[:])
		}
		if radius == enough {
			if _, obstacle := pebble.Check(near.puzzle()); obstacle == pebble.Clear {
				break
			}
			enough *= 2
		}
	}
	return near.puzzle()
}

// adopt replaces the whole plan.
func (s *solver) adopt(paths []Trajectory) {
	s.table.clear()
	s.paths = paths
	for _, a := range arrivalsInOrder(paths) {
		s.table.hold(a.cell, a.shelf, a.step, paths[a.shelf].leaves(int(a.index)))
	}
}

// retime drops needless trips and waits, and keeps the order of visits.
func (s *solver) retime(pace int32) {
	s.adopt(schedule(s.Problem, dropRoundTrips(s.Problem, sequenceOfPaths(s.paths)), pace))
}

func (s *solver) moves() (total int) {
	for _, path := range s.paths {
		total += path.Moves()
	}
	return total
}

// shortenPrices leave time almost free: on a floor this full, robots spend their time on moves and lifts.
var shortenPrices = prices{step: 1, move: 64, dependency: 32}

// shorten takes moves out of a constructed plan. Slowing the plan down opens gaps through which a shelf can slip.
func (s *solver) shorten() {
	const pace, patience, leastWork = 4, 4, 1_000_000
	end, fewest, stalled := s.work+max(2*s.budget.improveWork, leastWork), s.moves(), 0
	for pass := 0; pass < s.budget.shortenPasses && stalled < patience && s.work < end && s.ctx.Err() == nil; pass++ {
		s.report("shortening the shelf plan", pass, s.budget.shortenPasses)
		s.retime(pace)
		shelves := s.travellers()
		s.shuffle(shelves)
		for _, shelf := range shelves {
			if s.work < end && s.ctx.Err() == nil {
				s.replan(s.delayGroup(shelf, 3), shortenPrices, 0)
			}
		}
		if stalled++; s.moves() < fewest {
			fewest, stalled = s.moves(), 0
		}
	}
	s.retime(1)
}
