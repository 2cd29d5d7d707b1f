package verify

import (
	"math"
	"slices"

	"crest/planner/internal/grid"
)

// transport is a minimum-cost flow along the floor's own edges, by successive shortest paths.
// It finds the cost of the cheapest matching with no table of distances, which would be quadratic.
type transport struct {
	grid *grid.Grid
	// edges lead against the lanes, as the flow runs from the end of a trip to its start.
	edges [][4]grid.Cell
	// flow[c][h] is the net flow from c in heading h.
	flow grid.Paged[[4]int32]
	// distance is each cell's distance from the nearest unmatched source, where a step against the flow costs -1.
	// It never falls, and serves as the potential of the next search.
	distance []int32
	// free counts the unmatched sinks on each cell.
	free  []int32
	tried []bool
	// buckets[r] lists the cells whose distance rises by r.
	buckets [][]grid.Cell
}

func newTransport(g *grid.Grid) *transport {
	size := g.Size()
	return &transport{
		grid: g, edges: reversed(g), flow: grid.NewPaged(size, [4]int32{}),
		distance: make([]int32, size), free: make([]int32, size), tried: make([]bool, size),
	}
}

// cheapestMatching gives each source a sink of its own and returns the least total distance from the sinks to the sources.
func cheapestMatching(g *grid.Grid, sources, sinks []grid.Cell) int {
	t := newTransport(g)
	for _, sink := range sinks {
		t.free[sink]++
	}
	total := 0
	for sources = slices.Clone(sources); len(sources) > 0; {
		t.updateDistances(sources)
		nearest := int32(grid.Unreachable)
		for _, sink := range sinks {
			if t.free[sink] > 0 {
				nearest = min(nearest, t.distance[sink])
			}
		}
		if nearest == grid.Unreachable {
			break
		}
		clear(t.tried)
		unmatched := len(sources)
		sources = slices.DeleteFunc(sources, func(source grid.Cell) bool { return t.push(source, nearest) })
		total += int(nearest) * (unmatched - len(sources))
	}
	return total
}

// step returns the cell to which more flow may go, or grid.None. Undoing a flow is allowed in either direction.
func (t *transport) step(cell grid.Cell, heading int) (next grid.Cell, cost int32) {
	if t.flow.Get(cell)[heading] < 0 {
		return t.grid.Beside[cell][heading], -1
	}
	return t.edges[cell][heading], 1
}

// updateDistances is Dijkstra's search on reduced costs, with a bucket for each rise in distance.
func (t *transport) updateDistances(sources []grid.Cell) {
	rise := slices.Repeat([]int32{math.MaxInt32}, len(t.distance))
	for _, source := range sources {
		rise[source] = 0
	}
	t.buckets = append(t.buckets[:0], slices.Clone(sources))
	for level := int32(0); int(level) < len(t.buckets); level++ {
		for i := 0; i < len(t.buckets[level]); i++ {
			if cell := t.buckets[level][i]; rise[cell] == level {
				t.relax(cell, rise)
			}
		}
	}
	for cell, amount := range rise {
		t.distance[cell] += amount
		if amount == math.MaxInt32 {
			t.distance[cell] = grid.Unreachable
		}
	}
}

func (t *transport) relax(cell grid.Cell, rise []int32) {
	for heading := range 4 {
		next, cost := t.step(cell, heading)
		if next == grid.None {
			continue
		}
		if via := rise[cell] + t.distance[cell] + cost - t.distance[next]; via < rise[next] {
			for int(via) >= len(t.buckets) {
				t.buckets = append(t.buckets, nil)
			}
			rise[next], t.buckets[via] = via, append(t.buckets[via], next)
		}
	}
}

// push sends one unit along a shortest path to a free sink at the given distance, if it finds one.
func (t *transport) push(cell grid.Cell, nearest int32) bool {
	if t.free[cell] > 0 && t.distance[cell] == nearest {
		t.free[cell]--
		return true
	}
	t.tried[cell] = true
	for heading := range 4 {
		if next, cost := t.step(cell, heading); next != grid.None && !t.tried[next] && t.distance[next] == t.distance[cell]+cost && t.push(next, nearest) {
			t.flow.At(cell)[heading]++
			t.flow.At(next)[heading^2]--
			t.tried[cell] = false
			return true
		}
	}
	return false
}
