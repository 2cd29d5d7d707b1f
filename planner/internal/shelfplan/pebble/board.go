package pebble

import (
	"context"
	"slices"

	"crest/planner/internal/grid"
)

// maxMoves bounds the memory of a solution.
const maxMoves = 1 << 23

// board is one connected part of a puzzle, with its own numbers for cells and pebbles.
type board struct {
	next [][]int32
	// cellNames and pebbleNames give the puzzle's numbers.
	cellNames   []grid.Cell
	pebbleNames []int
	// on[c] is the pebble on cell c, or none; at is its inverse. wanted and goal are the same for the end.
	on, at       []int32
	wanted, goal []int32
	moves        []Move

	ctx context.Context
	// work is the number of cells that searches may still visit.
	work int64
	// seen, parent and wave belong to the latest flood.
	seen, parent, wave []int32
	floods             int32
}

func newBoard(next [][4]grid.Cell, cells []grid.Cell, local []int32) *board {
	size := len(cells)
	b := &board{
		next: make([][]int32, size), cellNames: cells, on: filled(size, none), wanted: filled(size, none),
		seen: make([]int32, size), parent: make([]int32, size),
	}
	links := make([]int32, 0, 4*size)
	for c, cell := range cells {
		first := len(links)
		for _, beside := range next[cell] {
			if beside != none {
				links = append(links, local[beside])
			}
		}
		b.next[c] = links[first:]
	}
	return b
}

func filled(size int, value int32) []int32 { return slices.Repeat([]int32{value}, size) }

func (b *board) add(name int, start, goal int32) {
	b.on[start], b.wanted[goal] = int32(len(b.at)), int32(len(b.at))
	b.pebbleNames, b.at, b.goal = append(b.pebbleNames, name), append(b.at, start), append(b.goal, goal)
}

func (b *board) holes() int32       { return int32(len(b.on) - len(b.at)) }
func (b *board) empty(c int32) bool { return b.on[c] == none }
func anywhere(int32) bool           { return true }

// spent returns the reason to stop, if there is one.
func (b *board) spent() error {
	if b.work < 0 || len(b.moves) > maxMoves {
		return ErrLimit
	}
	return b.ctx.Err()
}

func (b *board) shift(from, to int32) {
	pebble := b.on[from]
	b.on[from], b.on[to], b.at[pebble] = none, pebble, to
}

func (b *board) move(from, to int32) {
	b.shift(from, to)
	b.moves = append(b.moves, Move{from, to})
}

// forget takes back the moves after the first count, as if they had never been made.
func (b *board) forget(count int) {
	for _, move := range slices.Backward(b.moves[count:]) {
		b.shift(move.To, move.From)
	}
	b.work -= int64(len(b.moves) - count)
	b.moves = b.moves[:count]
}

// retrace makes the moves from first up to end again, backward, with whichever pebbles now stand there.
func (b *board) retrace(first, end int) {
	for _, move := range slices.Backward(b.moves[first:end]) {
		b.move(move.To, move.From)
	}
}

// walk takes the pebble on the first cell along a path of holes.
func (b *board) walk(path ...int32) {
	for i := 1; i < len(path); i++ {
		b.move(path[i-1], path[i])
	}
}

// slide empties the first cell of a path and fills the last. The cells between stay as full or empty as they were.
func (b *board) slide(path []int32) {
	hole := len(path) - 1
	for i := hole - 1; i >= 0; i-- {
		if !b.empty(path[i]) {
			b.walk(path[i : hole+1]...)
			hole = i
		}
	}
}

// flood searches breadth first through open cells, and returns the first for which found holds, or none.
// It leaves the cells that it reached in b.wave.
func (b *board) flood(from int32, open, found func(int32) bool) int32 {
	b.floods++
	b.seen[from], b.parent[from], b.wave = b.floods, none, append(b.wave[:0], from)
	for i := 0; i < len(b.wave); i++ {
		cell := b.wave[i]
		b.work--
		if found != nil && found(cell) {
			return cell
		}
		for _, next := range b.next[cell] {
			if b.seen[next] != b.floods && open(next) {
				b.seen[next], b.parent[next], b.wave = b.floods, cell, append(b.wave, next)
			}
		}
	}
	return none
}

// pathTo returns the latest flood's path from its source to a cell, or nil for none.
func (b *board) pathTo(cell int32) []int32 {
	var path []int32
	for ; cell != none; cell = b.parent[cell] {
		path = append(path, cell)
	}
	slices.Reverse(path)
	return path
}

// path returns a shortest way through open cells to one for which found holds, or nil.
func (b *board) path(from int32, open, found func(int32) bool) []int32 {
	return b.pathTo(b.flood(from, open, found))
}

// vacate empties a cell by pushing pebbles through open cells, and reports whether it could.
func (b *board) vacate(cell int32, open func(int32) bool) bool {
	path := b.path(cell, open, b.empty)
	b.slide(path)
	return path != nil
}

// distances returns the distance from a cell to each, through open cells. Those not reached get none.
func (b *board) distances(from int32, open func(int32) bool) []int32 {
	b.flood(from, open, nil)
	steps := filled(len(b.on), none)
	steps[from] = 0
	for _, cell := range b.wave[1:] {
		steps[cell] = steps[b.parent[cell]] + 1
	}
	return steps
}

// cover puts some pebble on every goal.
func (b *board) cover() {
	for _, goal := range b.goal {
		if b.empty(goal) {
			path := b.path(goal, anywhere, func(c int32) bool { return !b.empty(c) && b.wanted[c] == none })
			slices.Reverse(path)
			b.slide(path)
		}
	}
}
