// Package regroup gives stranded robots their ways home, on which the paper's Theorem 1 relies.
package regroup

import (
	"cmp"
	"context"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// Fleet is a schedule's robots, of which only some may be given steps.
type Fleet struct {
	*schedule.Schedule
	CanMove func(robot int) bool
	Seed    uint64
}

// Stranded lists the robots that can move, and whose routes end away from home.
func (f Fleet) Stranded() []int {
	var robots []int
	for robot := range f.Robots {
		if f.CanMove(robot) && f.Robots[robot].Stranded() {
			robots = append(robots, robot)
		}
	}
	return robots
}

// InTurn plans for one robot at a time while that helps, and reports whether all have a way.
func (f Fleet) InTurn() bool {
	for left := f.Stranded(); len(left) > 0; {
		before := len(left)
		if left = slices.DeleteFunc(left, f.SendHome); len(left) == before {
			return false
		}
	}
	return true
}

// Together brings home robots that are in each other's way. Empty robots that may not follow one
// another are the same puzzle as stage one, so its solver serves.
func (f Fleet) Together() bool {
	movers, problem := f.puzzle()
	ways, err := shelfplan.Solve(context.Background(), problem, shelfplan.Options{Seed: f.Seed, Effort: shelfplan.Quick})
	if err != nil {
		return false
	}
	type move struct {
		step  int32
		robot int
		cells []grid.Cell
	}
	var moves []move
	for i, way := range ways {
		for first, last := 1, 1; last < len(way.Cells); last++ {
			if f.Grid.MayStop(way.Cells[last]) {
				moves, first = append(moves, move{way.Steps[first], movers[i], way.Cells[first : last+1]}), last+1
			}
		}
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.step, b.step) })
	for _, next := range moves {
		f.ExtendOver(next.robot, next.cells...)
	}
	return f.InTurn()
}

func (f Fleet) puzzle() (movers []int, problem shelfplan.Problem) {
	floor := *f.Grid
	floor.NoPlace = floor.NoStop
	problem = shelfplan.Problem{Grid: &floor, Forbidden: slices.Clone(f.Closed)}
	taken := map[grid.Cell]bool{}
	for _, r := range f.Robots {
		taken[r.Home] = true
	}
	for robot := range f.Robots {
		r := &f.Robots[robot]
		if len(r.Route) == 0 {
			continue
		}
		goal := r.Home
		if goal == grid.None {
			open := func(c grid.Cell) bool { return !f.Closed[c] }
			goal = f.Grid.Nearest(r.Last(), open, func(c grid.Cell) bool { return f.IsSpot(c) && !taken[c] })
			taken[goal] = true
		}
		if f.CanMove(robot) && !r.IsVisiting() && goal != grid.None && !f.Closed[r.Last()] && !f.Closed[goal] {
			movers, problem.Starts, problem.Goals = append(movers, robot), append(problem.Starts, r.Last()), append(problem.Goals, goal)
		} else {
			// It stays there, though its cell need not be closed.
			problem.Forbidden[r.Last()] = true
		}
	}
	return movers, problem
}
