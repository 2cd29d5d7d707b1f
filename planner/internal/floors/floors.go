// Package floors makes large and walled scenarios for tests and benchmarks, and the pillars of package layout.
package floors

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"crest/planner/warehouse"
)

// Walls says which cells of a floor are walls.
type Walls func(warehouse.Cell) bool

// Open has no wall.
func Open(warehouse.Cell) bool { return false }

// Pillars has a pillar of one cell every 8 cells.
func Pillars(c warehouse.Cell) bool { return PillarsEvery(8)(c) }

// Halls has a long wall every 64 cells, both ways, with a door 8 cells wide in each side of a hall.
func Halls(c warehouse.Cell) bool {
	wall := func(across, along int) bool { return across%64 == 56 && along%64/8 != 3 }
	return wall(c.X, c.Y) || wall(c.Y, c.X)
}

// Build puts walls on a scenario's floor, but not on or beside the rim, where layout.Named has the homes.
// It drops the shelves that would start or end in one.
func (walls Walls) Build(scenario *warehouse.Scenario) *warehouse.Scenario {
	floor := scenario.Floor
	for y := 2; y < floor.Height()-2; y++ {
		for x := 2; x < floor.Width()-2; x++ {
			if cell := (warehouse.Cell{X: x, Y: y}); walls(cell) {
				floor.SetWall(cell, true)
			}
		}
	}
	scenario.Shelves = slices.DeleteFunc(scenario.Shelves, func(s warehouse.Shelf) bool {
		return !floor.IsOpen(s.At) || !floor.IsOpen(s.Goal())
	})
	return scenario
}

// OneMove is a square floor with one robot, which carries one shelf from corner to corner.
func OneMove(side int) *warehouse.Scenario {
	return &warehouse.Scenario{
		Floor:   warehouse.NewFloor(side, side),
		Robots:  []warehouse.Robot{{Name: "r0"}},
		Shelves: []warehouse.Shelf{{Name: "s0", At: warehouse.Cell{X: 2, Y: 2}, To: &warehouse.Cell{X: side - 2, Y: side - 2}}},
	}
}

// Chain is a square floor on which each shelf goes to the next one's place, and the last to the first's.
// The shelves fill it from the top, so many cells apart and in a random order, and the robots line its left side.
func Chain(side, robots, shelves, apart int, walls Walls) *warehouse.Scenario {
	scenario := walls.Build(&warehouse.Scenario{Floor: warehouse.NewFloor(side, side)})
	for i := range robots {
		scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: fmt.Sprint("r", i), At: warehouse.Cell{Y: i * side / robots}})
	}
	var places []warehouse.Cell
	for i, inRow := 0, (side-4)/apart; len(places) < shelves; i++ {
		if place := (warehouse.Cell{X: 2 + i%inRow*apart, Y: 2 + i/inRow*apart}); !walls(place) {
			places = append(places, place)
		}
	}
	rand.New(rand.NewPCG(1, 0)).Shuffle(shelves, func(i, j int) { places[i], places[j] = places[j], places[i] })
	for i, place := range places {
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i), At: place, To: &places[(i+1)%shelves]})
	}
	return scenario
}
