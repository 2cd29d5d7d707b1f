package direct

// How the strategy hears of changes, its own and others'. None of them makes it start again.

import (
	"maps"
	"math"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// Wanted returns the shelf whose goal a cell is, or None.
func (d *Direct) Wanted(c grid.Cell) int32 { return d.wanted.Get(c) }

// HasPeers reports whether another shelf of the same rank is pending.
func (d *Direct) HasPeers(shelf int32) bool {
	at, found := d.queue.find(d.Shelves[shelf].Rank)
	return found && !slices.Equal(d.queue.batches[at].shelves, []int32{shelf})
}

// Notice takes note that others may have changed a shelf's cell, goal or rank.
func (d *Direct) Notice(shelf int32) {
	was, now := d.known[shelf], d.Shelves[shelf]
	if was == now {
		return
	}
	delete(d.dug, shelf)
	if d.stalled = 0; was.At == was.Goal && now.At != now.Goal && d.fewest < math.MaxInt {
		// New work is no setback.
		d.fewest++
	}
	inTours := d.pickups.has(shelf)
	if was.At != now.At || was.Goal != now.Goal || was.Fixed != now.Fixed {
		d.wake(shelf)
		inTours = false
	}
	if d.refile(shelf); inTours && now.Priority == d.reach.Priority {
		d.enter(shelf)
		d.insert(shelf)
	}
}

// Review takes note that anything may have changed: shelves, robots, homes and closed cells.
func (d *Direct) Review() {
	fixed := false
	d.grow()
	for shelf, was := range d.known {
		fixed = fixed || was.Fixed != d.Shelves[shelf].Fixed
		d.Notice(int32(shelf))
	}
	if d.recrew() || fixed {
		d.doubt()
	}
}

// Resume starts with empty tours and no memory of digs, after another strategy has had its turn.
// It serves no rank after limit, and is Stuck when only those are left.
func (d *Direct) Resume(limit schedule.Rank) {
	d.disbandAll()
	d.Review()
	for _, b := range d.queue.batches {
		for _, shelf := range b.shelves {
			d.status[shelf] = unseen
		}
	}
	clear(d.dug)
	d.limit, d.reach, d.fewest, d.stalled = limit, schedule.FirstRank, math.MaxInt, 0
}

// doubt has the shelves looked at again that could not be delivered. The others are looked at before they are.
func (d *Direct) doubt() {
	for _, b := range d.queue.batches {
		for _, shelf := range b.shelves {
			if !d.status[shelf].doable() {
				d.forget(shelf)
			}
		}
	}
	d.stalled = 0
}

// moved takes note of an errand that the strategy has committed for a shelf.
func (d *Direct) moved(shelf int32) {
	d.leave(shelf)
	d.wake(shelf)
	if d.refile(shelf); d.queue.of[shelf] != nil && d.Shelves[shelf].Priority == d.reach.Priority {
		d.enter(shelf)
		d.insert(shelf)
	}
}

// wake has the shelves looked at again that were waiting for one.
func (d *Direct) wake(shelf int32) {
	for _, waiter := range d.waiters[shelf] {
		if was := d.status[waiter]; was != unseen && was != hopeless {
			d.forget(waiter)
		}
	}
	d.waiters[shelf] = d.waiters[shelf][:0]
}

// refile takes a shelf out of the tours, and puts it where it now belongs in the queue, if anywhere.
func (d *Direct) refile(shelf int32) {
	was, now := d.known[shelf], d.Shelves[shelf]
	if was.Goal != grid.None && d.wanted.Get(was.Goal) == shelf {
		d.wanted.Set(was.Goal, grid.None)
	}
	if now.Goal != grid.None {
		d.wanted.Set(now.Goal, shelf)
	}
	d.noteNamed(shelf)
	d.leave(shelf)
	d.known[shelf], d.status[shelf] = now, unseen
	delete(d.preemptions, shelf)
	if was.Goal != now.Goal || was.Rank != now.Rank {
		delete(d.restartsAt, shelf)
	}
	if b := d.queue.of[shelf]; b != nil && (now.At == now.Goal || b.Rank != now.Rank) {
		d.queue.remove(shelf)
	}
	if d.queue.of[shelf] == nil && now.At != now.Goal {
		d.queue.add(shelf, now.Rank)
	}
}

// Fork returns the strategy as it stands, for a copy of its schedule. The two share nothing that changes.
func (d *Direct) Fork(s *schedule.Schedule) *Direct {
	c := New(s, 0)
	c.Circles, c.Forbidden, c.handling, c.keepFields = d.Circles, d.Forbidden, d.handling, d.keepFields
	c.tours, c.queue = d.clone(), d.queue.clone()
	c.known, c.status, c.awaits, c.unseen = slices.Clone(d.known), slices.Clone(d.status), slices.Clone(d.awaits), slices.Clone(d.unseen)
	c.timed, c.dug = slices.Clone(d.timed), maps.Clone(d.dug)
	c.restartsAt, c.putBacks = maps.Clone(d.restartsAt), maps.Clone(d.putBacks)
	for shelf, digs := range c.dug {
		c.dug[shelf] = slices.Clone(digs)
	}
	for shelf, waiters := range d.waiters {
		c.waiters[shelf] = slices.Clone(waiters)
	}
	c.reach, c.limit, c.fewest, c.digs, c.cursor = d.reach, d.limit, d.fewest, d.digs, d.cursor
	return c
}
