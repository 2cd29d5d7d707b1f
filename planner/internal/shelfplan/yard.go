package shelfplan

// Moves of the reduced puzzle, made on the marked floor.

import (
	"context"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
	"crest/planner/internal/shelfplan/pebble"
)

// maxEntrances and maxYardWork bound the memory of a sequence, and the cells that its searches visit.
const (
	maxEntrances = 1 << 22
	maxYardWork  = 1 << 28
)

// yard carries one shelf at a time, and records the sequence.
type yard struct {
	Problem
	// on is the shelf on each cell, or None, and at is its inverse.
	on       []int32
	at       []grid.Cell
	sequence []entrance
	work     int

	// seen has the number of the last search that reached each cell, and parent the cell from which it did.
	seen, parent []int32
	searches     int32
	open         minheap.Heap
}

func newYard(p Problem) *yard {
	size := p.Grid.Size()
	y := &yard{
		Problem: p, on: slices.Repeat([]int32{grid.None}, size), at: slices.Clone(p.Starts),
		seen: make([]int32, size), parent: make([]int32, size),
	}
	for shelf, start := range p.Starts {
		y.on[start], y.sequence = int32(shelf), append(y.sequence, entrance{int32(shelf), start})
	}
	return y
}

func (y *yard) empty(c grid.Cell) bool { return y.on[c] == grid.None }

// carry takes the shelf on the first cell of a way to the last.
func (y *yard) carry(way []grid.Cell) {
	shelf, end := y.on[way[0]], way[len(way)-1]
	y.on[way[0]], y.on[end], y.at[shelf] = grid.None, shelf, end
	for _, cell := range way[1:] {
		y.sequence = append(y.sequence, entrance{shelf, cell})
	}
}

// way returns the way along the lanes, through passable cells, to a wanted one, or nil.
// Of those that have the fewest shelves on them it is the shortest.
func (y *yard) way(from grid.Cell, passable, wanted func(grid.Cell) bool) (way []grid.Cell) {
	const shelfCost = 1 << 32
	y.searches++
	y.seen[from], y.parent[from], y.open = y.searches, grid.None, y.open[:0]
	for y.open.Push(0, from); len(y.open) > 0; y.work++ {
		cost := y.open.Least() + 1
		cell := y.open.Pop()
		if wanted(cell) {
			for ; cell != grid.None; cell = y.parent[cell] {
				way = append(way, cell)
			}
			slices.Reverse(way)
			return way
		}
		// The price is for entering a cell, from whichever side, so the first way to it is the cheapest.
		for _, next := range y.Grid.Next[cell] {
			if !y.usable(next) || y.seen[next] == y.searches || !passable(next) {
				continue
			}
			if y.seen[next], y.parent[next] = y.searches, cell; y.empty(next) {
				y.open.Push(cost, next)
			} else {
				y.open.Push(cost+shelfCost, next)
			}
		}
	}
	return nil
}

func only(cell grid.Cell) func(grid.Cell) bool { return func(c grid.Cell) bool { return c == cell } }

// usher brings as many shelves as it can off no-place cells and into the regions of their goals. It pushes aside the
// shelves that are in those regions already.
func (y *yard) usher() {
	regions := y.Grid.Regions(y.usable)
	for progress := true; progress; {
		progress = false
		for shelf, goal := range y.Goals {
			there := func(c grid.Cell) bool { return regions[c] == regions[goal] && y.Grid.MayPlace(c) }
			if from := y.at[shelf]; from != goal && !there(from) && y.work < maxYardWork {
				way := y.way(from, func(c grid.Cell) bool { return y.empty(c) || there(c) }, func(c grid.Cell) bool { return y.empty(c) && there(c) })
				y.push(way)
				progress = progress || way != nil
			}
		}
	}
}

// push moves each shelf on a way up to the next one's cell, and the last to the end.
func (y *yard) push(way []grid.Cell) {
	end := len(way) - 1
	for i := end - 1; i >= 0; i-- {
		if !y.empty(way[i]) {
			y.carry(way[i : end+1])
			end = i
		}
	}
}

// follow makes the moves of a solution of the reduced puzzle. It takes a shelf's run of moves by one free way if
// there is any, which often spares the rotations.
func (y *yard) follow(ctx context.Context, moves []entrance) error {
	for len(moves) > 0 && ctx.Err() == nil {
		shelf, run := moves[0].shelf, 1
		for run < len(moves) && moves[run].shelf == shelf {
			run++
		}
		if way := y.way(y.at[shelf], y.empty, only(moves[run-1].cell)); way != nil {
			y.carry(way)
		} else {
			for _, move := range moves[:run] {
				if y.hop(y.at[shelf], move.cell); len(y.sequence) > maxEntrances {
					break
				}
			}
		}
		if moves = moves[run:]; len(y.sequence) > maxEntrances || y.work > maxYardWork {
			return pebble.ErrLimit
		}
	}
	return ctx.Err()
}

// hop takes a shelf over an edge of the reduced puzzle, and leaves all others where they are.
func (y *yard) hop(from, to grid.Cell) {
	way := y.way(from, y.usable, only(to))
	if !slices.ContainsFunc(way[1:], func(c grid.Cell) bool { return !y.empty(c) }) {
		y.carry(way)
		return
	}
	// The edge runs the other way, so it closes a ring.
	back := y.way(to, func(c grid.Cell) bool { return c == from || !y.Grid.MayPlace(c) }, only(from))
	y.rotate(append(way, back[1:len(back)-1]...), len(way)-1)
}

// rotate takes the first shelf of a ring forward to an empty cell beyond the others, which each go once round.
func (y *yard) rotate(ring []grid.Cell, end int) {
	// Positions count on into the second lap. The shelf in front comes first.
	var at, target []int
	for i := end - 1; i >= 0; i-- {
		if !y.empty(ring[i]) {
			at, target = append(at, i), append(target, i+len(ring))
		}
	}
	target[len(target)-1] = end
	ring = slices.Concat(ring, ring)
	for !slices.Equal(at, target) {
		for k, from := range at {
			for i := from + 1; i <= target[k] && y.empty(ring[i]); i++ {
				if y.Grid.MayPlace(ring[i]) {
					at[k] = i
				}
			}
			y.carry(ring[from : at[k]+1])
		}
	}
}
