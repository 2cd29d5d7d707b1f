package sites

import (
	"slices"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Standing returns the site as it stands. Each shelf is on its cell, with a cell or an area to go to if a move is pending.
// Each robot is on its home or, on a floor with parking, where it now is. What is in a station is beside it.
func (c Contents) Standing() *warehouse.Scenario {
	if c.State == nil {
		return c.Site
	}
	return &warehouse.Scenario{Floor: c.Site.Floor, Robots: c.standingRobots(), Shelves: c.standingShelves()}
}

func (c Contents) standingRobots() []warehouse.Robot {
	floor := c.Site.Floor
	robots := convert(c.State.Robots, func(r fleet.RobotRecord) warehouse.Robot {
		return warehouse.Robot{Name: r.Name, At: r.Home, Vehicle: r.Vehicle}
	})
	if !floor.HasParking() {
		return robots
	}
	starts := newCellSet(floor, func(c warehouse.Cell) bool { return floor.StationOn(c) == nil })
	// Another may be standing where a removed robot comes back.
	for _, removed := range []bool{false, true} {
		for i, r := range c.State.Robots {
			if removed != (len(r.Clearance) == 0) {
				continue
			}
			if robots[i].At = starts.take(placeOf(&r)); !r.Parks {
				robots[i].Home = &r.Home
			}
		}
	}
	return robots
}

// placeOf is a robot's last confirmed cell, or the one on which it comes back.
func placeOf(r *fleet.RobotRecord) warehouse.Cell {
	if len(r.Clearance) == 0 {
		return r.Home
	}
	return r.Clearance[0].Cell
}

func (c Contents) standingShelves() (shelves []warehouse.Shelf) {
	cells, tasks := standingCells(c.Site.Floor, c.State), tasksOf(c.State)
	for i, s := range c.State.Shelves {
		shelf := warehouse.Shelf{Name: s.Name, At: cells[i], Facing: s.Facing}
		if s.Unchosen {
			shelf.Area = tasks[s.Name].area
		} else if shelf.At != s.Goal {
			shelf.To = &s.Goal
		}
		shelves = append(shelves, shelf)
	}
	return shelves
}

// standingCells has the cell of each shelf. No scenario has one in a station, so such a shelf gets the nearest free cell.
func standingCells(floor *warehouse.Floor, state *fleet.State) []warehouse.Cell {
	handlers, free := handlersOf(state), newCellSet(floor, func(c warehouse.Cell) bool { return !isStations(floor, c) })
	cells := convert(state.Shelves, func(s fleet.ShelfRecord) warehouse.Cell { return handlers.cellOf(&s) })
	free.add(cells...)
	for _, r := range state.Robots {
		free.add(holdsOf(&r)...)
	}
	for i, cell := range cells {
		if isStations(floor, cell) {
			cells[i] = free.take(cell)
		}
	}
	return cells
}

// handlers has, for each shelf that is or may be on a lift, the robot.
type handlers map[string]fleet.RobotRecord

func handlersOf(state *fleet.State) handlers {
	found := handlers{}
	for _, r := range state.Robots {
		if shelf := handledBy(&r); shelf != "" {
			found[shelf] = r
		}
	}
	return found
}

// handledBy names the shelf that a robot holds, is cleared to lift or may have lifted, or is empty.
func handledBy(r *fleet.RobotRecord) string {
	lift := slices.IndexFunc(r.Clearance, func(g fleet.Grant) bool { return g.Action == drive.Lift })
	switch {
	case r.Load != "":
		return r.Load
	case lift >= 0:
		return r.Clearance[lift].Shelf
	case r.MayHold != "":
		return r.MayHold
	}
	return r.Retry
}

// cellOf puts a carried shelf with its robot, as another may by now rest where it was lifted.
func (h handlers) cellOf(s *fleet.ShelfRecord) warehouse.Cell {
	if r := h[s.Name]; r.Load == s.Name && len(r.Clearance) > 0 {
		return r.Clearance[0].Cell
	}
	return s.At
}
