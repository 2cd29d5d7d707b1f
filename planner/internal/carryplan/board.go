package carryplan

import (
	"slices"

	"crest/planner/internal/grid"
)

// slots is a set of a window's slots, one bit each. A slot is a place in the order of carries, and those that share one
// need nothing of each other.
type slots uint64

// windowSlots is how many a window can have. The bit after its last stands for all the time that follows.
const windowSlots = 63

// between is the slots from first to last, both included.
func between(first, last int) slots { return slots(2)<<last - slots(1)<<first }

// onward extends each slot of a set through the later ones of another, up to the first gap.
func (s slots) onward(through slots) slots {
	both := s | through
	return (both+s^both)&both | s
}

// leg is a carry in its slot.
type leg struct {
	slot int
	way  []grid.Cell
}

// use says when a cell has a shelf resting on it, from the slot of its place to that of its lift, and when one passes.
type use struct{ rests, passes slots }

func (u use) any() slots { return u.rests | u.passes }

func (u use) meets(other use) bool { return u.rests&other.any()|u.passes&other.rests != 0 }

func (u *use) add(more use) { u.rests, u.passes = u.rests|more.rests, u.passes|more.passes }

type claim struct {
	use
	shelf int32
}

// square is a cell of the board.
type square struct {
	// all sums the claims, and firm those of the shelves that must not be displaced.
	all, firm use
	claims    []claim
	// seen has the slots in which the search of that number has reached the cell, for each pose.
	seen   [poses]slots
	search int
}

// board holds a window of a plan: the carries of some slots in a row. No two claims on it meet.
type board struct {
	squares grid.Paged[square]
	// end is the slot after the last.
	end int
	// starts and goals are where the shelves are before and after the window.
	starts, goals []grid.Cell
	legs          [][]leg
}

// uses yields what a shelf's legs claim of each cell.
func (b *board) uses(shelf int32, legs []leg, yield func(*square, use)) {
	at, since := b.starts[shelf], 0
	for _, l := range legs {
		yield(b.squares.At(at), use{rests: between(since, l.slot)})
		for _, cell := range l.way[1 : len(l.way)-1] {
			yield(b.squares.At(cell), use{passes: 1 << l.slot})
		}
		at, since = l.way[len(l.way)-1], l.slot
	}
	yield(b.squares.At(at), use{rests: between(since, b.end)})
}

func (b *board) put(shelf int32, legs []leg) {
	b.legs[shelf] = legs
	b.uses(shelf, legs, func(q *square, u use) {
		q.claims = append(q.claims, claim{u, shelf})
		q.all.add(u)
	})
}

func (b *board) take(shelf int32) {
	b.uses(shelf, b.legs[shelf], func(q *square, _ use) {
		kept := q.claims[:0]
		q.all = use{}
		for _, c := range q.claims {
			if c.shelf != shelf {
				kept = append(kept, c)
				q.all.add(c.use)
			}
		}
		q.claims = kept
	})
}

// inTheWay appends the shelves whose claims meet those of some legs, unless they are listed.
func (b *board) inTheWay(found []int32, shelf int32, legs []leg) []int32 {
	b.uses(shelf, legs, func(q *square, u use) {
		if !u.meets(q.all) {
			return
		}
		for _, c := range q.claims {
			if u.meets(c.use) && !slices.Contains(found, c.shelf) {
				found = append(found, c.shelf)
			}
		}
	})
	return found
}
