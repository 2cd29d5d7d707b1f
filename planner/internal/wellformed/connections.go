package wellformed

import (
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

// parts divides the floor twice: by walls into halls, and by walls and homes into regions.
type parts struct {
	*grid.Grid
	// hall is nil until a fault needs it.
	hall, region []int32
	// work is the region where the robots work, or grid.None. workCell is one of its cells.
	work     int32
	workCell grid.Cell
}

func (c *checker) checkConnections() {
	if len(c.Robots) == 0 {
		if i := slices.IndexFunc(c.Shelves, moves); i >= 0 {
			c.fault(c.Shelves[i].Source, "shelf %q must move, but there is no robot", c.Shelves[i].Name)
		}
		return
	}
	g := grid.New(c.Floor)
	home := make([]bool, g.Size())
	for _, robot := range c.Robots {
		home[g.Index(robot.At)] = true
	}
	p := &parts{Grid: g, region: g.Regions(func(cell grid.Cell) bool { return !home[cell] })}
	p.chooseWork(c.Scenario)
	for _, robot := range c.Robots {
		if at := g.Index(robot.At); p.work != grid.None && !slices.Contains(p.beside(at), p.work) {
			c.fault(robot.Source, "robot %q cannot reach the rest of the floor from %v: %s", robot.Name, robot.At, c.barrier(p, at, p.workCell))
		}
	}
	for _, shelf := range c.Shelves {
		from, to := g.Index(shelf.At), g.Index(shelf.Goal())
		switch {
		case from == to:
		case p.region[from] != p.region[to]:
			c.fault(shelf.Source, "shelf %q cannot reach its goal %v from %v: %s", shelf.Name, shelf.Goal(), shelf.At, c.barrier(p, from, to))
		case p.region[from] != p.work:
			c.fault(shelf.Source, "the robots cannot reach shelf %q on %v: %s", shelf.Name, shelf.At, c.barrier(p, from, p.workCell))
		}
	}
}

// beside lists the regions that border on a home, each once.
func (p *parts) beside(home grid.Cell) []int32 {
	var regions []int32
	for _, next := range p.Next[home] {
		if next != grid.None && p.region[next] != grid.None && !slices.Contains(regions, p.region[next]) {
			regions = append(regions, p.region[next])
		}
	}
	return regions
}

// chooseWork picks, of the regions beside a home, the one with most shelves to move, then most homes, then most cells.
// If any choice makes the scenario well-formed, this one does.
func (p *parts) chooseWork(scenario *warehouse.Scenario) {
	const shelves, homes, cells = 0, 1, 2
	counts := make([][3]int, slices.Max(p.region)+1)
	for _, region := range p.region {
		if region != grid.None {
			counts[region][cells]++
		}
	}
	for _, shelf := range scenario.Shelves {
		if moves(shelf) {
			counts[p.region[p.Index(shelf.At)]][shelves]++
		}
	}
	for _, robot := range scenario.Robots {
		for _, region := range p.beside(p.Index(robot.At)) {
			counts[region][homes]++
		}
	}
	p.work, p.workCell = grid.None, p.Index(scenario.Robots[0].At)
	for region, count := range counts {
		if count[homes] > 0 && (p.work == grid.None || slices.Compare(count[:], counts[p.work][:]) > 0) {
			p.work = int32(region)
		}
	}
	if p.work != grid.None {
		p.workCell = grid.Cell(slices.Index(p.region, p.work))
	}
}

// barrier says what lies between two cells that no way around the homes joins.
func (c *checker) barrier(p *parts, from, to grid.Cell) string {
	if p.hall == nil {
		p.hall = p.Regions(func(grid.Cell) bool { return true })
	}
	if p.hall[from] != p.hall[to] {
		return "walls cut it off"
	}
	if c.count >= listedFaults {
		return "" // The fault is only counted, so spare the search.
	}
	home := p.lastHome(from, to)
	robot := c.homes[p.At(home)]
	return fmt.Sprintf("homes cut the floor; move the home of robot %q on %v%s", robot.Name, robot.At, cite(robot.Source))
}

// lastHome finds a way between two cells of one hall that crosses the fewest homes, and returns the last of those.
func (p *parts) lastHome(from, to grid.Cell) grid.Cell {
	type arrival struct{ cell, via grid.Cell }
	seen := make([]bool, p.Size())
	seen[from] = true
	for level := []arrival{{from, from}}; len(level) > 0; {
		var beyond []arrival
		for i := 0; i < len(level); i++ {
			here := level[i]
			if here.cell == to {
				return here.via
			}
			for _, next := range p.Next[here.cell] {
				switch {
				case next == grid.None || seen[next]:
					continue
				case p.region[next] == grid.None:
					beyond = append(beyond, arrival{next, next})
				default:
					level = append(level, arrival{next, here.via})
				}
				seen[next] = true
			}
		}
		level = beyond
	}
	return from
}
