package verify

import (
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
// empty trips, from homes and goals to the shelves. The makespan is that cost spread evenly over the fleet,
// or the time that the hardest shelf takes alone if that is more.
func LowerBound(scenario *warehouse.Scenario, liftSteps int) Bound {
	g := grid.New(scenario.Floor)
	var homes, pickups, goals []grid.Cell
	for _, robot := range scenario.Robots {
		homes = append(homes, g.Index(robot.At))
	}
	for _, shelf := range scenario.Shelves {
		if shelf.Goal() != shelf.At {
			pickups, goals = append(pickups, g.Index(shelf.At)), append(goals, g.Index(shelf.Goal()))
		}
	}
	if len(homes) == 0 || len(pickups) == 0 {
		return Bound{}
	}
	var bound Bound
	fromHomes := newTransport(g)
	fromHomes.updateDistances(homes)
	ruler := ruler{grid: g, seen: make([]int32, g.Size())}
	for i, pickup := range pickups {
		carry := ruler.distance(pickup, goals[i]) + 2*liftSteps
		bound.Cost += carry
		bound.Makespan = max(bound.Makespan, int(fromHomes.distance[pickup])+carry)
	}
	bound.Cost += cheapestMatching(g, pickups, append(homes, goals...))
	bound.Makespan = max(bound.Makespan, (bound.Cost+len(homes)-1)/len(homes))
	return bound
}

// ruler measures distances around walls by A*. A step either nears the target or adds two to the estimate,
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
