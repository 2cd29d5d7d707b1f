package planner

import (
	"crest/planner/internal/wellformed"
	"crest/planner/warehouse"
)

// Check reports why a scenario is not well-formed (the paper's section III-C), in time linear in its size.
// The error joins one *warehouse.InputError for each of the first faults.
//
// Names must be unique, no two things may share a cell or a goal, and no shelf may start or end on a home.
// With the homes taken out, one connected part of the floor must hold the start and the goal of every shelf
// to move, and border on every home. Other parts may hold shelves that stay.
// Whether the shelves have room to get past each other is left to Solve.
func Check(scenario *warehouse.Scenario) error { return wellformed.Check(scenario) }
