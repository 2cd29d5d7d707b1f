package live

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

// Impossible returns a shelf that could not get from its start to its goal even with no cell closed and every
// robot at work, or None. The starts are distinct, as are the goals, and none is on a wall or a home.
func Impossible(floor *warehouse.Floor, homes, starts, goals []warehouse.Cell) int {
	g := grid.New(floor)
	return impossible(g, indexes(g, homes), indexes(g, starts), indexes(g, goals))
}

// Impossible is the function of that name, for this Planner's floor as committed work leaves it.
func (p *Planner) Impossible(goals []warehouse.Cell) int {
	s := p.schedule
	starts := make([]grid.Cell, len(goals))
	for shelf := range starts {
		starts[shelf] = s.Shelves[shelf].At
	}
	var homes []grid.Cell
	for _, h := range p.holds {
		if h.home != None {
			homes = append(homes, h.home)
		}
	}
	return impossible(s.Grid, homes, starts, indexes(s.Grid, goals))
}

func impossible(g *grid.Grid, homes, starts, goals []grid.Cell) int {
	problem := shelfplan.Problem{Grid: g, Forbidden: make([]bool, g.Size()), Starts: starts, Goals: goals}
	for _, home := range homes {
		problem.Forbidden[home] = true
	}
	return culprit(shelfplan.Feasible(problem))
}

func indexes(g *grid.Grid, cells []warehouse.Cell) []grid.Cell {
	numbers := make([]grid.Cell, len(cells))
	for i, cell := range cells {
		numbers[i] = g.Index(cell)
	}
	return numbers
}

// Reach tells where a shelf could be carried if it were the only one.
type Reach struct {
	floor   *warehouse.Floor
	grid    *grid.Grid
	regions []int32
	leads   map[question]bool
}

// question asks whether a region leads to a cell's, or to an area.
type question struct {
	from, to int32
	area     string
}

// NewReach takes a floor with its homes.
func NewReach(floor *warehouse.Floor, homes []warehouse.Cell) *Reach {
	g := grid.New(floor)
	isHome := make([]bool, g.Size())
	for _, home := range indexes(g, homes) {
		isHome[home] = true
	}
	return &Reach{floor, g, g.Regions(func(c grid.Cell) bool { return !isHome[c] }), map[question]bool{}}
}

// Leads reports whether there is a way from an open cell to another or, if an area is named, to one of its own.
func (r *Reach) Leads(from, to warehouse.Cell, area string) bool {
	g, within := r.grid, r.floor.AreaNamed(area)
	asked := question{from: r.regions[g.Index(from)], area: area}
	ends := func(c grid.Cell) bool { return g.MayPlace(c) && within.Contains(g.At(c)) }
	if within == nil {
		asked.to = r.regions[g.Index(to)]
		ends = func(c grid.Cell) bool { return r.regions[c] == asked.to }
	}
	if _, known := r.leads[asked]; !known {
		r.leads[asked] = g.Nearest(g.Index(from), func(c grid.Cell) bool { return r.regions[c] != None }, ends) != None
	}
	return r.leads[asked]
}
