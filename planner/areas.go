package planner

import (
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/slots"
	"crest/planner/internal/wellformed"
	"crest/planner/warehouse"
)

// settled returns a checked scenario with its homes, and with a cell for each shelf that is sent to an area.
func settled(g *grid.Grid, scenario *warehouse.Scenario) (*warehouse.Scenario, error) {
	scenario = wellformed.WithHomes(scenario)
	if !slices.ContainsFunc(scenario.Shelves, func(s warehouse.Shelf) bool { return s.Area != "" }) {
		return scenario, nil
	}
	floor := newSlotFloor(g, scenario)
	chooser, shelves := slots.New(g, floor), slices.Clone(scenario.Shelves)
	for i, shelf := range scenario.Shelves {
		area := floor.Leaves(int32(i))
		if shelves[i].Area = ""; area == nil || chooser.HasChosen(int32(i)) || floor.Claimant(g.Index(shelf.At)) == int32(i) {
			continue
		}
		choices := chooser.Choose(int32(i), area)
		if choices == nil {
			return nil, &warehouse.InputError{Source: shelf.Source, Reason: fmt.Sprintf("area %q has no cell left that shelf %q can reach", area.Name, shelf.Name)}
		}
		for _, choice := range choices {
			to := g.At(choice.Cell)
			shelves[choice.Shelf].To = &to
		}
	}
	scenario.Shelves = shelves
	return scenario, nil
}

// slotFloor is a scenario before any shelf has moved. A shelf that is to leave for an area claims no cell.
type slotFloor struct {
	*warehouse.Scenario
	grid *grid.Grid
	// forbidden marks the homes, and the cells from which the lanes lead back to no shelf that has an area.
	forbidden []bool
	occupied  map[grid.Cell]bool
	claims    map[grid.Cell]int32
}

func newSlotFloor(g *grid.Grid, scenario *warehouse.Scenario) *slotFloor {
	f := &slotFloor{scenario, g, wellformed.Homes(g, scenario), map[grid.Cell]bool{}, map[grid.Cell]int32{}}
	regions, used := g.Regions(func(c grid.Cell) bool { return !f.forbidden[c] }), map[int32]bool{}
	for _, shelf := range scenario.Shelves {
		used[regions[g.Index(shelf.At)]] = used[regions[g.Index(shelf.At)]] || shelf.Area != ""
	}
	for c, region := range regions {
		f.forbidden[c] = !used[region]
	}
	for _, hasArea := range []bool{false, true} {
		for i, shelf := range scenario.Shelves {
			goal := g.Index(shelf.Goal())
			f.occupied[g.Index(shelf.At)] = true
			stays := hasArea && f.Claimant(goal) == grid.None && g.MayPlace(goal) && shelf.Area != "" && f.Floor.AreaNamed(shelf.Area).Contains(shelf.At)
			if stays || shelf.Area == "" {
				f.claims[goal] = int32(i)
			}
		}
	}
	return f
}

func (f *slotFloor) Forbids(c grid.Cell) bool    { return f.forbidden[c] }
func (f *slotFloor) IsOccupied(c grid.Cell) bool { return f.occupied[c] }
func (f *slotFloor) IsAwaited(grid.Cell) bool    { return false }

func (f *slotFloor) Precedes(int32, grid.Cell) bool { return false }

func (f *slotFloor) Claimant(c grid.Cell) int32 {
	if shelf, claimed := f.claims[c]; claimed {
		return shelf
	}
	return grid.None
}

func (f *slotFloor) Ends(shelf int32) (at, goal grid.Cell) {
	return f.grid.Index(f.Shelves[shelf].At), f.grid.Index(f.Shelves[shelf].Goal())
}

func (f *slotFloor) Leaves(shelf int32) *warehouse.Area {
	return f.Floor.AreaNamed(f.Shelves[shelf].Area)
}
