package direct

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// restart delivers a shelf in place of the errands of a cut, whose own deliveries are then planned anew. Otherwise
// it changes nothing.
//
// Before one of those is dropped again, fewer errands must be left than this time, by one more than this restart
// added. So restarts are finite, and the dig ends.
func (d *Direct) restart(shelf int32, cut schedule.Cut) bool {
	dropped, allowed := d.deliveriesOf(cut)
	ways, goal := d.Carried(cut), d.Shelves[shelf].Goal
	// The new dig would have to move the shelf out of its way again.
	if !allowed || slices.Contains(ways, goal) && d.isOnlyWay(goal) {
		return false
	}
	// An errand that stays may have counted on going second, and would now wall a dropped one in.
	isShut := func(c grid.Cell) bool {
		other := d.Occupant[c]
		return other != grid.None && other != shelf && !slices.ContainsFunc(cut.Legs, func(leg schedule.Leg) bool { return leg.Shelf == other })
	}
	mark, before := d.Mark(), d.errandsLeft()
	if !d.Apply(cut) || slices.ContainsFunc(ways, isShut) || d.sealed(shelf) != grid.None || !d.deliverPast(shelf, cut, ways) {
		d.Rollback(mark)
		return false
	}
	d.Keep()
	d.readRobots()
	for _, leg := range cut.Legs {
		d.Notice(leg.Shelf)
	}
	// Left to a later round, the whole dig would go to the one robot that is due then.
	next := 0
	if pending := slices.DeleteFunc(slices.Clone(dropped), func(other int32) bool { return d.queue.of[other] == nil }); d.digAny(pending, false) {
		added := max(d.errandsLeft()-before-1, 0)
		next = len(cut.Legs) - added - 1
	}
	for _, other := range dropped {
		d.restartsAt[other] = next
	}
	return true
}

// deliveriesOf returns the shelves that a cut would keep from their goals, and whether they may be dropped.
func (d *Direct) deliveriesOf(cut schedule.Cut) (shelves []int32, allowed bool) {
	for _, leg := range cut.Legs {
		at := d.Shelves[leg.Shelf]
		if most, bounded := d.restartsAt[leg.Shelf]; bounded && len(cut.Legs) > most || d.limit.Before(at.Rank) {
			return nil, false
		}
		if at.At == at.Goal && !slices.Contains(shelves, leg.Shelf) {
			shelves = append(shelves, leg.Shelf)
		}
	}
	return shelves, len(shelves) > 0
}

// deliverPast delivers a shelf after a cut, by a dig if need be. It does not dig what the cut was about to, which
// would gain nothing, and parks no shelf on the cut's ways.
func (d *Direct) deliverPast(shelf int32, cut schedule.Cut, ways []grid.Cell) bool {
	way := d.trenchFor(shelf).way
	if way == nil || slices.ContainsFunc(cut.Legs, func(leg schedule.Leg) bool {
		at := d.Shelves[leg.Shelf]
		return at.At == at.Goal && slices.Contains(way, at.At)
	}) {
		return false
	}
	d.attempts.Tried++
	if d.free(shelf, d.Shelves[shelf].Goal) {
		// There is nothing to clear.
		way = way[:1]
	}
	if !d.dig(shelf, way, ways...) {
		return false
	}
	d.attempts.Kept++
	return true
}

// errandsLeft counts the places that are not yet cleared.
func (d *Direct) errandsLeft() (count int) {
	for i := range d.all {
		r := &d.Robots[d.all[i].robot]
		for _, step := range r.Route[r.Cleared+1:] {
			if step.Kind == schedule.Place {
				count++
			}
		}
	}
	return count
}
