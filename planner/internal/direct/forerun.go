package direct

// Errands that are committed before their turn, because one that is due counts on them.

import (
	"slices"

	"crest/planner/internal/grid"
)

// forerunner returns a tour whose head the timetable has leave a cell in time for this one's course, or None.
// A search takes a shelf to stay until its errand is committed.
func (d *Direct) forerunner(tour int32) int32 {
	const margin = 3
	if tour == grid.None || !d.tied || len(d.all[tour].shelves) == 0 {
		return grid.None
	}
	shelf := d.all[tour].head()
	for _, t := range d.ties[shelf] {
		other := shelfOf(t.event)
		if t.owned && t.event == leaves(other) && d.pickups.has(other) && d.tasks[other].position == 0 && d.status[other] == ready &&
			d.events[t.event].at < d.events[leaves(shelf)].at+t.lead+margin {
			return d.tasks[other].tour
		}
	}
	return grid.None
}

// unblocker returns a tour whose head is what this one's waits for, and will be lifted in time, or None.
// Committing that out of turn lets both keep their forecast.
func (d *Direct) unblocker(tour int32) int32 {
	t := &d.all[tour]
	if len(t.shelves) == 0 || d.status[t.head()] != blocked {
		return grid.None
	}
	other := d.awaits[t.head()]
	k := &d.tasks[other]
	if !d.pickups.has(other) || !d.status[other].doable() || k.position > 0 || !d.tied && !slices.Contains(d.due, k.tour) ||
		d.all[k.tour].end(k.trip) > t.end(d.tasks[t.head()].done) {
		return grid.None
	}
	return k.tour
}
