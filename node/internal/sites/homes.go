package sites

import (
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/planner"
	"crest/planner/warehouse"
)

// homesOf has the home that a site by itself gives each robot, which is nil for one that parks.
func homesOf(site *warehouse.Scenario) map[string]*warehouse.Cell {
	homes := map[string]*warehouse.Cell{}
	// The site of a backup may have been written by anyone.
	if planner.Check(site) == nil {
		site = planner.WithHomes(site)
	}
	for _, r := range site.Robots {
		if homes[r.Name] = r.Home; r.Home == nil && !site.Floor.HasParking() {
			homes[r.Name] = &r.At
		}
	}
	return homes
}

// holdsOf lists the cells that a robot has to itself for good, and that no shelf may enter.
func holdsOf(r *fleet.RobotRecord) (cells []warehouse.Cell) {
	if !r.Parks {
		cells = append(cells, r.Home)
	}
	if r.SentTo != nil {
		cells = append(cells, *r.SentTo)
	}
	return cells
}

// chooseHomes gives a home to each robot that has none on a floor with no parking, by where the store has everything.
// Such a robot's record has the cell near which that should be.
func (e *editor) chooseHomes() {
	floor := e.site.Floor
	if floor.HasParking() || !slices.ContainsFunc(e.state.Robots, func(r fleet.RobotRecord) bool { return r.Parks }) {
		return
	}
	trial := e.homeTrial()
	if err := planner.Check(trial); err != nil {
		e.conflictsOf(err, "robots")
		// Those faults may be any robot's or shelf's, and must not be told twice.
		e.toldOfWhole = true
		for _, r := range e.state.Robots {
			e.disputed[r.Name] = e.disputed[r.Name] || r.Parks
		}
		return
	}
	known := byName(e.stored.State.Robots, robotRecordName)
	for i, chosen := range planner.WithHomes(trial).Robots {
		if r := &e.state.Robots[i]; r.Parks {
			if known[r.Name] != nil || *chosen.Home != r.Home {
				e.change("robot %s gets the home %s; give it a home in the file to choose another", r.Name, floor.Describe(*chosen.Home))
			}
			r.Home, r.Parks = *chosen.Home, false
		}
	}
}

// homeTrial is the site in which the planner is to choose. Shelves stand in for what else keeps a cell from being a home.
func (e *editor) homeTrial() *warehouse.Scenario {
	floor, trial := e.site.Floor, pinned(e.standing(), e.state)
	starts, standIns := newCellSet(floor, floor.IsOpen), newCellSet(floor, floor.MayPlace)
	for _, s := range trial.Shelves {
		standIns.add(s.At, s.Goal())
	}
	for _, r := range e.state.Robots {
		if !r.Parks {
			starts.add(r.Home)
			standIns.add(r.Home)
		}
	}
	for _, c := range e.claims() {
		switch {
		case !c.clashesWith(claim{use: home, edited: true}):
		case standIns.isFree(c.cell):
			// No file can give a name a line break.
			trial.Shelves = append(trial.Shelves, warehouse.Shelf{Name: fmt.Sprintln(c.cell), At: standIns.take(c.cell)})
		case !floor.MayPlace(c.cell):
			starts.add(c.cell)
		}
	}
	for i, r := range e.state.Robots {
		if r.Parks {
			trial.Robots[i].At = starts.take(r.Home)
		}
	}
	mend(trial, nil)
	return trial
}
