package direct

import (
	"math"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// The work of one round: shelves looked at, and exchanges tried.
const (
	looksInRound = 6
	triesInRound = 1400
	triesForTask = 100
	// Fresh tours get triesForFresh more for each task, live no more than triesInCooling in a round.
	triesForFresh  = 700
	triesInCooling = 6000
	// mostFreshTries bounds the start of a huge job. Long tours get fewer: summing tasksInTry tasks again costs a try.
	mostFreshTries = 7_000_000
	tasksInTry     = 50
	// triesInExpansion take about as long as MLSIPP does over one state.
	triesInExpansion = 10
)

// surprise is how many moves dearer than forecast a head must turn out for another to be sought.
const surprise = 3

// manyMisses is how many heads may disappoint in one round before the unseen shelves are looked at in bulk.
// Each miss is a search past all the blocked shelves, which in a long chain of goals would be quadratic.
const manyMisses = 64

// carryOn lets a robot that still holds a pending shelf deliver it, which saves a place and a lift.
func (d *Direct) carryOn() bool {
	for _, tour := range d.due {
		robot := d.all[tour].robot
		r := &d.Robots[robot]
		shelf := r.Route[r.Work].Shelf
		if shelf == grid.None || d.Shelves[shelf].At == d.Shelves[shelf].Goal || !d.StillHolds(robot, shelf) {
			continue
		}
		if !d.status[shelf].doable() || d.limit.Before(d.Shelves[shelf].Rank) {
			continue
		}
		if found, _ := d.classify(shelf); found == ready && d.deliver(shelf, robot) {
			return true
		}
	}
	return false
}

// dispatch commits the head of a tour. It returns Stuck if no shelf in the tours is doable.
func (d *Direct) dispatch() schedule.Outcome {
	d.readTimes()
	d.weigh()
	if !slices.ContainsFunc(d.due, func(tour int32) bool { return len(d.all[tour].shelves) > 0 }) && !d.recruit() {
		return d.ponder()
	}
	d.prepare()
	for misses := 0; !d.circling; misses++ {
		if misses >= manyMisses && len(d.unseen) > 0 {
			d.survey(misses * misses / manyMisses)
		}
		tour := d.nextTour()
		if tour == grid.None {
			return d.withoutHead()
		}
		if d.Sheltering {
			d.dismiss(d.all[tour].start)
		}
		shelf := d.all[tour].head()
		before := d.all[tour].cost
		found := d.look(shelf)
		if found.doable() && d.all[tour].cost > before+surprise && d.replaceHead(tour, false) {
			continue
		}
		switch found {
		case ready:
			if tour = d.bestStart(tour); !d.putsOff(tour) && d.deliver(shelf, d.all[tour].robot) {
				return schedule.Committed
			}
		case buried:
			if d.deliverByDig(d.trenchFor(shelf)) {
				return schedule.Committed
			}
		}
	}
	return schedule.Stuck
}

// prepare looks at a few shelves and betters the tours, before an errand is chosen.
func (d *Direct) prepare() {
	const shareIfPressed = 6
	switch {
	case d.Pressed:
		d.survey(looksInRound / shareIfPressed)
		d.better(triesInCooling/shareIfPressed, triesInRound/shareIfPressed)
	case d.tied && !d.copied:
		// Fresh tours are cooled in the rounds that serve no robot.
		d.survey(looksInRound)
		d.better(0, triesInRound)
	default:
		d.survey(looksInRound)
		d.better(triesInCooling, triesInRound)
	}
}

// withoutHead decides a round in which no robot that is due has a doable shelf.
func (d *Direct) withoutHead() schedule.Outcome {
	for i := range d.all {
		if slices.ContainsFunc(d.all[i].shelves, func(shelf int32) bool { return d.status[shelf].doable() }) {
			return schedule.Waiting
		}
	}
	return schedule.Stuck
}

// recruit finds work for one of the robots that are due, all of whose tours are empty, if that ends the job sooner
// or other shelves are waiting.
func (d *Direct) recruit() bool {
	var best exchange
	least := float32(0)
	if d.backlog() {
		least = float32(math.Inf(1))
	}
	found, longest := false, &d.all[0]
	for i := range d.all {
		if t := &d.all[i]; len(t.shelves) > 0 && (len(longest.shelves) == 0 || t.end(t.work) > longest.end(longest.work)) {
			longest = t
		}
	}
	for _, tour := range d.due {
		for _, shelf := range [2]int32{longest.head(), longest.shelves[len(longest.shelves)-1]} {
			if x, rise := d.cheapest(tour, shelf); rise < least {
				best, least, found = x, rise, true
			}
		}
	}
	if found {
		d.apply(best)
	}
	return found
}

// nextTour returns the earliest tour that is due and has a doable head, or None.
func (d *Direct) nextTour() int32 {
	first, firstDoable := int32(grid.None), int32(grid.None)
	for _, tour := range d.due {
		t := &d.all[tour]
		if len(t.shelves) == 0 && !d.backlog() {
			continue
		}
		if first == grid.None || t.start < d.all[first].start {
			first = tour
		}
		if len(t.shelves) > 0 && d.status[t.head()].doable() && (firstDoable == grid.None || t.start < d.all[firstDoable].start) {
			firstDoable = tour
		}
	}
	if helper := d.forerunner(first); helper != grid.None {
		return helper
	}
	if first == firstDoable {
		return first
	}
	if helper := d.unblocker(first); helper != grid.None {
		return helper
	}
	if d.replaceHead(first, firstDoable == grid.None) {
		return first
	}
	return firstDoable
}

// replaceHead puts a doable shelf at the head of a tour. Unless it must, it takes none from a robot that is there sooner.
func (d *Direct) replaceHead(tour int32, must bool) bool {
	var best exchange
	least := float32(math.Inf(1))
	t := &d.all[tour]
	if len(t.shelves) > 0 && d.status[t.head()].doable() {
		least = -1
	}
	found := false
	const choices = 12
	d.pickups.around(t.origin.cell, math.MaxInt32, choices, func(shelf int32) bool {
		k := &d.tasks[shelf]
		if !d.status[shelf].doable() || !must && k.position == 0 && d.all[k.tour].end(k.trip) <= t.end(k.tripFrom(t.origin)) {
			return false
		}
		if x, rise := d.cheapest(tour, shelf); rise < least {
			best, least, found = x, rise, true
		}
		return true
	})
	if found {
		d.apply(best)
	}
	return found
}

// bestStart hands a tour to an idle robot if that one would do it better, and returns who has it.
func (d *Direct) bestStart(tour int32) int32 {
	shelf := d.all[tour].head()
	var best exchange
	least := float32(0)
	for _, idle := range d.due {
		if len(d.all[idle].shelves) == 0 {
			if x, rise := d.cheapest(idle, shelf); rise < least {
				best, least = x, rise
			}
		}
	}
	if least < 0 {
		d.apply(best)
	}
	return d.tasks[shelf].tour
}

func (d *Direct) deliver(shelf int32, robot int) bool {
	d.attempts.Tried++
	d.crossed = d.crossed[:0]
	if !d.give(schedule.Errand{Shelf: shelf, To: d.Shelves[shelf].Goal}, robot) {
		d.setStatus(shelf, refused)
		return false
	}
	d.attempts.Kept++
	d.keepCrossed(shelf)
	d.queue.overtake(d.Shelves[shelf].Rank)
	d.moved(shelf)
	return true
}
