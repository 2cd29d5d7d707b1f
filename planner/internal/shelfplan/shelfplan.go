// Package shelfplan is stage one of CREST: safe, 1-robust trajectories for shelves that move by themselves.
//
// No shelf enters a cell that another held a step earlier, so there is no following and no rotation. That makes
// the problem pebble motion on a graph, in which one pebble at a time steps into an empty cell.
//
// Solve plans the shelves in turn, repairs collisions and improves the result. Where repair stalls, it takes the
// long plan of a complete solver and shortens that.
package shelfplan

import (
	"context"
	"fmt"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
	"crest/planner/warehouse"
)

// Problem is a set of shelves to take from their starts to their goals.
type Problem struct {
	Grid *grid.Grid
	// Forbidden marks the cells that no shelf may use: homes, closed cells, immovable shelves. It may be nil.
	Forbidden     []bool
	Starts, Goals []grid.Cell
}

// Trajectory is one shelf's way, with its waits merged.
type Trajectory struct {
	Cells []grid.Cell
	// Steps[i] is the step of arrival on Cells[i]. Steps[0] is 0.
	Steps []int32
}

// Moves is the number of times that the shelf changes cell.
func (t Trajectory) Moves() int { return len(t.Cells) - 1 }

// Arrival is the step at which the shelf reaches its goal for good.
func (t Trajectory) Arrival() int32 { return t.Steps[len(t.Steps)-1] }

// Effort says how much work goes into bettering the first plan.
type Effort uint8

const (
	// Thorough is for offline plans.
	Thorough Effort = iota
	// Quick is for the live coordinator.
	Quick
)

// Options steer Solve.
type Options struct {
	Seed   uint64
	Effort Effort
	// Progress, if set, is called on the goroutine of Solve.
	Progress func(phase string, done, total int)
}

// StuckError says that no plan takes a shelf to its goal. It wraps warehouse.ErrUnsolvable.
type StuckError struct {
	// Shelf indexes Problem.Starts.
	Shelf int
	// Reason completes a sentence that begins with the shelf's name.
	Reason string
}

func (e *StuckError) Error() string {
	return fmt.Sprintf("%v: shelf %d %s", warehouse.ErrUnsolvable, e.Shelf, e.Reason)
}

func (e *StuckError) Unwrap() error { return warehouse.ErrUnsolvable }

// Solve returns one trajectory for each shelf. Its work is bounded by counts, so one seed gives one plan.
// An error is a *StuckError, wraps warehouse.ErrOutOfTime, or is that of ctx.
func Solve(ctx context.Context, problem Problem, options Options) ([]Trajectory, error) {
	if err := Feasible(problem); err != nil {
		return nil, err
	}
	s := newSolver(ctx, problem, options)
	if s.planInTurn(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if s.repair() {
		s.improve()
	} else if err := s.construct(); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return s.paths, nil
}

var obstacles = map[pebble.Obstacle]string{
	pebble.NoWay:          "has no way to its goal",
	pebble.NoHole:         "cannot move: its part of the floor has no spare cell",
	pebble.NoPassing:      "cannot pass the shelves between it and its goal: too few spare cells or no place to pass",
	pebble.OddPermutation: "cannot reach its goal: with only one spare cell, two shelves always end up exchanged",
}

// Feasible returns nil if a plan exists, and otherwise a *StuckError. It takes time linear in the number of
// shelves and, unless FeasibleNearby settles it, in the floor's size.
func Feasible(problem Problem) error {
	held, err := problem.checkEnds(problem.Starts, "starts")
	if err != nil {
		return err
	}
	if _, err := problem.checkEnds(problem.Goals, "must end"); err != nil {
		return err
	}
	if FeasibleNearby(problem, held.Get) {
		return nil
	}
	if shelf, obstacle := pebble.Check(problem.puzzle()); obstacle != pebble.Clear {
		return &StuckError{shelf, obstacles[obstacle]}
	}
	return nil
}

func (p *Problem) puzzle() pebble.Puzzle {
	next := make([][4]grid.Cell, p.Grid.Size())
	for c := range next {
		next[c] = p.beside(grid.Cell(c))
	}
	return pebble.Puzzle{Next: next, Starts: p.Starts, Goals: p.Goals}
}

func (p *Problem) forbids(c grid.Cell) bool { return p.Forbidden != nil && p.Forbidden[c] }

func (p *Problem) usable(c grid.Cell) bool { return c != grid.None && !p.Grid.Wall[c] && !p.forbids(c) }

// beside is Grid.Next without the forbidden cells.
func (p *Problem) beside(c grid.Cell) [4]grid.Cell {
	beside := p.Grid.Next[c]
	for heading, next := range beside {
		if next != grid.None && (p.forbids(c) || p.forbids(next)) {
			beside[heading] = grid.None
		}
	}
	return beside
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
