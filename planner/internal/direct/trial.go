package direct

import "crest/planner/internal/schedule"

// longWait is how many moves an errand must turn out to wait for another head to be sought.
const longWait = 12

// putsOff tries the errand for a tour's head. If that would wait long for committed ones, which the timetable does
// not know of, it reports whether it has found the tour a better head.
func (d *Direct) putsOff(tour int32) bool {
	t := &d.all[tour]
	shelf, r := t.head(), &d.Robots[t.robot]
	k := &d.tasks[shelf]
	if !d.tied || d.copied || k.tried {
		return false
	}
	first, mark := r.Work+1, d.Mark()
	var wait schedule.Time
	if d.Assign(t.robot, schedule.Errand{Shelf: shelf, To: d.Shelves[shelf].Goal}) {
		for step := first; step <= r.Work; step++ {
			wait += d.WaitBefore(r, step)
		}
	}
	if d.Rollback(mark); wait < longWait*r.Timing.Move {
		return false
	}
	k.tried, k.opens = true, t.end(k.trip)+float32(wait/r.Timing.Move)
	d.timed = append(d.timed, shelf)
	d.recount(tour, 0)
	return d.replaceHead(tour, false)
}
