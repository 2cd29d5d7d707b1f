// Package shelfplan is stage one of CREST: safe, 1-robust trajectories for shelves that move by themselves.
//
// No shelf enters a cell that another held a step earlier, so there is no following and no rotation. That makes
// the problem pebble motion on a graph, in which one pebble at a time steps into an empty cell.
//
// Solve plans the shelves in turn, repairs collisions and improves the result. Where repair stalls, it takes the
// long plan of a complete solver and shortens that.
//
// Trajectories keep the lanes. A shelf may start on a no-place cell, and stay there, but otherwise only passes over one.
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
// In the order of steps, no other move comes between those of a passage over no-place cells.
// An error is a *StuckError, wraps warehouse.ErrOutOfTime, or is that of ctx.
func Solve(ctx context.Context, problem Problem, options Options) ([]Trajectory, error) {
	if err := Feasible(problem); err != nil {
		return nil, err
	}
	s := newSolver(ctx, problem.pinned(), options)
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
	return s.spread(s.paths), nil
}

func (p *Problem) forbids(c grid.Cell) bool { return p.Forbidden != nil && p.Forbidden[c] }

func (p *Problem) usable(c grid.Cell) bool { return c != grid.None && !p.Grid.Wall[c] && !p.forbids(c) }

// marked reports whether the floor has lanes or no-place cells.
func (p *Problem) marked() bool { return p.Grid.HasLanes() || p.Grid.NoPlace != nil }

// beside is Grid.Beside without the forbidden cells.
func (p *Problem) beside(c grid.Cell) [4]grid.Cell {
	beside := p.Grid.Beside[c]
	for heading, next := range beside {
		if next != grid.None && (p.forbids(c) || p.forbids(next)) {
			beside[heading] = grid.None
		}
	}
	return beside
}
