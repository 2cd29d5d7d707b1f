package shelfplan

import (
	"errors"
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
	"crest/planner/warehouse"
)

var (
	errTooFull   = fmt.Errorf("%w: a shelf plan exists, but the floor is too full to find one within the work limit", warehouse.ErrOutOfTime)
	errUndecided = fmt.Errorf("%w: the work limit came before either a shelf plan or a proof that the lanes and no-place cells allow none",
		warehouse.ErrOutOfTime)
)

// construct replaces the plan with one that moves a shelf at a time.
func (s *solver) construct() error {
	s.report("constructing the shelf plan", 0, 1)
	solve := s.solvePlain
	if s.marked() {
		solve = s.solveMarked
	}
	sequence, err := solve()
	if errors.Is(err, pebble.ErrLimit) {
		return errTooFull
	}
	if err != nil {
		return err
	}
	s.adopt(schedule(s.Problem, dropRoundTrips(s.Problem, sequence), 1))
	s.shorten()
	return nil
}

func (s *solver) solvePlain() ([]entrance, error) { return s.slide(s.smallPuzzle(s.Starts)) }

// slide returns the sequence of the complete solver.
func (s *solver) slide(puzzle pebble.Puzzle) ([]entrance, error) {
	moves, err := pebble.Solve(s.ctx, puzzle, constructionWork)
	return sequenceOfMoves(puzzle, moves), err
}

// solveMarked has the complete solver's moves made along the lanes. Those against a lane are dear, so a search
// over carries has a brief try first.
func (s *solver) solveMarked() ([]entrance, error) {
	y, err := s.searchCarries(briefCarryWork, func(y *yard) bool { return slices.Equal(y.at, s.Goals) })
	if errors.Is(err, pebble.ErrLimit) {
		y, err = s.reachReducedPuzzle()
	}
	if err != nil {
		return nil, err
	}
	sequence, err := s.slide(s.smallPuzzle(slices.Clone(y.at)))
	if err == nil {
		err = y.follow(s.ctx, dropRoundTrips(s.Problem, sequence)[len(s.Starts):])
	}
	return y.sequence, err
}

// reachReducedPuzzle returns a yard that it has brought to an arrangement from which the reduced puzzle is solvable.
func (s *solver) reachReducedPuzzle() (*yard, error) {
	// checkWork is what the test of a puzzle costs for each cell.
	const checkWork = 8
	puzzle := s.reducedPuzzle()
	solvable := func(y *yard) bool {
		puzzle.Starts, y.work = y.at, y.work+checkWork*len(puzzle.Next)
		_, obstacle := pebble.Check(puzzle)
		return obstacle == pebble.Clear
	}
	y := newYard(s.Problem)
	if y.usher(); solvable(y) {
		return y, nil
	}
	y, err := s.searchCarries(lastCarryWork, solvable)
	if errors.Is(err, pebble.ErrLimit) {
		return nil, errUndecided
	}
	return y, err
}

// smallPuzzle leaves out the floor far from every planned trajectory, if the rest is solvable.
// The complete solver's searches cover its whole board, which is wasteful for a few shelves in a large hall.
func (s *solver) smallPuzzle(starts []grid.Cell) pebble.Puzzle {
	near := s.Problem
	near.Starts = starts
	near.Forbidden = slices.Repeat([]bool{true}, s.Grid.Size())
	var wave []grid.Cell
	open := func(cells []grid.Cell) {
		for _, cell := range cells {
			if s.usable(cell) && near.Forbidden[cell] {
				near.Forbidden[cell], wave = false, append(wave, cell)
			}
		}
	}
	for _, path := range s.paths {
		open(path.Cells)
	}
	open(starts)
	for radius, enough := 1, 16; len(wave) > 0; radius++ {
		rim := wave
		wave = nil
		for _, cell := range rim {
			beside := s.beside(cell)
			open(beside[:])
		}
		if radius == enough {
			if _, obstacle := pebble.Check(near.reducedPuzzle()); obstacle == pebble.Clear {
				break
			}
			enough *= 2
		}
	}
	return near.reducedPuzzle()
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
