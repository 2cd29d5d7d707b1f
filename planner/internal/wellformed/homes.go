package wellformed

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/holds"
	"crest/planner/warehouse"
)

// WithHomes returns a copy of a scenario that has passed Check, in which every robot has a Home unless it parks.
func WithHomes(scenario *warehouse.Scenario) *warehouse.Scenario {
	c := newChecker(scenario)
	if !c.Floor.HasParking() && slices.ContainsFunc(c.Robots, func(r warehouse.Robot) bool { return r.Home == nil }) {
		c.chooseHomes(grid.New(c.Floor))
	}
	return c.Scenario
}

// Homes marks the cells that robots have as their Home, and those of the stations, over which no way leads either.
func Homes(g *grid.Grid, scenario *warehouse.Scenario) []bool {
	homes := make([]bool, g.Size())
	copy(homes, g.Bay)
	for _, robot := range scenario.Robots {
		if robot.Home != nil {
			homes[g.Index(*robot.Home)] = true
		}
	}
	return homes
}

// chooseHomes gives every robot that has no Home its start, or else a cell nearby. It returns the floor's parts.
func (c *checker) chooseHomes(g *grid.Grid) *parts {
	taken, used := Homes(g, c.Scenario), make([]bool, g.Size())
	for _, shelf := range c.Shelves {
		used[g.Index(shelf.At)], used[g.Index(shelf.Goal())] = true, true
	}
	for _, area := range c.goalAreas() {
		if c.isTight(area) {
			for cell := range area.Cells() {
				used[g.Index(cell)] = true
			}
		}
	}
	onStart := map[grid.Cell]int{}
	for i := range c.Robots {
		r := &c.Robots[i]
		if at := g.Index(r.At); r.Home == nil && !taken[at] && !used[at] && g.MayStop(at) {
			home := r.At
			r.Home, onStart[at] = &home, i
		}
	}
	p := c.divide(g)
	for round := 0; c.giveUpStarts(p, onStart, round); round++ {
		p = c.divide(g)
	}
	if !slices.ContainsFunc(c.Robots, func(r warehouse.Robot) bool { return r.Home == nil }) {
		return p
	}
	floor := &holds.Floor{Grid: g, Kept: Homes(g, c.Scenario), Roads: make([]bool, g.Size())}
	for cell := range floor.Roads {
		floor.Roads[cell] = p.isWork(grid.Cell(cell))
	}
	for i := range c.Robots {
		if c.Robots[i].Home == nil {
			c.chooseHome(&c.Robots[i], floor, used)
		}
	}
	return c.divide(g)
}

// giveUpStarts takes the homes from the robots whose starts cut a shelf's way, or else from those that are shut in.
// It reports whether there were any.
func (c *checker) giveUpStarts(p *parts, onStart map[grid.Cell]int, round int) bool {
	before := len(onStart)
	giveUp := func(cell grid.Cell) {
		if robot, is := onStart[cell]; is {
			c.Robots[robot].Home = nil
			delete(onStart, cell)
		}
	}
	// Each search covers the floor. Twice as many in each round keep a wall of robots from taking a round apiece.
	searches := 1 << min(round/4, 16)
	for _, shelf := range c.Shelves {
		if from, to, cut := p.cutFor(shelf); cut && p.hall[from] == p.hall[to] && searches > 0 {
			giveUp(p.lastHome(from, to))
			searches--
		}
	}
	if len(onStart) < before {
		return true
	}
	for _, robot := range c.Robots {
		if robot.Home != nil && p.isShutIn(p.Index(*robot.Home)) {
			giveUp(p.Index(*robot.Home))
		}
	}
	for _, robot := range c.Robots {
		if len(onStart) == before && robot.Home != nil && p.isShutIn(p.Index(*robot.Home)) {
			giveUp(p.lastHome(p.Index(*robot.Home), p.workCell[p.hall[p.Index(*robot.Home)]]))
		}
	}
	return len(onStart) < before
}

// chooseHome prefers a cell by a wall, and then any that is in no area to which a shelf is sent.
func (c *checker) chooseHome(robot *warehouse.Robot, floor *holds.Floor, used []bool) {
	byWall := func(cell grid.Cell) bool { return slices.Contains(floor.Beside[cell][:], grid.None) }
	unwanted := func(cell grid.Cell) bool {
		return !slices.ContainsFunc(c.goalAreas(), func(a *warehouse.Area) bool { return a.Contains(floor.At(cell)) })
	}
	anywhere := func(grid.Cell) bool { return true }
	for _, preferred := range []func(grid.Cell) bool{func(cell grid.Cell) bool { return byWall(cell) && unwanted(cell) }, unwanted, anywhere} {
		fits := func(cell grid.Cell) bool {
			return !used[cell] && floor.MayPlace(cell) && preferred(cell) && floor.Take(cell)
		}
		if cell := floor.Nearest(floor.Index(robot.At), anywhere, fits); cell != grid.None {
			home := floor.At(cell)
			robot.Home = &home
			return
		}
	}
	c.fault(robot.Source, "robot %q cannot have its home where it starts, on %s, and no other cell is free and out of the way; "+
		"give it a home, or the site an area for parking", robot.Name, c.Floor.Describe(robot.At))
}

// isTight reports whether an area would be too small if the robots that start in it had their homes there.
func (c *checker) isTight(area *warehouse.Area) bool {
	needed, goals := 0, map[warehouse.Cell]bool{}
	for _, shelf := range c.Shelves {
		if goals[shelf.Goal()] = goals[shelf.Goal()] || shelf.Area == ""; shelf.Area == area.Name {
			needed++
		}
	}
	for _, robot := range c.Robots {
		goals[*cmp.Or(robot.Home, &robot.At)] = true
	}
	return c.roomIn(area, func(cell warehouse.Cell) bool { return goals[cell] }) < needed
}

func (c *checker) roomIn(area *warehouse.Area, taken func(warehouse.Cell) bool) int {
	free := map[warehouse.Cell]bool{}
	for cell := range area.Cells() {
		if c.Floor.IsOpen(cell) && c.Floor.MayPlace(cell) && !taken(cell) {
			free[cell] = true
		}
	}
	return len(free)
}

// goalAreas lists the areas to which shelves are sent.
func (c *checker) goalAreas() []*warehouse.Area {
	if c.areas == nil {
		c.areas = []*warehouse.Area{}
		for _, shelf := range c.Shelves {
			if area := c.Floor.AreaNamed(shelf.Area); area != nil && !slices.Contains(c.areas, area) {
				c.areas = append(c.areas, area)
			}
		}
	}
	return c.areas
}
