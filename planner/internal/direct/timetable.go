package direct

// Where turns take time, a carry that winds between shelves costs far more than its length says, and how much it must
// wind depends on which shelves have left by then and which have landed. So the tours also keep a timetable, and
// each task is tied to the shelves that its way needs gone, or not yet there.

import (
	"slices"

	"crest/planner/internal/grid"
)

const (
	// far is a time that never comes.
	far = 1 << 20
	// span is a usual shift of a task in time.
	span = 30
)

// timetable holds when the tours expect each shelf to leave and to land, and what that order is worth.
type timetable struct {
	// tied is set while the timetable is kept.
	tied bool
	// present is the time before which nothing can be changed.
	present float32
	// events has two entries for each shelf: see leaves and lands. They hold only for those in the tours or flying.
	events []event
	ties   [][]tie
	// flying are the shelves that have left the tours, and may not have landed yet.
	flying []int32
	bends  *[4]bends
	// weighed counts the ties that were looked at.
	weighed int
}

// event is a time, and by how much the exchange that is being weighed would shift it.
type event struct{ at, shift float32 }

func leaves(shelf int32) int32  { return 2 * shelf }
func lands(shelf int32) int32   { return 2*shelf + 1 }
func shelfOf(event int32) int32 { return event / 2 }

// tie is a cost of weight that a task pays if its own event, plus lead, comes after another shelf's. A negative
// weight is paid if it comes before. The cost sets in gradually, by slope, since forecasts are not exact.
type tie struct {
	own, event          int32
	lead, weight, slope float32
	// owned ties come from the task's own course. Each has a mirror image among those of the other shelf.
	owned bool
}

// costAt is the cost, less a constant, if its own event comes so long after the other.
func (t *tie) costAt(gap float32) float32 {
	x := (gap + t.lead) * t.slope
	return t.weight * x / (1 + 2*abs(x))
}

func (tt *timetable) growTimetable(more int) {
	tt.ties, tt.events = grown(tt.ties, more), append(tt.events, slices.Repeat([]event{{at: -far}}, 2*more)...)
}

func (tt *timetable) cloneTimetable() timetable {
	c := *tt
	c.events, c.flying, c.ties = slices.Clone(tt.events), slices.Clone(tt.flying), slices.Clone(tt.ties)
	for shelf, ties := range c.ties {
		c.ties[shelf] = slices.Clone(ties)
	}
	return c
}

// bind ties a task's lift to another shelf's event.
func (tt *timetable) bind(shelf int32, t tie) {
	t.own, t.owned = leaves(shelf), true
	other, mirror := shelfOf(t.event), tie{own: t.event, event: t.own, lead: -t.lead, weight: -t.weight, slope: t.slope}
	tt.ties[shelf], tt.ties[other] = append(tt.ties[shelf], t), append(tt.ties[other], mirror)
}

// unbind removes the ties of a task's course.
func (tt *timetable) unbind(shelf int32) {
	for _, t := range tt.ties[shelf] {
		if other := shelfOf(t.event); t.owned {
			tt.ties[other] = slices.DeleteFunc(tt.ties[other], func(m tie) bool { return !m.owned && m.event == leaves(shelf) })
		}
	}
	tt.ties[shelf] = slices.DeleteFunc(tt.ties[shelf], func(t tie) bool { return t.owned })
}

// strike takes a task out of the timetable.
func (tt *timetable) strike(shelf int32) {
	tt.unbind(shelf)
	tt.events[leaves(shelf)].at, tt.events[lands(shelf)].at = -far, -far
	if tt.tied {
		tt.flying = append(tt.flying, shelf)
	}
}

// pullOf is about what the ties of a task cost for each move that it is put off.
func (tt *timetable) pullOf(shelf int32) (pull float32) {
	tt.weighed += len(tt.ties[shelf])
	for i := range tt.ties[shelf] {
		t := &tt.ties[shelf][i]
		gap := tt.events[t.own].at - tt.events[t.event].at
		pull += t.costAt(gap+span) - t.costAt(gap-span)
	}
	return pull / (2 * span)
}

// tension is what the present shifts add to the cost of a task's ties.
func (tt *timetable) tension(shelf int32) (rise float32) {
	tt.weighed += len(tt.ties[shelf])
	for i := range tt.ties[shelf] {
		t := &tt.ties[shelf][i]
		own, other := tt.events[t.own], tt.events[t.event]
		change := t.costAt(own.at+own.shift-other.at-other.shift) - t.costAt(own.at-other.at)
		if other.shift != 0 {
			// The other task counts it too.
			change /= 2
		}
		rise += change
	}
	return rise
}

// considerTying decides, when shelves have joined the tours, whether a timetable is worth its searches. It is not for
// a few tasks or a huge job, nor in a knot, where most goals are taken and digs decide the order.
func (d *Direct) considerTying() {
	const fewest = 16
	timing, free := d.Robots[d.all[0].robot].Timing, 0
	for _, shelf := range d.pickups.all {
		if d.Occupant[d.Shelves[shelf].Goal] == grid.None {
			free++
		}
	}
	tasks := len(d.pickups.all)
	if d.tied = 2*timing.Turn > timing.Move && d.keepFields && tasks >= fewest && 2*free > tasks; d.tied {
		d.bends = bendsOf(timing)
		d.readTimes()
	}
}

// readTimes brings the timetable up to date with the robots.
func (d *Direct) readTimes() {
	if !d.tied {
		return
	}
	timing := d.Robots[d.all[0].robot].Timing
	d.present = far
	for i := range d.all {
		t := &d.all[i]
		r := &d.Robots[t.robot]
		d.present, t.origin.heading = min(d.present, t.start), r.Route[r.Work].Heading
	}
	d.flying = slices.DeleteFunc(d.flying, func(shelf int32) bool {
		at := d.Shelves[shelf]
		if at.At != at.Goal || at.At == grid.None {
			return true
		}
		landing := &d.events[lands(shelf)].at
		if *landing = float32(d.RestsFrom(shelf)) / float32(timing.Move); *landing <= d.present {
			*landing = -far
		}
		return *landing == -far
	})
	for _, shelf := range d.pickups.all {
		d.tasks[shelf].pull = d.pullOf(shelf) + (d.riskOf(shelf, span)-d.riskOf(shelf, -span))/(2*span)
	}
	for tour := range d.all {
		d.recount(int32(tour), 0)
	}
}
