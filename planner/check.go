package planner

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/holds"
	"crest/planner/internal/wellformed"
	"crest/planner/warehouse"
)

// Check reports why a scenario is not well-formed (the paper's section III-C), in about linear time.
// The error joins one *warehouse.InputError for each of the first faults.
//
// Names must be unique, no two things may share a cell or a goal, and no shelf may start or end on a home.
// With the homes taken out, one part of each hall, within which the lanes lead everywhere, must hold the start and
// the goal of every shelf to move there, border on every home, and have parking for the robots with none.
// Other parts may hold shelves that stay. Whether the shelves have room to get past each other is left to Solve.
func Check(scenario *warehouse.Scenario) error { return wellformed.Check(scenario) }

// WithHomes returns a copy of a scenario that has passed Check, in which every robot has a Home unless it parks.
// The copy shares the floor and the shelves.
func WithHomes(scenario *warehouse.Scenario) *warehouse.Scenario {
	return wellformed.WithHomes(scenario)
}

// CutOff lists the open cells that the lanes cut off from the largest part of their hall: a robot could not get
// there, or not back.
func CutOff(floor *warehouse.Floor) (cells []warehouse.Cell) {
	if len(floor.Markings().Lanes) == 0 {
		return nil
	}
	g := grid.New(floor)
	for c, road := range holds.MainRoads(g, make([]bool, g.Size())) {
		if !road && !g.Wall[c] {
			cells = append(cells, g.At(grid.Cell(c)))
		}
	}
	return cells
}
