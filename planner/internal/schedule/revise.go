package schedule

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
)

// Leg is one committed errand, from its lift to its place.
type Leg struct {
	Shelf           int32
	From, To        grid.Cell
	LiftAt, PlaceAt Time
	// First and Last are the steps of the lift and the place.
	First, Last int
}

// Legs appends the legs of an offline route.
func (r *Robot) Legs(legs []Leg) []Leg {
	first := 0
	for i, step := range r.Route {
		switch step.Kind {
		case Lift:
			first = i
		case Place:
			lift := r.Route[first]
			legs = append(legs, Leg{step.Shelf, lift.Cell, step.Cell, lift.Arrive, step.Arrive, first, i})
		}
	}
	return legs
}

// Leeway returns the latest lift and the earliest place that the other shelves' passages leave a leg.
func (s *Schedule) Leeway(leg Leg) (liftBy, placeFrom Time) {
	liftBy, placeFrom = Never, 0
	visits := s.visits.Get(leg.From)
	for _, v := range visits[intervalAfter(visits, leg.LiftAt):] {
		if v.kind != Drive {
			liftBy = v.from - s.Gap
			break
		}
	}
	visits = s.visits.Get(leg.To)
	for _, v := range slices.Backward(visits[:intervalAfter(visits, leg.PlaceAt-1)]) {
		if v.kind != Drive {
			placeFrom = v.to + s.Gap
			break
		}
	}
	return liftBy, placeFrom
}

// Neighbours appends the robot and the time of each visit to a cell that comes within reach of a time.
func (s *Schedule) Neighbours(found []Sighting, c grid.Cell, t, reach Time) []Sighting {
	visits := s.visits.Get(c)
	for _, v := range visits[max(intervalAfter(visits, t-reach)-1, 0):] {
		if v.from > t+reach {
			break
		}
		if v.to >= t-reach {
			found = append(found, Sighting{int(v.robot), v.from})
		}
	}
	return found
}

// Sighting is a robot's arrival on a cell.
type Sighting struct {
	Robot int
	At    Time
}

// Revision gives a robot other legs after one of its steps, which must be its first or a place.
type Revision struct {
	Robot, Keep int
	Legs        []Leg
}

// Revise takes legs out of a parked schedule and puts them back, in the midst of everything else, as the
// revisions say. Together those must hold just the legs that they drop. The first robot gets the first choice of
// ways. It reports whether all places fit in by due; if not, the caller must roll back.
func (s *Schedule) Revise(revisions []Revision, due Time) bool {
	for _, revision := range revisions {
		s.splice(revision.Robot, revision.Keep, nil, revision.Keep)
	}
	for _, revision := range revisions {
		if !s.redo(revision, due) {
			return false
		}
	}
	for _, revision := range revisions {
		for _, leg := range revision.Legs {
			if !s.inOrder(leg.From) || !s.inOrder(leg.To) || s.Occupant[s.Shelves[leg.Shelf].At] != leg.Shelf {
				return false
			}
		}
	}
	return true
}

func (s *Schedule) redo(revision Revision, due Time) bool {
	r, legs := &s.Robots[revision.Robot], revision.Legs
	if len(legs) == 0 {
		return s.ParkRobot(revision.Robot)
	}
	// A leg is given up as soon as those after it could not make up the time.
	least := func(i int) Time {
		moves := s.Distances.To(legs[i].From).From(legs[i-1].To) + s.Distances.To(legs[i].To).From(legs[i].From)
		return moves*r.Timing.Move + r.Timing.Lift + r.Timing.Place
	}
	for i := 1; i < len(legs); i++ {
		due -= least(i)
	}
	for i, leg := range legs {
		if i > 0 {
			due += least(i)
		}
		last := i == len(legs)-1
		trip := trip{
			Errand: Errand{Shelf: leg.Shelf, To: leg.To}, from: leg.From, due: due, goHome: last, park: true,
			liftAt: s.restsAt(leg), placeAt: s.awaitedAt(leg.To),
		}
		if due <= 0 || trip.liftAt == -Never || !s.replan(revision.Robot, r.Work, trip) {
			return false
		}
	}
	return true
}

// restsAt returns a time at which a leg's shelf waits for it, or -Never if it does not. With the lift taken out,
// that is where the shelf rests on the cell and no lift follows.
func (s *Schedule) restsAt(leg Leg) Time {
	since, rests := Time(-1), s.resting.Get(leg.From)
	for _, v := range s.visits.Get(leg.From) {
		if v.kind == Drive {
			continue
		}
		if rests == leg.Shelf && v.kind != Lift {
			return since
		}
		since, rests = v.from, v.rests
	}
	if rests == leg.Shelf {
		return since
	}
	return -Never
}

// awaitedAt returns a time just before the first lift on a cell that would find no shelf, or Never.
func (s *Schedule) awaitedAt(c grid.Cell) Time {
	for i, v := range s.visits.Get(c) {
		if v.kind == Lift && s.restingIn(c, i) == grid.None {
			return v.from - 1
		}
	}
	return Never
}

// inOrder reports whether each lift on a cell finds its shelf, and no carry meets one.
func (s *Schedule) inOrder(c grid.Cell) bool {
	for i, v := range s.visits.Get(c) {
		rests := s.restingIn(c, i)
		if v.kind == Carry && rests != grid.None || v.kind == Lift && rests != s.Robots[v.robot].liftedAt(v.from) {
			return false
		}
	}
	return true
}

// liftedAt returns the shelf of the last lift that starts at a time.
func (r *Robot) liftedAt(t Time) int32 {
	after, _ := slices.BinarySearchFunc(r.Route, t+1, func(step Step, t Time) int { return cmp.Compare(step.Arrive, t) })
	return r.Route[after-1].Shelf
}
