package slotting

import (
	"cmp"
	"math/bits"
	"slices"
)

// vacant is the hold on a free slot, and is below every other.
const vacant = -1

// ranking has the usable slots by hall, and then by their travel to one station or, for none, to all.
// It finds the nearest slot on which the hold is weaker than a given one.
type ranking struct {
	*arrangement
	station int
	order   []int32
	// ranks is the inverse of order.
	ranks []int32
	// holds is a binary tree of minima, whose root is 1 and whose second half has the hold on each rank.
	holds []float32
}

func newRanking(a *arrangement, station int) *ranking {
	r := &ranking{arrangement: a, station: station, ranks: make([]int32, len(a.slots))}
	for i, s := range a.slots {
		if s.usable {
			r.order = append(r.order, int32(i))
		}
	}
	slices.SortFunc(r.order, func(x, y int32) int {
		return cmp.Or(a.halls[x]-a.halls[y], cmp.Compare(a.between(station, int(x)), a.between(station, int(y))), int(x-y))
	})
	r.holds = slices.Repeat([]float32{endless}, 2<<bits.Len(uint(len(r.order))))
	for rank, slot := range r.order {
		r.ranks[slot] = int32(rank)
		r.update(int(slot))
	}
	return r
}

// hold is the weight of a slot's shelf, or less if the shelf's own stations are further away than this one.
func (r *ranking) hold(slot int) float32 {
	shelf := r.shelfIn[slot]
	if shelf == none {
		return vacant
	}
	if len(r.leanings[shelf]) == 0 {
		return float32(r.weights[shelf])
	}
	return float32(r.weights[shelf] * min(1, float64(r.between(r.station, slot))/r.trip(shelf, slot)))
}

func (r *ranking) update(slot int) {
	i := len(r.holds)/2 + int(r.ranks[slot])
	for r.holds[i] = r.hold(slot); i > 1; i /= 2 {
		least := min(r.holds[i], r.holds[i^1])
		if r.holds[i/2] == least {
			return
		}
		r.holds[i/2] = least
	}
}

// weaker returns the first rank from a given one whose hold is below a limit, or one past the last.
func (r *ranking) weaker(from int, limit float32) (rank int, hold float32) {
	leaves := len(r.holds) / 2
	i := leaves + from
	for ; r.holds[i] >= limit; i++ {
		if i >>= bits.TrailingZeros(^uint(i)); i == 0 {
			return len(r.order), 0
		}
	}
	for i < leaves {
		if i *= 2; r.holds[i] >= limit {
			i++
		}
	}
	return i - leaves, r.holds[i]
}

// offers yields the slots that are nearer than a shelf's own, each with a weaker hold than all before it.
// Any other is both further away and dearer to clear than one of these.
func (r *ranking) offers(shelf int, yield func(slot int)) {
	own := r.slotOf[shelf]
	first, _ := slices.BinarySearchFunc(r.order, r.halls[own], func(slot int32, hall int) int { return r.halls[slot] - hall })
	rank, hold := r.weaker(first, float32(r.weights[shelf]))
	for ; rank < int(r.ranks[own]); rank, hold = r.weaker(rank+1, hold) {
		yield(int(r.order[rank]))
	}
}
