package slotting

import (
	"cmp"
	"context"
	"slices"
)

const (
	// slack lets an exchange go first that is nearly as good as the next was when last looked at.
	// Without it, every exchange would have most shelves looked at again.
	slack = 0.97
	// sweeps bounds how often the shelves that found nothing are asked again.
	sweeps = 8
)

// budget has no limit where moves or seconds is 0.
type budget struct {
	moves int
	// seconds are those of all robots together.
	seconds float64
	// visits is the number within which an exchange must save the time that it takes.
	visits float64
}

// search makes the exchange that saves most for each move, again and again.
type search struct {
	*arrangement
	timing timing
	budget budget
	// rankings has that for all stations first, and then one for each, which is nil unless a shelf favours it.
	rankings []*ranking
	// moved and seconds are what the arrangement costs so far.
	moved      int
	seconds    float64
	overBudget bool
}

// offer is an exchange. Its costs are what it adds, which is less if a shelf is to be moved anyway.
type offer struct {
	slot, moves    int
	seconds, worth float64
}

func newSearch(a *arrangement, t timing, b budget) *search {
	s := &search{arrangement: a, timing: t, budget: b, rankings: make([]*ranking, 1+len(a.mix))}
	s.rankings[0] = newRanking(a, none)
	for shelf := range a.slotOf {
		if k := s.favourite(shelf); s.rankings[1+k] == nil {
			s.rankings[1+k] = newRanking(a, k)
		}
	}
	return s
}

func (s *search) favourite(shelf int) int {
	if len(s.leanings[shelf]) == 0 {
		return none
	}
	return slices.MaxFunc(s.leanings[shelf], func(a, b leaning) int { return cmp.Compare(a.part, b.part) }).station
}

func (s *search) run(ctx context.Context) error {
	for range sweeps {
		// The queue gives the lowest first, so it holds the moves for each second saved.
		var todo queue
		for shelf := range s.slotOf {
			if best := s.best(shelf); best.worth > 0 {
				todo.push(float32(1/best.worth), shelf)
			}
		}
		if len(todo) == 0 {
			break
		}
		for len(todo) > 0 && ctx.Err() == nil {
			stale, shelf := todo.pop()
			best := s.best(shelf)
			if best.worth*float64(stale) >= slack {
				s.take(shelf, best)
				best = s.best(shelf)
			}
			if best.worth > 0 {
				todo.push(float32(1/best.worth), shelf)
			}
		}
	}
	return ctx.Err()
}

// best has no worth if no exchange pays and fits the budget.
func (s *search) best(shelf int) (best offer) {
	if !s.slots[shelf].usable {
		return best
	}
	consider := func(slot int) {
		switch o := s.weigh(shelf, slot); {
		case o.worth <= best.worth:
		case s.budget.moves > 0 && s.moved+o.moves > s.budget.moves, s.budget.seconds > 0 && s.seconds+o.seconds > s.budget.seconds:
			s.overBudget = true
		default:
			best = o
		}
	}
	s.rankings[0].offers(shelf, consider)
	if k := s.favourite(shelf); k != none {
		s.rankings[1+k].offers(shelf, consider)
	}
	return best
}

func (s *search) weigh(shelf, slot int) offer {
	from, other, o := s.slotOf[shelf], s.shelfIn[slot], offer{slot: slot}
	s.charge(&o, shelf, slot)
	if other != none {
		s.charge(&o, other, from)
	}
	// Even an exchange that adds no move must be worth a lift, so that the search ends.
	if saving := s.saving(shelf, from, slot) + s.saving(other, slot, from); saving*s.budget.visits > max(o.seconds, s.timing.lift) {
		o.worth = saving / float64(max(o.moves, 1))
	}
	return o
}

// charge adds the cost of sending a shelf to another slot than its present one.
func (s *search) charge(o *offer, shelf, slot int) {
	start, present := s.slots[shelf].cell, s.slotOf[shelf]
	o.seconds += s.timing.move(start, s.slots[slot].cell) - s.timing.move(start, s.slots[present].cell)
	if present == shelf {
		o.moves++
	} else if slot == shelf {
		o.moves--
	}
}

func (s *search) take(shelf int, o offer) {
	from := s.slotOf[shelf]
	s.exchange(shelf, o.slot)
	s.moved, s.seconds = s.moved+o.moves, s.seconds+o.seconds
	for _, r := range s.rankings {
		if r != nil {
			r.update(from)
			r.update(o.slot)
		}
	}
}
