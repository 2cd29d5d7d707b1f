// Package plantest makes shelf plans for tests.
package plantest

import (
	"math/rand/v2"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

// Wander returns a safe, 1-robust plan in which shelves walk at random. It has more detours, revisits and
// shared cells than stage one would leave. forbidden may be nil.
func Wander(g *grid.Grid, forbidden []bool, starts []grid.Cell, steps int32, random *rand.Rand) []shelfplan.Trajectory {
	const taken = 1 << 30
	plan, freeFrom, headings := make([]shelfplan.Trajectory, len(starts)), make([]int32, g.Size()), make([]int, len(starts))
	for shelf, cell := range starts {
		plan[shelf], freeFrom[cell] = shelfplan.Trajectory{Cells: []grid.Cell{cell}, Steps: []int32{0}}, taken
	}
	for step := int32(1); step <= steps; step++ {
		for shelf := range plan {
			if random.IntN(2) == 0 {
				headings[shelf] = random.IntN(4)
			}
			path := &plan[shelf]
			here := path.Cells[path.Moves()]
			if next := g.Next[here][headings[shelf]]; next != grid.None && freeFrom[next] <= step && (forbidden == nil || !forbidden[next]) {
				freeFrom[here], freeFrom[next] = step+1, taken
				path.Cells, path.Steps = append(path.Cells, next), append(path.Steps, step)
			}
		}
	}
	return plan
}

// Draw returns the trajectory that leaves a cell at step 0 and takes one step for each of
// the letters E, N, W and S. A dot is a wait.
func Draw(g *grid.Grid, x, y int, moves string) shelfplan.Trajectory {
	headings := map[rune]grid.Heading{'E': grid.East, 'N': grid.North, 'W': grid.West, 'S': grid.South}
	path := shelfplan.Trajectory{Cells: []grid.Cell{g.Index(warehouse.Cell{X: x, Y: y})}, Steps: []int32{0}}
	for i, letter := range moves {
		if heading, moving := headings[letter]; moving {
			path.Cells, path.Steps = append(path.Cells, g.Next[path.Cells[path.Moves()]][heading]), append(path.Steps, int32(i+1))
		}
	}
	return path
}
