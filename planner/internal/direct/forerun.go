package direct

// Errands that are committed before their turn, because one that is due counts on them.

import (
	"slices"

	"crest/planner/internal/grid"
)

// forerunner returns a tour whose head must be committed before this one's for the timetable to hold, or None.
// A search takes a shelf to stay until its errand is committed, and no way opens again once one is to land on it.
func (d *Direct) forerunner(tour int32) int32 {
	// An order counts if the timetable misses it by less than margin, or needMargin if the task needs it.
	// A pass that is safeLead before the landing needs no help.
	const margin, needMargin, safeLead = 3, 12, 30
	if tour == grid.None || !d.tied || len(d.all[tour].shelves) == 0 {
		return grid.None
	}
	shelf := d.all[tour].head()
	for _, t := range d.ties[shelf] {
		other := shelfOf(t.event)
		if t.weight >= 0 || !d.pickups.has(other) || d.tasks[other].position > 0 || d.status[other] != ready {
			continue
		}
		lead := d.events[t.own].at + t.lead - d.events[t.event].at
		if t.owned && (lead > -margin || t.weight <= -needWeight && lead > -needMargin) || lead > -margin && lead < safeLead {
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
	if !d.pickups.has(other) || !d.status[other].doable() || k.position > 0 || !slices.Contains(d.due, k.tour) ||
		d.all[k.tour].end(k.trip) > t.end(d.tasks[t.head()].done) {
		return grid.None
	}
	return k.tour
}
