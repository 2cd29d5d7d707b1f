package slotting

import (
	"cmp"
	"slices"
)

// arrangement says which shelf is in which slot. Shelf i starts in slot i.
type arrangement struct {
	site Site
	*layout
	*travel
	*demand
	// slotOf and shelfIn are inverse. A free slot has none.
	slotOf, shelfIn []int
}

func newArrangement(site Site, l *layout, t *travel, d *demand) *arrangement {
	a := &arrangement{site: site, layout: l, travel: t, demand: d}
	for i, s := range l.slots {
		if a.shelfIn = append(a.shelfIn, s.shelf); s.shelf != none {
			a.slotOf = append(a.slotOf, i)
		}
	}
	return a
}

// trip is the mean travel of one visit of a shelf, were it in a slot.
func (a *arrangement) trip(shelf, slot int) float64 {
	seconds := float64(a.mean[slot])
	for _, l := range a.leanings[shelf] {
		seconds += l.part * float64(a.between(l.station, slot)-a.mean[slot])
	}
	return seconds
}

// saving is how much shorter the mean of all visits gets if a shelf, which may be none, changes slots.
func (a *arrangement) saving(shelf, from, to int) float64 {
	if shelf == none {
		return 0
	}
	return a.weights[shelf] * (a.trip(shelf, from) - a.trip(shelf, to))
}

// exchange puts a shelf into a slot, and any that was there into the one that it leaves.
func (a *arrangement) exchange(shelf, to int) {
	from, other := a.slotOf[shelf], a.shelfIn[to]
	a.slotOf[shelf], a.shelfIn[to], a.shelfIn[from] = to, shelf, other
	if other != none {
		a.slotOf[other] = from
	}
}

// run is moves that are to be made together, with what they save.
type run struct {
	shelves []int
	saving  float64
}

func (r run) worth() float64 { return r.saving / float64(len(r.shelves)) }

// moves lists the changes so that each start of the list is worth as much as it can be. They form chains,
// which begin with a move into a free slot, and rings.
func (a *arrangement) moves() []Move {
	var runs []run
	listed := make([]bool, len(a.slotOf))
	for _, rings := range []bool{false, true} {
		for shelf, slot := range a.slotOf {
			if !listed[shelf] && slot != shelf && (rings || a.slots[slot].shelf == none) {
				runs = append(runs, a.follow(shelf, rings, listed)...)
			}
		}
	}
	slices.SortStableFunc(runs, func(x, y run) int { return cmp.Compare(y.worth(), x.worth()) })
	moves := []Move{}
	for _, r := range runs {
		for _, shelf := range r.shelves {
			moves = append(moves, Move{a.site.Shelves[shelf].Name, a.slots[shelf].cell, a.slots[a.slotOf[shelf]].cell})
		}
	}
	return moves
}

// follow goes from a shelf to the one that takes its place. A ring is one run, and a chain is cut into runs of falling worth.
func (a *arrangement) follow(shelf int, isRing bool, listed []bool) (runs []run) {
	for ; shelf != none && !listed[shelf]; shelf = a.shelfIn[shelf] {
		listed[shelf] = true
		next := run{[]int{shelf}, a.saving(shelf, shelf, a.slotOf[shelf])}
		for last := len(runs) - 1; last >= 0 && (isRing || runs[last].worth() <= next.worth()); last-- {
			next, runs = run{append(runs[last].shelves, next.shelves...), runs[last].saving + next.saving}, runs[:last]
		}
		runs = append(runs, next)
	}
	return runs
}
