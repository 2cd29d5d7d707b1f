// Package carryplan turns a shelf plan into one of whole carries, and makes those few, short and straight.
//
// Stage one moves shelves as if they could stop and start for nothing. A real robot pays for each stop with a place,
// a trip and a lift, which take as long as a dozen moves. Here a shelf moves only when its whole way is free.
package carryplan

import (
	"cmp"
	"slices"

	"crest/planner/internal/depgraph"
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// Carry takes a shelf from the first cell of a way to the last, which is another. The way never changes.
type Carry struct {
	Shelf int32
	Way   []grid.Cell
}

// From is the cell of the lift.
func (c Carry) From() grid.Cell { return c.Way[0] }

// To is the cell of the place.
func (c Carry) To() grid.Cell { return c.Way[len(c.Way)-1] }

// Plan lists carries in an order in which each finds its way free of other shelves.
type Plan []Carry

// Split cuts a shelf plan into carries. Each goes as far as the order of visits to the cells then allows.
func Split(g *grid.Grid, paths []shelfplan.Trajectory) (plan Plan) {
	type stop struct{ step, shelf, left int32 }
	var stops []stop
	for shelf, path := range paths {
		for i := 1; i < len(path.Cells); i++ {
			if g.MayPlace(path.Cells[i]) {
				stops = append(stops, stop{path.Steps[i], int32(shelf), int32(path.Moves() - i)})
			}
		}
	}
	slices.SortStableFunc(stops, func(a, b stop) int { return cmp.Compare(a.step, b.step) })
	graph := depgraph.New(g, nil, paths)
	for _, due := range stops {
		if graph.Left(due.shelf) <= int(due.left) {
			continue
		}
		way := slices.AppendSeq([]grid.Cell{graph.At(due.shelf)}, graph.Segment(due.shelf))
		for !g.MayPlace(way[len(way)-1]) {
			way = way[:len(way)-1]
		}
		if graph.Advance(due.shelf, len(way)-1); way[0] != way[len(way)-1] {
			plan = append(plan, Carry{due.shelf, withoutLoops(way)})
		}
	}
	return plan
}

// withoutLoops cuts out each part of a way that comes back to the same cell.
func withoutLoops(way []grid.Cell) []grid.Cell {
	kept := way[:0]
	for _, cell := range way {
		if earlier := slices.Index(kept, cell); earlier >= 0 {
			kept = kept[:earlier]
		}
		kept = append(kept, cell)
	}
	return kept
}

// sortedBy returns the carries and their keys, both in the order of the keys.
func (p Plan) sortedBy(keys []int) (Plan, []int) {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	plan, sorted := make(Plan, len(p)), make([]int, len(p))
	for i, from := range order {
		plan[i], sorted[i] = p[from], keys[from]
	}
	return plan, sorted
}

// Needs returns, for each carry, the earlier ones that must come before it. Any order that keeps to those is a plan too.
// Two carries that only pass the same empty cell may come in either order.
func (p Plan) Needs() [][]int32 {
	type history struct {
		// changed is the last carry from or to the cell, or None, and passed are those that have crossed it since.
		changed int32
		passed  []int32
	}
	cells, needs := map[grid.Cell]*history{}, make([][]int32, len(p))
	for i, carry := range p {
		for _, cell := range carry.Way {
			h := cells[cell]
			if h == nil {
				h = &history{changed: grid.None}
				cells[cell] = h
			}
			if h.changed != grid.None {
				needs[i] = append(needs[i], h.changed)
			}
		}
		needs[i] = append(needs[i], cells[carry.To()].passed...)
		slices.Sort(needs[i])
		needs[i] = slices.Compact(needs[i])
		for _, cell := range carry.Way {
			if h := cells[cell]; cell == carry.From() || cell == carry.To() {
				h.changed, h.passed = int32(i), h.passed[:0]
			} else {
				h.passed = append(h.passed, int32(i))
			}
		}
	}
	return needs
}

// spread gives each carry one of at least so many slots, midway between the first and the last that its needs allow.
// It returns the plan in that order, with the slots and their number.
func (p Plan) spread(least int) (plan Plan, slots []int, count int) {
	needs, before, after, depth := p.Needs(), make([]int, len(p)), make([]int, len(p)), 0
	for i := range p {
		for _, need := range needs[i] {
			before[i] = max(before[i], before[need]+1)
		}
		depth = max(depth, before[i]+1)
	}
	count, slots = max(depth, least), make([]int, len(p))
	for i := len(p) - 1; i >= 0; i-- {
		for _, need := range needs[i] {
			after[need] = max(after[need], after[i]+1)
		}
		slots[i] = (before[i] + depth - after[i]) * count / (2 * depth)
	}
	plan, slots = p.sortedBy(slots)
	return plan, slots, count
}

// prices say what a robot spends on a move, on a turn with its stop, and on each carry besides its way.
type prices struct{ move, turn, carry int32 }

// pricesOf counts in half moves. The trip to a carry is taken to be a short one.
func pricesOf(t schedule.Timing) prices {
	const move, tripMoves, tripTurns, dearest = 2, 4, 3, 1 << 9
	price := func(time schedule.Time) int32 { return min((move*time+t.Move/2)/t.Move, dearest) }
	return prices{move, price(t.Turn), price(t.Lift + t.Place + tripMoves*t.Move + tripTurns*t.Turn)}
}

func (p prices) of(way []grid.Cell) int32 {
	price := p.carry + p.move*int32(len(way)-1)
	for i := 2; i < len(way); i++ {
		if way[i]-way[i-1] != way[i-1]-way[i-2] {
			price += p.turn
		}
	}
	return price
}
