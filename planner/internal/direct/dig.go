package direct

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
	"crest/planner/internal/schedule"
)

// What a dig counts, in moves, for shifting a shelf and for leaving one where it hinders.
const (
	pendingToll   = 10
	settledToll   = 25
	goalToll      = 8
	cutToll       = 8
	forecourtToll = 50
)

// digger finds the ways that cross other shelves.
type digger struct {
	*ways
	// trench is the way that is being cleared.
	trench marks
	open   minheap.Heap
	// visited counts the cells that its searches take.
	visited int
	// circuits are the parts of a floor with lanes within which a shelf can come back. It is nil until needed.
	circuits []int32
	// Balks, unless it is nil, is asked before each dig for a delivery, and may make the round Stuck instead.
	Balks func() bool
}

// leadsBack reports whether a shelf that is carried from one cell to another could return.
// All that lies between the two then could too.
func (g *digger) leadsBack(from, to grid.Cell) bool {
	if !g.Grid.HasLanes() || g.barred[from] {
		return true
	}
	if g.circuits == nil {
		g.circuits = g.Grid.Regions(func(c grid.Cell) bool { return !g.barred[c] })
	}
	return g.circuits[from] == g.circuits[to]
}

// cheapestWay returns the way from a cell that costs least, with tolls for the shelves on it, and that cost.
// It avoids one shelf. least bounds the cost from a cell on; exit is that of ending there, or None if it may not.
func (g *digger) cheapestWay(from grid.Cell, avoid int32, least, exit func(grid.Cell) int32) (way []grid.Cell, cost int32) {
	spent, parent := &g.ahead, &g.behind
	spent.reset(g.Grid.Size())
	parent.reset(g.Grid.Size())
	spent.set(from, 0)
	parent.set(from, grid.None)
	end, cost := grid.Cell(grid.None), int32(schedule.Never)
	g.open = g.open[:0]
	for g.open.Push(0, from); len(g.open) > 0 && g.open.Least() < int64(cost); g.visited++ {
		here := g.open.Pop()
		if extra := exit(here); extra != grid.None && spent.get(here)+extra < cost {
			end, cost = here, spent.get(here)+extra
		}
		for _, next := range &g.Grid.Next[here] {
			if next == grid.None || g.barred[next] {
				continue
			}
			toll := g.toll(next, avoid)
			if total := spent.get(here) + 1 + toll; toll != grid.None && (!spent.has(next) || total < spent.get(next)) {
				spent.set(next, total)
				parent.set(next, here)
				g.open.Push(int64(total+least(next)), next)
			}
		}
	}
	for ; end != grid.None; end = parent.get(end) {
		way = append(way, end)
	}
	slices.Reverse(way)
	return way, cost
}

func (g *digger) toll(c grid.Cell, avoid int32) int32 {
	switch shelf := g.Occupant[c]; {
	case shelf == grid.None:
		return 0
	case shelf == avoid || g.Shelves[shelf].Fixed:
		return grid.None
	case shelf == g.wanted.Get(c):
		return settledToll
	default:
		return pendingToll
	}
}

// wayOut returns the way from a blocker to a spare cell off the trench, or nil, and its cost.
func (g *digger) wayOut(blocker, shelf int32) ([]grid.Cell, int32) {
	at := g.Shelves[blocker]
	far := g.Grid.Manhattan(at.At, at.Goal)
	return g.cheapestWay(at.At, shelf, func(grid.Cell) int32 { return 0 }, func(c grid.Cell) int32 {
		if g.Occupant[c] != grid.None || g.trench.has(c) || !g.Grid.MayPlace(c) || !g.leadsBack(at.At, c) {
			return grid.None
		}
		// Going toward its goal is not wasted. The sum is never negative, as the search needs.
		extra := max(g.Grid.Manhattan(c, at.Goal)-far+cutToll, 0)
		if g.wanted.Get(c) != grid.None {
			extra += goalToll
		}
		if g.IsForecourt(c) {
			extra += forecourtToll
		}
		if _, sides := g.arcs(c, allShelves); sides > 1 {
			extra += cutToll
		}
		return extra
	})
}

// dig moves the shelves on a way aside and delivers the shelf, or changes nothing. It parks none on a spared cell.
func (d *Direct) dig(shelf int32, way []grid.Cell, spared ...grid.Cell) bool {
	return d.digFor(shelf, way, spared, func() bool { return d.shift(shelf, d.Shelves[shelf].Goal) })
}

// digFor is dig for a shelf whose own errand take commits.
func (d *Direct) digFor(shelf int32, way, spared []grid.Cell, take func() bool) bool {
	d.trench.reset(d.Grid.Size())
	for _, cell := range slices.Concat(way, spared) {
		d.trench.set(cell, 0)
	}
	mark := d.Mark()
	d.shifted, d.lifted, d.crossed = d.shifted[:0], d.lifted[:0], d.crossed[:0]
	occupied := func(c grid.Cell) bool { return d.Occupant[c] != grid.None }
	ok := true
	for ok && slices.ContainsFunc(way[1:], occupied) {
		ok = d.clearOne(shelf, way[1:])
	}
	if !ok || !take() {
		d.Rollback(mark)
		return false
	}
	d.Keep()
	if d.readRobots(); !slices.Contains(d.shifted, shelf) {
		d.Notice(shelf)
	}
	for _, moved := range d.shifted {
		if at := d.Shelves[moved]; at.At == at.Goal {
			d.queue.overtake(at.Rank)
		}
		d.moved(moved)
	}
	for _, aside := range d.lifted {
		d.asides = append(d.asides, schedule.Aside{Shelf: aside, For: shelf})
	}
	d.keepCrossed(shelf)
	d.digs++
	return true
}

// clearOne leaves one shelf fewer in the trench. If others stand in a blocker's way out,
// each takes the place of the next.
func (d *Direct) clearOne(shelf int32, trench []grid.Cell) bool {
	var best []grid.Cell
	least := int32(schedule.Never)
	for _, cell := range trench {
		blocker := d.Occupant[cell]
		if blocker == grid.None {
			continue
		}
		// One that is aside for another move would only have to come out again.
		returns := !d.IsPutBack(blocker) || d.Shelves[blocker].Rank == d.Shelves[shelf].Rank
		if goal := d.Shelves[blocker].Goal; returns && !d.trench.has(goal) && d.passable(goal, allShelves) &&
			d.sealed(blocker) == grid.None && d.length(cell, goal, allShelves) != grid.None {
			return d.shift(blocker, goal)
		}
		if way, cost := d.wayOut(blocker, shelf); cost < least {
			best, least = way, cost
		}
	}
	for free, i := len(best)-1, len(best)-2; i >= 0; i-- {
		if blocker := d.Occupant[best[i]]; blocker != grid.None {
			if !d.shift(blocker, best[free]) {
				return false
			}
			if free = i; d.trench.has(best[i]) {
				break
			}
		}
	}
	return best != nil
}

func (d *Direct) shift(shelf int32, to grid.Cell) bool {
	if !slices.Contains(d.shifted, shelf) {
		d.shifted = append(d.shifted, shelf)
		if at := d.Shelves[shelf]; at.At == at.Goal {
			d.lifted = append(d.lifted, shelf)
		}
	}
	d.evict(d.Shelves[shelf].At)
	return d.give(schedule.Errand{Shelf: shelf, To: to}, grid.None)
}
