package schedule

import (
	"slices"

	"crest/planner/internal/grid"
)

// visit is one step's reservation of its cell. A shelf moves only with a robot, so one queue for each
// cell orders both decks: it is enough to know which shelf rests there between two visits.
//
// Safe interval i of a cell is the time between its visits i-1 and i.
type visit struct {
	from, to Time
	robot    int32
	// rests is the shelf on the cell after this visit, or None.
	rests int32
	kind  Kind
}

// intervalAfter returns the first safe interval whose closing visit starts later than t.
func intervalAfter(visits []visit, t Time) int {
	low, high := 0, len(visits)
	if high == 0 || visits[high-1].from <= t {
		return high
	}
	for low < high {
		if middle := (low + high) / 2; visits[middle].from <= t {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// earliestArrival and latestDeparture are the bounds of a safe interval.
func (s *Schedule) earliestArrival(c grid.Cell, interval int) Time {
	return s.opens(s.visits.Get(c), interval)
}

func (s *Schedule) latestDeparture(c grid.Cell, interval int) Time {
	return s.closes(s.visits.Get(c), interval)
}

func (s *Schedule) opens(visits []visit, interval int) Time {
	if interval == 0 {
		return -Never
	}
	return visits[interval-1].to + s.Gap
}

func (s *Schedule) closes(visits []visit, interval int) Time {
	if interval == len(visits) {
		return Never - 1
	}
	return visits[interval].from - s.Gap
}

func (s *Schedule) restingIn(c grid.Cell, interval int) int32 {
	if interval == 0 {
		return s.resting.Get(c)
	}
	return s.visits.Get(c)[interval-1].rests
}

func (s *Schedule) reserve(robot int, step Step, from Time) {
	at := intervalAfter(s.visits.Get(step.Cell), step.Arrive)
	added := visit{from: from, to: step.Depart, robot: int32(robot), rests: grid.None, kind: step.Kind}
	if step.Kind == Place {
		added.rests = step.Shelf
	}
	s.visits.Set(step.Cell, slices.Insert(s.visits.Get(step.Cell), at, added))
	s.refreshResting(step.Cell, at)
}

// release removes a robot's last visit to a cell.
func (s *Schedule) release(robot int, c grid.Cell) {
	at := s.lastVisit(robot, c)
	s.visits.Set(c, slices.Delete(s.visits.Get(c), at, at+1))
	s.refreshResting(c, at)
}

func (s *Schedule) lastVisit(robot int, c grid.Cell) int {
	at := len(s.visits.Get(c)) - 1
	for s.visits.Get(c)[at].robot != int32(robot) {
		at--
	}
	return at
}

// refreshResting recomputes which shelf rests on a cell, from one visit on.
func (s *Schedule) refreshResting(c grid.Cell, from int) {
	rests := s.restingIn(c, from)
	for i := from; i < len(s.visits.Get(c)); i++ {
		if v := &s.visits.Get(c)[i]; v.kind == Drive {
			v.rests = rests
		} else {
			rests = v.rests
		}
	}
	s.Occupant[c] = rests
}

// span is a range of safe intervals, both ends included.
type span struct{ first, last int }

func (w span) contains(interval int) bool { return interval >= w.first && interval <= w.last }

// shelfWindow returns the safe intervals in which a robot may lift or place on a cell while keeping
// the place that time t has in the order of shelves there. With t = Never it comes after them all.
func (s *Schedule) shelfWindow(robot int, c grid.Cell, t Time) span {
	visits := s.visits.Get(c)
	last := intervalAfter(visits, t)
	for last < len(visits) && (visits[last].kind == Drive || visits[last].robot == int32(robot)) {
		last++
	}
	first := last
	for first > 0 && visits[first-1].kind == Drive {
		first--
	}
	return span{first, last}
}

// lastShelfVisit returns the last visit to a cell that carries, lifts or places, or nil.
func (s *Schedule) lastShelfVisit(c grid.Cell) *visit {
	if first := s.shelfWindow(grid.None, c, Never).first; first > 0 {
		return &s.visits.Get(c)[first-1]
	}
	return nil
}

// PassedAt is the earliest arrival on a cell of a shelf that comes after every committed passage of it.
func (s *Schedule) PassedAt(c grid.Cell) Time {
	if last := s.lastShelfVisit(c); last != nil {
		return min(last.to+s.Gap, Never)
	}
	return 0
}

// RestsFrom is the end time of a shelf's committed path: when its last place is over.
func (s *Schedule) RestsFrom(shelf int32) Time {
	if last := s.lastShelfVisit(s.Shelves[shelf].At); last != nil {
		return last.from + s.Robots[last.robot].Timing.Place
	}
	return 0
}

// RestsOn reports whether a shelf stands on a cell now, as far as confirmed steps show.
func (s *Schedule) RestsOn(shelf int32, c grid.Cell) bool { return s.resting.Get(c) == shelf }

// Settled reports whether all of a shelf's errands are cleared to their end.
func (s *Schedule) Settled(shelf int32) bool {
	last := s.lastShelfVisit(s.Shelves[shelf].At)
	return last == nil || last.from == -Never
}

// StillHolds reports whether an errand for this robot and shelf can carry on without a place and a lift.
func (s *Schedule) StillHolds(robot int, shelf int32) bool {
	r := &s.Robots[robot]
	end := r.Route[r.Work]
	if end.Kind != Place || end.Shelf != shelf || r.Work == r.Cleared || s.Shelves[shelf].At != end.Cell {
		return false
	}
	lands := s.Landing && end.Cell == s.Shelves[shelf].Goal && s.Grid.MayPlace(end.Cell)
	return !lands && s.lastShelfVisit(end.Cell).robot == int32(robot)
}
