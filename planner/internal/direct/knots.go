package direct

// Cheap measures of how far the pending shelves are in each other's way.

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// knotSample is about how many shelves stand for all that are pending.
const knotSample = 64

// Crowded returns about how many of the shelves up to a rank are bound for a cell that has another shelf on it and
// several round it, and how many there are in all. On a snug floor they all count.
func (d *Direct) Crowded(limit schedule.Rank) (crowded, pending int) {
	const several = 3
	g, snug := d.Grid, d.isSnug()
	taken := func(c grid.Cell) bool { return c != grid.None && d.Occupant[c] != grid.None }
	return d.sample(limit, func(shelf int32) bool {
		goal, around := d.Shelves[shelf].Goal, 0
		for heading, side := range &g.Beside[goal] {
			if taken(side) {
				around++
			}
			if side != grid.None && taken(g.Beside[side][(heading+1)&3]) {
				around++
			}
		}
		return snug || taken(goal) && around >= several
	})
}

// isSnug reports whether the floor is small, and at least a quarter full.
func (d *Direct) isSnug() bool {
	const small, share = 1024, 4
	if d.Grid.Size() > small {
		return false
	}
	open, taken := 0, 0
	for cell, shelf := range d.Occupant {
		if !d.Grid.Wall[cell] {
			open++
		}
		if shelf != grid.None {
			taken++
		}
	}
	return taken*share >= open
}

// Shut is like Crowded for those that have no free way to their goals. Only Balks may call it.
func (d *Direct) Shut(limit schedule.Rank) (shut, pending int) {
	return d.sample(limit, func(shelf int32) bool { return !d.free(shelf, d.Shelves[shelf].Goal) })
}

func (d *Direct) sample(limit schedule.Rank, counts func(shelf int32) bool) (count, pending int) {
	batches := d.queue.batches
	for i, b := range batches {
		if limit.Before(b.Rank) {
			batches = batches[:i]
			break
		}
		pending += len(b.shelves)
	}
	stride, next := pending/knotSample+1, 0
	for _, b := range batches {
		for ; next < len(b.shelves); next += stride {
			if counts(b.shelves[next]) {
				count += stride
			}
		}
		next -= len(b.shelves)
	}
	return count, pending
}
