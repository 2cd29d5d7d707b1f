package wellformed

import (
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/holds"
	"crest/planner/warehouse"
)

func (c *checker) checkConnections() {
	if len(c.Robots) == 0 {
		if i := slices.IndexFunc(c.Shelves, moves); i >= 0 {
			c.fault(c.Shelves[i].Source, "shelf %q must move, but there is no robot", c.Shelves[i].Name)
		}
		return
	}
	var p *parts
	if g := grid.New(c.Floor); c.Floor.HasParking() {
		p = c.divide(g)
		c.checkParking(p)
	} else {
		p = c.chooseHomes(g)
	}
	for _, robot := range c.Robots {
		c.checkWayHome(p, robot)
	}
	for _, shelf := range c.Shelves {
		c.checkCarry(p, shelf)
	}
	for _, station := range c.Floor.Markings().Stations {
		c.checkStation(p, station)
	}
}

// checkStation sees that a shelf can get from the work of a station's hall into its queue, and from the station back.
func (c *checker) checkStation(p *parts, station warehouse.Station) {
	cells := station.Cells()
	head, tail := p.Index(cells[0]), p.Index(cells[len(cells)-1])
	in, out := false, false
	for heading, next := range p.Next[head] {
		previous := p.Previous(tail, heading)
		in, out = in || previous != grid.None && p.isWork(previous), out || next != grid.None && p.isWork(next)
	}
	switch {
	case p.work[p.hall[head]] == grid.None:
	case !in:
		c.fault(station.Source, "station %q has no way in: no cell from which robots could enter its queue on %v is joined to the rest of the floor", station.Name, p.At(tail))
	case !out:
		c.fault(station.Source, "station %q has no way out: it needs a free side, besides that of its queue, which is joined to the rest of the floor", station.Name)
	}
}

func (c *checker) checkWayHome(p *parts, robot warehouse.Robot) {
	at := p.Index(robot.At)
	hold := p.workCell[p.hall[at]]
	if robot.Home != nil {
		if hold = p.Index(*robot.Home); p.isShutIn(hold) {
			c.fault(robot.Source, "robot %q cannot reach the rest of the floor from %s: %s",
				robot.Name, c.Floor.Describe(*robot.Home), c.barrier(p, hold, p.workCell[p.hall[hold]]))
			return
		}
	}
	switch {
	case hold == grid.None || at == hold:
	case p.hall[at] != p.hall[hold]:
		c.fault(robot.Source, "robot %q cannot reach its home %s from %s: walls cut it off", robot.Name, c.Floor.Describe(*robot.Home), c.Floor.Describe(robot.At))
	case p.HasLanes() && !p.isWork(at) && p.DistancesTo(hold)[at] == grid.Unreachable:
		c.fault(robot.Source, "robot %q cannot reach the rest of the floor from %s: one-way lanes cut it off", robot.Name, c.Floor.Describe(robot.At))
	}
}

func (c *checker) checkCarry(p *parts, shelf warehouse.Shelf) {
	at := c.Floor.Describe(shelf.At)
	switch from, to, cut := p.cutFor(shelf); {
	case !cut:
	case from == to:
		c.fault(shelf.Source, "the robots cannot reach shelf %q on %s: walls cut it off", shelf.Name, at)
	case to != p.goalOf(shelf):
		c.fault(shelf.Source, "the robots cannot reach shelf %q on %s: %s", shelf.Name, at, c.barrier(p, from, to))
	case shelf.Area != "":
		c.fault(shelf.Source, "shelf %q cannot reach area %q from %s: %s", shelf.Name, shelf.Area, at, c.barrier(p, from, to))
	default:
		c.fault(shelf.Source, "shelf %q cannot reach its goal %s from %s: %s", shelf.Name, c.Floor.Describe(shelf.Goal()), at, c.barrier(p, from, to))
	}
}

// checkParking finds the robots with no home for which their hall has no spot.
func (c *checker) checkParking(p *parts) {
	if !slices.ContainsFunc(c.Robots, func(r warehouse.Robot) bool { return r.Home == nil }) {
		return
	}
	room, robots := map[int32]int{}, map[int32]int{}
	if spots := holds.FindSpots(p.Grid, p.homes); spots != nil {
		for cell, is := range spots.Is {
			if is {
				room[p.hall[cell]]++
			}
		}
	}
	for _, robot := range c.Robots {
		if hall := p.hall[p.Index(robot.At)]; robot.Home == nil {
			if robots[hall]++; robots[hall] > room[hall] {
				c.fault(robot.Source, "robot %q has no home, and the parking in its reach has room for %d without blocking a way; "+
					"give it a home, or the site more parking", robot.Name, room[hall])
			}
		}
	}
}

// barrier says what lies between two cells that no ways around the homes join.
func (c *checker) barrier(p *parts, from, to grid.Cell) string {
	if p.hall[from] != p.hall[to] {
		return "walls cut it off"
	}
	if c.count >= listedFaults {
		return "" // The fault is only counted, so spare the search.
	}
	home := p.lastHome(from, to)
	i := slices.IndexFunc(c.Robots, func(r warehouse.Robot) bool { return r.Home != nil && p.Index(*r.Home) == home })
	if i < 0 && home != grid.None {
		return fmt.Sprintf("the way leads over a station's cell %s, which only its visitors may use", c.Floor.Describe(p.At(home)))
	} else if i < 0 {
		return "one-way lanes cut it off"
	}
	return fmt.Sprintf("homes cut the floor; move the home of robot %q on %s%s", c.Robots[i].Name, c.Floor.Describe(p.At(home)), cite(c.Robots[i].Source))
}
