package schedule

import "crest/planner/internal/grid"

// Errand is one trip: go to a shelf, lift it, carry it to a cell, and place it.
type Errand struct {
	Shelf int32
	To    grid.Cell
	// Via, if set, is the trajectory segment to keep to, from the shelf's cell to To. Each of its cells
	// is entered only after every committed passage of it. Without Via the search chooses the way.
	Via []grid.Cell
	// ForwardOnly forbids steps backward along Via, as the baseline does.
	ForwardOnly bool
	// NotBefore makes the robot follow its dummy path until then.
	NotBefore Time
}

// Assign commits an errand after a robot's work, with a new dummy path, and reports whether there was a way.
// There is always one if no robot is stranded, the homes do not cut the floor, and the shelf has a way between
// the final cells of the others: the robot can wait at home until all are home (Theorem 1).
func (s *Schedule) Assign(robot int, errand Errand) bool {
	return s.MayTake(robot, errand.Shelf) && s.Grid.MayPlace(errand.To) && s.assign(robot, errand)
}

func (s *Schedule) assign(robot int, errand Errand) bool {
	r := &s.Robots[robot]
	from := s.Shelves[errand.Shelf].At
	if occupant := s.Occupant[errand.To]; occupant != grid.None && occupant != errand.Shelf {
		return false
	}
	keep := r.Work
	for r.Route[keep].Depart < errand.NotBefore || s.isBound(r, keep+1) {
		keep++
	}
	if keep == r.Work && s.StillHolds(robot, errand.Shelf) {
		keep--
	}
	trip := trip{Errand: errand, from: from, liftAt: Never, placeAt: Never, mayPutDown: true, goHome: true, serial: s.serial}
	if !s.replanPast(robot, keep, trip) {
		return false
	}
	s.serial++
	s.moveShelf(errand.Shelf, errand.To)
	return true
}

// SendHome replaces a robot's dummy path with a new one, and reports whether there was a way.
func (s *Schedule) SendHome(robot int) bool {
	return s.replanPast(robot, s.Robots[robot].Work, trip{Errand: Errand{Shelf: grid.None}, goHome: true})
}

// replan replaces the steps after keep with a trip, or changes nothing.
func (s *Schedule) replan(robot, keep int, trip trip) bool {
	mark := s.Mark()
	s.splice(robot, keep, nil, keep)
	tail, work, found := s.search.run(s, robot, trip)
	if !found {
		s.Rollback(mark)
		return false
	}
	s.splice(robot, keep, tail, keep+work)
	s.Keep()
	return true
}

// rerouteEffort is how many states an optional reroute may expand for each step of the old route.
const rerouteEffort = 24

// Reroute plans a robot's uncleared errands again, by any way, keeping the order of shelves where it lifts and
// places. It keeps the result only if the work, or without any the way home, ends at least gain sooner.
// Unless gain is negative the old route will do, so the search gives up if it grows long.
func (s *Schedule) Reroute(robot int, gain Time) bool {
	r := &s.Robots[robot]
	trips := r.unclearedTrips()
	end := func() Time {
		if trips[0].Shelf == grid.None {
			return r.Finish(len(r.Route) - 1)
		}
		return r.Avail()
	}
	before, mark := end(), s.Mark()
	keep := r.Cleared
	giveUpAt := s.Expansions + rerouteEffort*int64(len(r.Route)-r.Cleared+rerouteEffort)
	for i, trip := range trips {
		trip.goHome = i == len(trips)-1
		if gain >= 0 {
			trip.due, trip.giveUpAt = max(before-gain, 1), giveUpAt
			if trip.Shelf != grid.None {
				trip.due = max(trip.due-r.Timing.Place, 1)
			}
		}
		if !s.replan(robot, keep, trip) {
			s.Rollback(mark)
			return false
		}
		keep = r.Work
	}
	if end() > before-gain {
		s.Rollback(mark)
		return false
	}
	s.Keep()
	return true
}

// unclearedTrips lists what is left of a route after its clearance. With no errand it is one trip home.
func (r *Robot) unclearedTrips() []trip {
	var trips []trip
	lift := r.Route[r.Cleared]
	for _, step := range r.Route[r.Cleared+1:] {
		switch step.Kind {
		case Lift:
			lift = step
		case Place:
			errand := Errand{Shelf: step.Shelf, To: step.Cell}
			trips = append(trips, trip{Errand: errand, from: lift.Cell, liftAt: lift.Arrive, placeAt: step.Arrive, serial: step.Serial})
		}
	}
	if trips == nil {
		return []trip{{Errand: Errand{Shelf: grid.None}}}
	}
	return trips
}
