package verify

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

// Bound holds lower bounds on a plan's measures.
type Bound struct {
	Cost     int `json:"cost_bound"`
	Makespan int `json:"makespan_bound"`
}

// LowerBound bounds every plan of a scenario that has passed planner.Check.
//
// The cost is each moved shelf's shortest carry with one lift and one place, plus the cheapest matching of
// empty trips, from starts and goals to the shelves. Any cell of a shelf's area may be its goal.
// The makespan is that cost spread evenly over the fleet, or the time that the hardest shelf takes alone if that is more.
func LowerBound(scenario *warehouse.Scenario, liftSteps int) Bound {
	g := grid.New(scenario.Floor)
	var starts []grid.Cell
	for _, robot := range scenario.Robots {
		starts = append(starts, g.Index(robot.At))
	}
	pickups, carries, goals := shortestCarries(g, scenario)
	if len(starts) == 0 || len(pickups) == 0 {
		return Bound{}
	}
	var bound Bound
	fromStarts := spread(g.Next, starts)
	for i, pickup := range pickups {
		carry := carries[i] + 2*liftSteps
		bound.Cost += carry
		bound.Makespan = max(bound.Makespan, int(max(fromStarts[pickup], 0))+carry)
	}
	bound.Cost += cheapestMatching(g, pickups, append(starts, goals...))
	bound.Makespan = max(bound.Makespan, (bound.Cost+len(starts)-1)/len(starts))
	return bound
}

// shortestCarries returns the start and the least distance of each shelf that must move, and all cells on which one may end.
func shortestCarries(g *grid.Grid, scenario *warehouse.Scenario) (pickups []grid.Cell, carries []int, goals []grid.Cell) {
	floor, ruler := scenario.Floor, ruler{grid: g, seen: make([]int32, g.Size())}
	boundFor := map[string][]grid.Cell{}
	for _, shelf := range scenario.Shelves {
		switch at, goal := g.Index(shelf.At), g.Index(shelf.Goal()); {
		case isGoal(floor, shelf, shelf.At):
		case shelf.Area != "":
			boundFor[shelf.Area] = append(boundFor[shelf.Area], at)
		default:
			pickups, carries, goals = append(pickups, at), append(carries, ruler.distance(at, goal)), append(goals, goal)
		}
	}
	if len(boundFor) > 0 {
		previous := reversed(g)
		for _, area := range floor.Markings().Areas {
			if boundFor[area.Name] == nil {
				continue
			}
			cells := placesIn(g, floor, &area)
			toArea := spread(previous, cells)
			for _, at := range boundFor[area.Name] {
				pickups, carries = append(pickups, at), append(carries, int(max(toArea[at], 0)))
			}
			goals = append(goals, cells...)
		}
	}
	slices.Sort(goals)
	return pickups, carries, slices.Compact(goals)
}

func placesIn(g *grid.Grid, floor *warehouse.Floor, area *warehouse.Area) (cells []grid.Cell) {
	for cell := range area.Cells() {
		if floor.IsOpen(cell) && floor.MayPlace(cell) {
			cells = append(cells, g.Index(cell))
		}
	}
	return cells
}

// reversed is g.Next with every lane turned round.
func reversed(g *grid.Grid) [][4]grid.Cell {
	previous := slices.Clone(g.Beside)
	for cell := range previous {
		for heading, other := range previous[cell] {
			if other != grid.None && g.Next[other][heading^2] == grid.None {
				previous[cell][heading] = grid.None
			}
		}
	}
	return previous
}

// spread returns each cell's distance from the nearest source, or -1 if there is no way.
func spread(next [][4]grid.Cell, sources []grid.Cell) []int32 {
	distance := slices.Repeat([]int32{-1}, len(next))
	for _, source := range sources {
		distance[source] = 0
	}
	for queue := slices.Clone(sources); len(queue) > 0; queue = queue[1:] {
		for _, cell := range next[queue[0]] {
			if cell != grid.None && distance[cell] < 0 {
				distance[cell], queue = distance[queue[0]]+1, append(queue, cell)
			}
		}
	}
	return distance
}

// ruler measures distances around walls and along lanes by A*. A step either nears the target or adds two to the estimate,
// so two stacks stand in for the priority queue.
type ruler struct {
	grid        *grid.Grid
	seen        []int32
	search      int32
	open, later []grid.Cell
}

// distance returns 0 if there is no way.
func (r *ruler) distance(from, to grid.Cell) int {
	r.search++
	r.open, r.later = append(r.open[:0], from), r.later[:0]
	for estimate := int(r.grid.Manhattan(from, to)); len(r.open) > 0; estimate += 2 {
		for len(r.open) > 0 {
			cell := r.open[len(r.open)-1]
			r.open = r.open[:len(r.open)-1]
			if cell == to {
				return estimate
			}
			if r.seen[cell] != r.search {
				r.seen[cell] = r.search
				r.expand(cell, to)
			}
		}
		r.open, r.later = r.later, r.open
	}
	return 0
}

func (r *ruler) expand(cell, to grid.Cell) {
	for _, next := range r.grid.Next[cell] {
		switch {
		case next == grid.None:
		case r.grid.Manhattan(next, to) < r.grid.Manhattan(cell, to):
			r.open = append(r.open, next)
		default:
			r.later = append(r.later, next)
		}
	}
}
