// Package shelfplan is stage one of CREST: safe, 1-robust trajectories for shelves that move by themselves.
//
// No shelf enters a cell that another held a step earlier, so there is no following and no rotation. That makes
// the problem pebble motion on a graph, in which one pebble at a time steps into an empty cell.
package shelfplan

import (
	"context"
	"fmt"

	"crest/planner/internal/grid"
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
	s.planInTurn()
	repaired := s.repair()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !repaired {
		return nil, fmt.Errorf("%w: the shelf plan still has collisions", warehouse.ErrOutOfTime)
	}
	s.improve()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return s.paths, nil
}

// Feasible returns nil if a plan exists, and otherwise a *StuckError. It takes time linear in the floor's size.
func Feasible(problem Problem) error {
	if err := problem.checkEnds(problem.Starts, "starts"); err != nil {
		return err
	}
	if err := problem.checkEnds(problem.Goals, "must end"); err != nil {
		return err
	}
	regions := problem.Grid.Regions(problem.usable)
	for shelf, start := range problem.Starts {
		if regions[start] != regions[problem.Goals[shelf]] {
			return &StuckError{shelf, "has no way to its goal"}
		}
	}
	return nil
}

func (p Problem) usable(c grid.Cell) bool {
	return c != grid.None && !p.Grid.Wall[c] && (p.Forbidden == nil || !p.Forbidden[c])
}

func (p Problem) checkEnds(cells []grid.Cell, verb string) error {
	taken := make([]bool, p.Grid.Size())
	for shelf, cell := range cells {
		if !p.usable(cell) {
			return &StuckError{shelf, verb + " on a cell that shelves may not use"}
		}
		if taken[cell] {
			return &StuckError{shelf, fmt.Sprintf("%s on %v, as another shelf does", verb, p.Grid.At(cell))}
		}
		taken[cell] = true
	}
	return nil
}
