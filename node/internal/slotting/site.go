package slotting

import (
	"slices"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/planner"
	"crest/planner/warehouse"
)

// Site is a warehouse with every shelf in its place.
type Site struct {
	Floor   *warehouse.Floor
	Shelves []Shelf
	// Robots counts those that work.
	Robots int
	// Barred are the cells that no shelf may enter, such as homes.
	Barred []warehouse.Cell
}

// Shelf has a cell of its own. A Fixed one is left there.
type Shelf struct {
	Name  string
	At    warehouse.Cell
	Fixed bool
}

// OfScenario takes a scenario that has passed planner.Check. The shelves that it moves are left to it.
func OfScenario(scenario *warehouse.Scenario) Site {
	site := Site{Floor: scenario.Floor, Robots: len(scenario.Robots)}
	for _, robot := range planner.WithHomes(scenario).Robots {
		if robot.Home != nil {
			site.Barred = append(site.Barred, *robot.Home)
		}
	}
	for _, s := range scenario.Shelves {
		site.Shelves = append(site.Shelves, Shelf{s.Name, s.Goal(), s.Area != "" || s.Goal() != s.At})
	}
	return site
}

// OfView takes a fleet as it will be when its running jobs are done, and gives the fleet's own counts.
func OfView(floor *warehouse.Floor, view *fleet.View) (site Site, counts []Count) {
	site = Site{Floor: floor, Barred: slices.Clone(view.Closed)}
	for _, robot := range view.Robots {
		if !robot.Parks {
			site.Barred = append(site.Barred, robot.Home)
		}
		if robot.SentTo != nil {
			site.Barred = append(site.Barred, *robot.SentTo)
		}
		if robot.State != fleet.RobotOutOfService && robot.State != fleet.RobotRemoved {
			site.Robots++
		}
	}
	background := map[uint64]bool{}
	for _, job := range view.Jobs {
		background[job.ID] = job.Background
	}
	for _, s := range view.Shelves {
		site.Shelves = append(site.Shelves, Shelf{s.Name, s.Goal, s.State == fleet.ShelfBlocked || background[s.Job]})
		counts = append(counts, Count{Shelf: s.Name, Visits: float64(s.Visited)})
	}
	return site, counts
}

// chooseStations returns the named stations in the floor's order, or all.
func chooseStations(floor *warehouse.Floor, names []string) (chosen []warehouse.Station, err error) {
	var known []string
	wanted := map[string]bool{}
	for _, name := range names {
		wanted[document.Name(name)] = true
	}
	for _, station := range floor.Markings().Stations {
		if known = append(known, station.Name); len(names) == 0 || wanted[station.Name] {
			chosen = append(chosen, station)
		}
	}
	if len(known) == 0 {
		return nil, badInput("the site has no stations, so no cell is nearer than another")
	}
	for _, name := range names {
		if floor.StationNamed(document.Name(name)) == nil {
			return nil, badInput("there is no station %q%s", name, document.NewSpeller(known).Hint(name))
		}
	}
	return chosen, nil
}

// chooseAreas returns the named areas, or else the one called storage. With neither, it returns those that are
// at least half full of shelves, and anywhere is true: shelves outside them may then change places too.
func chooseAreas(floor *warehouse.Floor, names []string, hasShelf func(warehouse.Cell) bool) (areas []*warehouse.Area, anywhere bool, err error) {
	var known []string
	for _, area := range floor.Markings().Areas {
		known = append(known, area.Name)
	}
	if len(names) == 0 && slices.Contains(known, "storage") {
		names = []string{"storage"}
	}
	for _, name := range names {
		area := floor.AreaNamed(document.Name(name))
		if areas = append(areas, area); area == nil {
			return nil, false, badInput("there is no area %q%s", name, document.NewSpeller(known).Hint(name))
		}
	}
	if len(names) > 0 {
		return areas, false, nil
	}
	for _, name := range known {
		area, excess := floor.AreaNamed(name), 0
		for cell := range area.Cells() {
			if hasShelf(cell) {
				excess++
			} else if floor.IsOpen(cell) {
				excess--
			}
		}
		if excess >= 0 {
			areas = append(areas, area)
		}
	}
	return areas, true, nil
}
