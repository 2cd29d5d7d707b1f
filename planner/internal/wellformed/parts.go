package wellformed

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/holds"
	"crest/planner/warehouse"
)

// parts divides the floor twice: by walls into halls, and by walls, lanes and homes into regions.
type parts struct {
	*grid.Grid
	floor        *warehouse.Floor
	homes        []bool
	hall, region []int32
	// work is the region of each hall where its robots work, or grid.None. workCell is one of its cells.
	work     []int32
	workCell []grid.Cell
}

func (c *checker) divide(g *grid.Grid) *parts {
	p := &parts{Grid: g, floor: c.Floor, homes: Homes(g, c.Scenario), hall: g.Halls(func(grid.Cell) bool { return true })}
	p.region = g.Regions(func(cell grid.Cell) bool { return !p.homes[cell] })
	p.chooseWork(c.Scenario)
	return p
}

func (p *parts) isWork(c grid.Cell) bool {
	return p.region[c] != grid.None && p.region[c] == p.work[p.hall[c]]
}

// isShutIn reports whether a home lacks a way to the work of its hall, or a way back.
func (p *parts) isShutIn(home grid.Cell) bool {
	work := p.work[p.hall[home]]
	return work != grid.None && !slices.Contains(p.beside(home), work)
}

// beside lists the regions that a robot can enter from a home and come back from, each once.
func (p *parts) beside(home grid.Cell) []int32 {
	var regions []int32
	for _, next := range p.Next[home] {
		if next == grid.None || p.region[next] == grid.None || slices.Contains(regions, p.region[next]) {
			continue
		}
		for heading := range 4 {
			if previous := p.Previous(home, heading); previous != grid.None && p.region[previous] == p.region[next] {
				regions = append(regions, p.region[next])
				break
			}
		}
	}
	return regions
}

// chooseWork picks, of each hall's regions, the one with most shelves to move, then most homes, then most cells.
// If any choice makes the scenario well-formed, this one does. Where robots park it is the largest, which has the spots.
func (p *parts) chooseWork(scenario *warehouse.Scenario) {
	const parking, shelves, homes, cells = 0, 1, 2, 3
	counts, first := make([][4]int, slices.Max(p.region)+1), make([]grid.Cell, slices.Max(p.region)+1)
	for c, region := range slices.Backward(p.region) {
		if region != grid.None {
			counts[region][cells], first[region] = counts[region][cells]+1, grid.Cell(c)
		}
	}
	for _, shelf := range scenario.Shelves {
		if moves(shelf) {
			counts[p.region[p.Index(shelf.At)]][shelves]++
		}
	}
	homeless := map[int32]bool{}
	for _, robot := range scenario.Robots {
		if robot.Home == nil {
			homeless[p.hall[p.Index(robot.At)]] = true
			continue
		}
		for _, region := range p.beside(p.Index(*robot.Home)) {
			counts[region][homes]++
		}
	}
	if len(homeless) > 0 && p.floor.HasParking() {
		for c, road := range holds.MainRoads(p.Grid, p.homes) {
			if road && homeless[p.hall[c]] {
				counts[p.region[c]][parking] = 1
			}
		}
	}
	halls := int(slices.Max(p.hall) + 1)
	p.work, p.workCell = slices.Repeat([]int32{grid.None}, halls), slices.Repeat([]grid.Cell{grid.None}, halls)
	for region, count := range counts {
		hall := p.hall[first[region]]
		if (count[homes] > 0 || homeless[hall]) && (p.work[hall] == grid.None || slices.Compare(count[:], counts[p.work[hall]][:]) > 0) {
			p.work[hall], p.workCell[hall] = int32(region), first[region]
		}
	}
}

// cutFor returns two cells that a shelf's move needs to have in one region, if they are not.
// The second is the first if the shelf's hall has no work.
func (p *parts) cutFor(shelf warehouse.Shelf) (from, to grid.Cell, cut bool) {
	from, to = p.Index(shelf.At), p.goalOf(shelf)
	switch {
	case from == to:
		return from, to, false
	case p.region[from] != p.region[to]:
		return from, to, true
	case p.work[p.hall[from]] == grid.None:
		return from, from, true
	}
	return from, p.workCell[p.hall[from]], !p.isWork(from)
}

// goalOf returns a shelf's goal or, for an area, the cell of it that is best joined to the shelf's.
func (p *parts) goalOf(shelf warehouse.Shelf) grid.Cell {
	from, goal := p.Index(shelf.At), p.Index(shelf.Goal())
	area := p.floor.AreaNamed(shelf.Area)
	if area == nil || area.Contains(shelf.At) && p.MayPlace(from) {
		return goal
	}
	for cell := range area.Cells() {
		switch c := p.Index(cell); {
		case p.region[c] == grid.None || !p.MayPlace(c):
		case p.region[c] == p.region[from]:
			return c
		case goal == from || p.hall[c] == p.hall[from]:
			goal = c
		}
	}
	return goal
}

// lastHome finds a way between two cells of one hall that crosses the fewest homes, and returns the last of those.
// If that way has none, it looks at the way back, which lanes may make another. With none there it returns None.
func (p *parts) lastHome(from, to grid.Cell) grid.Cell {
	if home := p.lastHomeOnWay(from, to); home != grid.None {
		return home
	}
	return p.lastHomeOnWay(to, from)
}

func (p *parts) lastHomeOnWay(from, to grid.Cell) grid.Cell {
	type arrival struct{ cell, via grid.Cell }
	seen := make([]bool, p.Size())
	seen[from] = true
	for level := []arrival{{from, grid.None}}; len(level) > 0; {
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
				case p.homes[next] && next != to:
					beyond = append(beyond, arrival{next, next})
				default:
					level = append(level, arrival{next, here.via})
				}
				seen[next] = true
			}
		}
		level = beyond
	}
	return grid.None
}
