package direct

// Shelves that only one robot may take. The tours take no account of that, so they are served beside them.

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// serveNamed delivers a shelf of the highest pending priority whose own robot is due, the nearest of its job first.
func (d *Direct) serveNamed() bool {
	if len(d.named) == 0 {
		return false
	}
	for _, b := range d.queue.batches {
		if b.Priority < d.queue.batches[0].Priority && !d.isNamed(d.queue.batches[0]) || d.limit.Before(b.Rank) {
			break
		}
		shelves := slices.DeleteFunc(slices.Clone(b.shelves), func(shelf int32) bool {
			return !d.named[shelf] || d.status[shelf] == hopeless || !d.isDue(int(d.Shelves[shelf].Robot))
		})
		for _, shelf := range shelves {
			d.forget(shelf)
		}
		trip := func(shelf int32) int32 {
			return d.Grid.Manhattan(d.Robots[d.Shelves[shelf].Robot].End(), d.Shelves[shelf].At)
		}
		if slices.SortStableFunc(shelves, func(a, b int32) int { return cmp.Compare(trip(a), trip(b)) }); len(shelves) > 0 && d.rush(shelves) {
			return true
		}
	}
	return false
}

// isNamed reports whether a batch keeps no other robot busy.
func (d *Direct) isNamed(b *batch) bool { return d.named[b.shelves[0]] }

func (d *Direct) isDue(robot int) bool {
	return slices.ContainsFunc(d.due, func(tour int32) bool { return d.all[tour].robot == robot })
}

// giveNamed is give for such a shelf.
func (d *Direct) giveNamed(errand schedule.Errand) bool {
	at := d.Shelves[errand.Shelf]
	robot := int(at.Robot)
	ok := d.standings[robot] == working && (d.outOfTurn || d.isDue(robot)) && d.reaches(robot, at.At) && d.assign(robot, errand)
	d.wantsRobot = d.wantsRobot || !ok
	return ok
}

func (d *Direct) noteNamed(shelf int32) {
	if at := d.Shelves[shelf]; at.Robot != grid.None && at.At != at.Goal {
		d.named[shelf] = true
	} else {
		delete(d.named, shelf)
	}
}
