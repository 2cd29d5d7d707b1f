package layout

import (
	"cmp"
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/holds"
	"crest/planner/internal/wellformed"
	"crest/planner/warehouse"
)

// Recruit lists up to most robots for a scenario that has passed planner.Check: its own, and then as many new ones as fit.
// The first so many make a fleet of that size, if there is one for each hall that has any now.
// New robots start on the site's parking. Where it has none, they get homes that cut no way, by a wall if they can.
func Recruit(scenario *warehouse.Scenario, most int, seed uint64) []warehouse.Robot {
	scenario = wellformed.WithHomes(scenario)
	g := grid.New(scenario.Floor)
	r := recruiter{Grid: g, scenario: scenario, halls: g.Halls(func(grid.Cell) bool { return true }), staffed: map[int32]bool{}}
	var first, others []warehouse.Robot
	names := map[string]bool{}
	for _, robot := range scenario.Robots {
		if hall := r.halls[g.Index(robot.At)]; r.staffed[hall] {
			others = append(others, robot)
		} else {
			first, r.staffed[hall] = append(first, robot), true
		}
		names[robot.Name] = true
	}
	robots, hasParking := append(first, others...), scenario.Floor.HasParking()
	places := r.homes
	if hasParking {
		places = r.spots
	}
	candidates, take := places(newDice(seed))
	for _, cell := range candidates {
		if len(robots) >= most || !take(g.Index(cell)) {
			continue
		}
		robot := warehouse.Robot{Name: fmt.Sprint("new", len(robots)+1), At: cell}
		for names[robot.Name] {
			robot.Name += "'"
		}
		if !hasParking {
			robot.Home = &cell
		}
		robots = append(robots, robot)
	}
	return robots[:min(len(robots), max(most, 0))]
}

type recruiter struct {
	*grid.Grid
	scenario *warehouse.Scenario
	halls    []int32
	// staffed marks the halls that have robots.
	staffed map[int32]bool
}

// vacant lists the cells of the staffed halls on which no robot starts, in a random order.
func (r recruiter) vacant(d dice) []warehouse.Cell {
	var cells, starts []warehouse.Cell
	for cell, hall := range r.halls {
		if r.staffed[hall] {
			cells = append(cells, r.At(grid.Cell(cell)))
		}
	}
	for _, robot := range r.scenario.Robots {
		starts = append(starts, robot.At)
	}
	return d.shuffled(without(cells, starts))
}

// spots returns the cells to try, and what takes one if its hall still has parking for another robot.
func (r recruiter) spots(d dice) ([]warehouse.Cell, func(grid.Cell) bool) {
	spots, room := holds.FindSpots(r.Grid, wellformed.Homes(r.Grid, r.scenario)), map[int32]int{}
	for cell, is := range spots.Is {
		if is {
			room[r.halls[cell]]++
		}
	}
	for _, robot := range r.scenario.Robots {
		if robot.Home == nil {
			room[r.halls[r.Index(robot.At)]]--
		}
	}
	return r.vacant(d), func(cell grid.Cell) bool {
		if !spots.Is[cell] {
			return false
		}
		room[r.halls[cell]]--
		return room[r.halls[cell]] >= 0
	}
}

// homes returns the cells to try, best first, and what takes one if it cuts no way.
func (r recruiter) homes(d dice) ([]warehouse.Cell, func(grid.Cell) bool) {
	site := r.scenario.Floor
	var used []warehouse.Cell
	goalAreas := map[string]bool{}
	for _, shelf := range r.scenario.Shelves {
		used, goalAreas[shelf.Area] = append(used, shelf.At, shelf.Goal()), true
	}
	// A home in an area or on a named cell takes a place that was meant for shelves.
	const inTheOpen, marked = 1, 2
	rank := make([]int, r.Size())
	for cell := range rank {
		if site.NameOf(r.At(grid.Cell(cell))) != "" {
			rank[cell] = marked
		} else if !slices.Contains(r.Beside[cell][:], grid.None) {
			rank[cell] = inTheOpen
		}
	}
	for _, area := range site.Markings().Areas {
		for cell := range area.Cells() {
			if rank[r.Index(cell)] = marked; goalAreas[area.Name] {
				used = append(used, cell)
			}
		}
	}
	cells := without(r.vacant(d), used)
	slices.SortStableFunc(cells, func(a, b warehouse.Cell) int { return cmp.Compare(rank[r.Index(a)], rank[r.Index(b)]) })
	kept := wellformed.Homes(r.Grid, r.scenario)
	floor := &holds.Floor{Grid: r.Grid, Kept: kept, Roads: holds.MainRoads(r.Grid, kept)}
	return cells, func(cell grid.Cell) bool { return r.MayPlace(cell) && floor.Take(cell) }
}
