package direct

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
	"crest/planner/internal/schedule"
)

const (
	// courseGreed inflates the search's estimate, in per cent. A forecast need not be the very best.
	courseGreed = 10
	// A course may cross a cell that a shelf leaves within leavingShare of the time that it takes to get there.
	// That is below 1 since the shelf's errand must be committed first.
	leavingShare = 0.6
	// landingMargin is how many moves before a shelf lands that a course must have passed.
	landingMargin = 3
	// statesInExpansion take about as long as MLSIPP does over one of its own.
	statesInExpansion = 4
)

// course is the quickest way for a task between shelves that come and go as the timetable says.
type course struct {
	// took is in moves, and is 0 if there is no way.
	took        float32
	first, last grid.Heading
	// crossings are valid until the next search.
	crossings []crossing
}

// crossing is a cell of a course that a shelf will leave, or land on.
type crossing struct {
	event int32
	// after is how long after the lift the course gets there, and barred whether the timetable has the shelf there then.
	after  float32
	barred bool
}

// navigator is the A* that finds courses. A state is a cell and the axis along which it was entered, since such a
// way never reverses.
type navigator struct {
	*Direct
	shelf   int32
	timing  schedule.Timing
	field   grid.Field
	lift    float32
	blocked bool

	labels     grid.Paged[reached]
	generation uint32
	open       minheap.Heap
	crossings  []crossing
}

type reached struct {
	generation uint32
	parent     int32
	// cost is took and the tolls.
	cost, took schedule.Time
}

// findCourse lets the course run into shelves of the tours, for a toll of so many moves each.
func (d *Direct) findCourse(shelf int32, found status, toll float32) course {
	n, at := &d.navigator, d.Shelves[shelf]
	n.Direct, n.shelf, n.timing, n.field = d, shelf, d.Robots[d.all[0].robot].Timing, d.Distances.To(at.Goal)
	n.lift, n.blocked, n.open = d.events[leaves(shelf)].at, found == blocked, n.open[:0]
	if n.generation++; n.generation <= 1 {
		n.labels, n.generation = grid.NewPaged(2*d.Grid.Size(), reached{}), 1
	}
	n.offer(2*at.At, reached{n.generation, grid.None, 0, 0})
	n.offer(2*at.At+1, reached{n.generation, grid.None, 0, 0})
	for count := 0; len(n.open) > 0; count++ {
		state := n.open.Pop()
		if state/2 == at.Goal {
			return n.retrace(state)
		}
		if n.expand(state, schedule.Time(toll*float32(n.timing.Move))); count%statesInExpansion == 0 {
			d.Expansions++
		}
	}
	return course{}
}

func (n *navigator) expand(state int32, toll schedule.Time) {
	here, at := n.labels.Get(state), &n.Shelves[n.shelf]
	for heading, next := range &n.Grid.Next[state/2] {
		if next == grid.None || next == at.At || n.barred[next] || next == here.parent>>1 {
			continue
		}
		axis, step := int32(heading&1), n.timing.Move
		if axis != state&1 {
			step += n.timing.Turn
		}
		r := reached{n.generation, state, here.cost + step, here.took + step}
		if next != at.Goal && (n.Occupant[next] != grid.None || n.wanted.Get(next) != grid.None) {
			leaving, landing := n.crossingsOf(next, r.took)
			// A delivery that is committed cannot be put off, and a blocked task is served only once it has a way without.
			if n.Occupant[next] == n.wanted.Get(next) && (landing.barred || n.blocked) {
				continue
			}
			if leaving.barred || landing.barred {
				r.cost += toll
			}
		}
		if r.cost < schedule.Never {
			n.offer(2*next+axis, r)
		}
	}
}

// crossingsOf returns those of the shelf that is to leave a cell, and of the one that is to land there. An event is None if there is no such shelf.
func (n *navigator) crossingsOf(c grid.Cell, took schedule.Time) (leaving, landing crossing) {
	after := float32(took) / float32(n.timing.Move)
	leaving, landing = crossing{grid.None, after, false}, crossing{grid.None, after, false}
	occupant, wanted := n.Occupant[c], n.wanted.Get(c)
	if occupant != grid.None && occupant != wanted {
		leaving.event = leaves(occupant)
		leaving.barred = !n.pickups.has(occupant) || n.events[leaving.event].at > n.lift+leavingShare*after
	}
	if wanted != grid.None && wanted != n.shelf && (wanted == occupant || n.pickups.has(wanted)) {
		landing.event = lands(wanted)
		landing.barred = n.events[landing.event].at < n.lift+after+landingMargin
	}
	return leaving, landing
}

func (n *navigator) offer(state int32, r reached) {
	known := n.labels.At(state)
	if known.generation == n.generation && known.cost <= r.cost {
		return
	}
	*known = r
	left := int64(n.field.From(state/2)) * int64(n.timing.Move)
	if at, goal := n.Grid.Point(state/2), n.field.Target(); state&1 == 0 && at.Y != goal.Y || state&1 == 1 && at.X != goal.X {
		left += int64(n.timing.Turn)
	}
	left = min(left, int64(schedule.Never))
	n.open.Push((int64(r.cost)+left+left*courseGreed/100)<<32|left, state)
}

func (n *navigator) retrace(state int32) course {
	r := n.labels.Get(state)
	found := course{took: float32(r.took) / float32(n.timing.Move), last: n.Grid.Toward(r.parent/2, state/2)}
	for n.crossings = n.crossings[:0]; r.parent != grid.None; state, r = r.parent, n.labels.Get(r.parent) {
		found.first = n.Grid.Toward(r.parent/2, state/2)
		leaving, landing := n.crossingsOf(state/2, r.took)
		if leaving.event != grid.None && n.pickups.has(shelfOf(leaving.event)) {
			n.crossings = append(n.crossings, leaving)
		}
		if landing.event != grid.None {
			n.crossings = append(n.crossings, landing)
		}
	}
	found.crossings = n.crossings
	return found
}
