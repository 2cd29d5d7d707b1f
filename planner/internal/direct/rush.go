package direct

// Deliveries that do not wait for their turn in the tours.

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// serveUrgent delivers a shelf of a higher priority than the tours serve. If there are many, the tours make way
// for them instead. Those that cannot be delivered yet are left for the tours to admit.
func (d *Direct) serveUrgent() bool {
	if len(d.pickups.all) == 0 {
		return false
	}
	var urgent []int32
	for _, b := range d.queue.batches {
		if b.Priority <= d.reach.Priority {
			break
		}
		urgent = d.appendWaiting(urgent, b)
	}
	if few := max(4, len(d.all)/2); len(urgent) > few {
		d.disbandAll()
		return false
	}
	for len(urgent) > 0 {
		same := 1
		for same < len(urgent) && d.Shelves[urgent[same]].Priority == d.Shelves[urgent[0]].Priority {
			same++
		}
		if d.rush(urgent[:same]) {
			return true
		}
		urgent = urgent[same:]
	}
	return false
}

// overdue returns the first batch that has used up its slack, or nil.
func (d *Direct) overdue() *batch {
	for _, b := range d.queue.batches {
		if b.overtaken >= d.slack() && !d.limit.Before(b.Rank) {
			return b
		}
	}
	return nil
}

// rush delivers the first of some shelves that has a free way, or else digs one out, by whichever robots are there first.
func (d *Direct) rush(shelves []int32) bool {
	d.outOfTurn = true
	defer func() { d.outOfTurn = false }()
	for _, shelf := range shelves {
		if !d.status[shelf].doable() {
			continue
		}
		found, _ := d.classify(shelf)
		if d.setStatus(shelf, found); found == ready && d.deliver(shelf, grid.None) {
			return true
		}
	}
	return d.force(shelves)
}

// Beside delivers one shelf while another strategy is in charge: the first that is allowed, has a free way, and
// seals nothing in. It returns that shelf, or None. The tours must be empty, as after Resume.
func (d *Direct) Beside(horizon schedule.Time, allowed func(shelf int32) bool) int32 {
	d.muster()
	d.findDue(horizon)
	for _, b := range d.queue.batches {
		for _, shelf := range b.shelves {
			if len(d.due) == 0 || !allowed(shelf) || d.status[shelf] == refused {
				continue
			}
			if d.free(shelf, d.Shelves[shelf].Goal) && d.sealed(shelf) == grid.None && d.deliver(shelf, grid.None) {
				return shelf
			}
		}
	}
	return grid.None
}

// Crosses reports whether the cheapest way to deliver a shelf is over any of some others.
func (d *Direct) Crosses(shelf int32, among func(other int32) bool) bool {
	d.muster()
	way := d.trenchFor(shelf).way
	return way != nil && slices.ContainsFunc(way[1:], func(c grid.Cell) bool { return d.Occupant[c] != grid.None && among(d.Occupant[c]) })
}

// free reports whether a shelf has a way to an empty cell once all committed work is done.
func (d *Direct) free(shelf int32, to grid.Cell) bool {
	return d.passable(to, allShelves) && d.length(d.Shelves[shelf].At, to, allShelves) != grid.None
}
