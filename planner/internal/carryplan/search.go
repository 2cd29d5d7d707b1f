package carryplan

// A* for one shelf among the others. A state is a cell and a pose, and holds all the slots in which it is reached at
// one price, so a search does the work of 63 at once.

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"crest/planner/internal/grid"
)

// A shelf's pose is the heading in which it is being carried, or resting.
const (
	resting = 4
	poses   = 5
)

// state is a shelf on a cell. If it rests, its slots are those in which it could be lifted.
type state struct {
	slots        slots
	cell         grid.Cell
	paid, parent int32
	// below is the state under it in its bucket.
	below int32
	pose  uint8
}

type search struct {
	board
	prices
	grid      *grid.Grid
	forbidden []bool
	distances *grid.Distances
	random    *rand.Rand
	// work counts the states so far, and number the searches.
	work, number int

	field grid.Field
	// toll is the price of displacing another shelf's rest or passage.
	toll   int32
	states []state
	// buckets has the top state for each estimate up to the limit.
	buckets []int32
}

// find returns the cheapest legs for a shelf that is off the board, if with their tolls they cost at most limit.
func (s *search) find(shelf, toll, limit int32) ([]leg, bool) {
	goal := s.goals[shelf]
	s.number++
	s.field, s.toll, s.states = s.distances.To(goal), toll, s.states[:0]
	s.buckets = slices.Grow(s.buckets[:0], int(limit)+1)[:limit+1]
	for i := range s.buckets {
		s.buckets[i] = grid.None
	}
	defer func() { s.work += len(s.states) }()
	s.rest(grid.None, s.starts[shelf], 1, 0)
	bias := uint8(s.random.Uint32())
	for estimate := 0; estimate < len(s.buckets); {
		at := s.buckets[estimate]
		if at == grid.None {
			estimate++
			continue
		}
		n := &s.states[at]
		s.buckets[estimate] = n.below
		q := s.square(n.cell)
		if n.slots &^= q.seen[n.pose]; n.slots == 0 {
			continue
		}
		if q.seen[n.pose] |= n.slots; n.pose == resting && n.cell == goal && n.slots>>s.end != 0 {
			return s.trace(at), true
		}
		s.expand(at, q, bias)
	}
	return nil, false
}

func (s *search) square(c grid.Cell) *square {
	q := s.squares.At(c)
	if q.search != s.number {
		q.search, q.seen = s.number, [poses]slots{}
	}
	return q
}

func (s *search) expand(at int32, q *square, bias uint8) {
	n := s.states[at]
	if n.pose == resting {
		s.rest(at, n.cell, n.slots<<1&^n.slots&q.all.any(), n.paid)
		n.slots, n.paid = n.slots&^(1<<s.end), n.paid+s.carry
	} else if s.grid.MayPlace(n.cell) {
		s.rest(at, n.cell, (n.slots&^q.all.passes)<<1, n.paid)
	}
	for i := range uint8(4) {
		heading := (i + bias) & 3
		cell, paid := s.grid.Next[n.cell][heading], n.paid+s.move
		if cell == grid.None || s.forbidden != nil && s.forbidden[cell] || n.pose == heading^2 {
			continue
		}
		if n.pose != resting && n.pose != heading {
			paid += s.turn
		}
		next := s.square(cell)
		fresh := n.slots &^ next.seen[heading] &^ next.firm.rests
		if fresh == 0 {
			continue
		}
		left := s.move * s.field.From(cell)
		s.offer(state{slots: fresh &^ next.all.rests, cell: cell, paid: paid, parent: at, pose: heading}, left)
		s.offer(state{slots: fresh & next.all.rests, cell: cell, paid: paid + s.toll, parent: at, pose: heading}, left)
	}
}

// rest offers a stay on a cell from any of some slots, for as long as nobody comes. A toll displaces one who is there.
func (s *search) rest(parent int32, cell grid.Cell, from slots, paid int32) {
	q := s.square(cell)
	open := between(0, s.end) &^ q.firm.any()
	if from &= open &^ q.seen[resting]; from == 0 {
		return
	}
	free, left := open&^q.all.any(), s.least(cell)
	s.offer(state{slots: (from & free).onward(free), cell: cell, paid: paid, parent: parent, pose: resting}, left)
	displacing := (from &^ free).onward(open & q.all.rests).onward(free)
	s.offer(state{slots: displacing, cell: cell, paid: paid + s.toll, parent: parent, pose: resting}, left)
}

// least bounds what is left to pay for a shelf that rests on a cell.
func (s *search) least(c grid.Cell) int32 {
	if distance := s.field.From(c); distance > 0 {
		return s.carry + s.move*distance
	}
	return 0
}

func (s *search) offer(n state, left int32) {
	if estimate := uint32(n.paid + left); n.slots != 0 && estimate < uint32(len(s.buckets)) {
		n.below, s.buckets[estimate] = s.buckets[estimate], int32(len(s.states))
		s.states = append(s.states, n)
	}
}

// trace returns the legs that lead to a state. Each gets any of the slots that are as cheap.
func (s *search) trace(at int32) (legs []leg) {
	for slot := s.end; ; {
		for at != grid.None && s.states[at].pose == resting {
			at = s.states[at].parent
		}
		if at == grid.None {
			slices.Reverse(legs)
			return legs
		}
		taken := s.squares.At(s.states[at].cell).all
		choices := s.states[at].slots &^ taken.passes & (1<<slot - 1)
		latest := bits.Len64(uint64(choices)) - 1
		choices &= between(min(bits.Len64(uint64(taken.any()&between(0, latest))), latest), latest)
		for range s.random.IntN(bits.OnesCount64(uint64(choices))) {
			choices &= choices - 1
		}
		slot = bits.TrailingZeros64(uint64(choices))
		var way []grid.Cell
		for ; s.states[at].pose != resting; at = s.states[at].parent {
			way = append(way, s.states[at].cell)
		}
		way = append(way, s.states[at].cell)
		slices.Reverse(way)
		legs = append(legs, leg{slot, way})
	}
}
