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
	return impossible(s.Grid, p.homes, starts, indexes(s.Grid, goals))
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
