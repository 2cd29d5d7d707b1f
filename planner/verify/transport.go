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
	// flow[c][h] is the net flow from c in heading h.
	flow grid.Paged[[4]int32]
	// distance is each cell's distance from the nearest unmatched source, where a step against the flow costs -1.
	// It never falls, and serves as the potential of the next search.
	distance []int32
	free     []bool
	tried    []bool
}

func newTransport(g *grid.Grid) *transport {
	size := g.Size()
	return &transport{grid: g, flow: grid.NewPaged(size, [4]int32{}), distance: make([]int32, size), free: make([]bool, size), tried: make([]bool, size)}
}

// cheapestMatching gives each source a sink of its own and returns the least total distance.
func cheapestMatching(g *grid.Grid, sources, sinks []grid.Cell) int {
	t := newTransport(g)
	for _, sink := range sinks {
		t.free[sink] = true
	}
	total := 0
	for sources = slices.Clone(sources); len(sources) > 0; {
		t.updateDistances(sources)
		nearest := int32(grid.Unreachable)
		for _, sink := range sinks {
			if t.free[sink] {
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

func (t *transport) cost(cell grid.Cell, heading int) int32 {
	if t.flow.Get(cell)[heading] < 0 {
		return -1
	}
	return 1
}

// updateDistances is Dijkstra's search on reduced costs, with a bucket for each rise in distance.
func (t *transport) updateDistances(sources []grid.Cell) {
	rise := slices.Repeat([]int32{math.MaxInt32}, len(t.distance))
	for _, source := range sources {
		rise[source] = 0
	}
	// A reduced cost is 0, 1 or 2, so three buckets serve in turn.
	buckets := [3][]grid.Cell{slices.Clone(sources)}
	for level := int32(0); len(buckets[0])+len(buckets[1])+len(buckets[2]) > 0; level++ {
		bucket := &buckets[level%3]
		for len(*bucket) > 0 {
			cell := (*bucket)[len(*bucket)-1]
			*bucket = (*bucket)[:len(*bucket)-1]
			for heading, next := range t.grid.Next[cell] {
				if next == grid.None || rise[cell] != level {
					continue
				}
				if via := level + t.distance[cell] + t.cost(cell, heading) - t.distance[next]; via < rise[next] {
					rise[next] = via
					buckets[via%3] = append(buckets[via%3], next)
				}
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

// push sends one unit along a shortest path to a free sink at the given distance, if it finds one.
func (t *transport) push(cell grid.Cell, nearest int32) bool {
	if t.free[cell] && t.distance[cell] == nearest {
		t.free[cell] = false
		return true
	}
	t.tried[cell] = true
	for heading, next := range t.grid.Next[cell] {
		if next != grid.None && !t.tried[next] && t.distance[next] == t.distance[cell]+t.cost(cell, heading) && t.push(next, nearest) {
			t.flow.At(cell)[heading]++
			t.flow.At(next)[heading^2]--
			t.tried[cell] = false
			return true
		}
	}
	return false
}
