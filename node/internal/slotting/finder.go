package slotting

import (
	"math"

	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

const endless = math.MaxFloat32

// direction says whether ways lead out of a search's source, or into it.
type direction int

const (
	outwards direction = iota
	inwards
)

// finder is Dijkstra's search for a loaded robot. A state is twice a cell's index, plus 1 if the robot is on a column.
type finder struct {
	*layout
	// tolls has the cost of driving over each cell, and sides a bit for each neighbour that a search may go on to.
	tolls []float32
	sides [2][]uint8
	turn  float32

	costs   []float32
	parents []int32
	todo    queue
}

func newFinder(l *layout, toll func(warehouse.Cell) float32, turn float32) *finder {
	n := len(l.kinds)
	f := &finder{layout: l, tolls: make([]float32, n), sides: [2][]uint8{make([]uint8, n), make([]uint8, n)}, turn: turn}
	f.costs, f.parents = make([]float32, 2*n), make([]int32, 2*n)
	for i := range n {
		c := l.cell(i)
		f.tolls[i] = toll(c)
		for side, next := range missions.Beside(c) {
			if l.kindOf(next) != barred && l.floor.Allows(c, next) {
				f.sides[outwards][i] |= 1 << side
			}
			if l.kindOf(next) != barred && l.floor.Allows(next, c) {
				f.sides[inwards][i] |= 1 << side
			}
		}
	}
	return f
}

func (f *finder) search(source warehouse.Cell, way direction) {
	for i := range f.costs {
		f.costs[i] = endless
	}
	start, steps := f.index(source), [4]int{1, -f.floor.Width(), -1, f.floor.Width()}
	f.reach(2*start, 0, none)
	f.reach(2*start+1, 0, none)
	for len(f.todo) > 0 {
		cost, state := f.todo.pop()
		at := state / 2
		if cost > f.costs[state] || f.kinds[at] == bay && at != start {
			continue
		}
		for side, step := range steps {
			if f.sides[way][at]>>side&1 != 0 {
				f.reach(2*(at+step)+side%2, cost+f.tolls[at]+f.turn*float32((side^state)&1), state)
			}
		}
	}
}

func (f *finder) reach(state int, cost float32, from int) {
	if cost < f.costs[state] {
		f.costs[state], f.parents[state] = cost, int32(from)
		f.todo.push(cost, state)
	}
}

func (f *finder) costOf(c warehouse.Cell) float32 {
	return min(f.costs[2*f.index(c)], f.costs[2*f.index(c)+1])
}

// markWays marks the ways of the last search to all cells but gaps.
func (f *finder) markWays(marks []bool) {
	seen := make([]bool, len(f.costs))
	for end, k := range f.kinds {
		state := 2 * end
		if f.costs[state+1] < f.costs[state] {
			state++
		}
		if k == gap || f.costs[state] == endless {
			continue
		}
		for ; state != none && !seen[state]; state = int(f.parents[state]) {
			seen[state], marks[state/2] = true, true
		}
	}
}

// queue is a binary heap of numbers, each with a key that is not negative. The lowest key comes first, then the lowest number.
type queue []uint64

func (q *queue) push(key float32, number int) {
	*q = append(*q, uint64(math.Float32bits(key))<<32|uint64(number))
	for h, i := *q, len(*q)-1; i > 0 && h[i] < h[(i-1)/2]; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (q *queue) pop() (key float32, number int) {
	h, last := *q, len(*q)-1
	first := h[0]
	h[0], *q = h[last], h[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && h[child+1] < h[child] {
			child++
		}
		if h[i] <= h[child] {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	return math.Float32frombits(uint32(first >> 32)), int(uint32(first))
}
