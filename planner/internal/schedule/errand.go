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
	return !s.Robots[robot].IsVisiting() && s.MayTake(robot, errand.Shelf) && s.Grid.MayPlace(errand.To) && s.assign(robot, errand)
}

func (s *Schedule) assign(robot int, errand Errand) bool {
	if occupant := s.Occupant[errand.To]; occupant != grid.None && occupant != errand.Shelf {
		return false
	}
	if keep, trip := s.tripWith(robot, errand); !s.replanPast(robot, keep, trip) {
		return false
	}
	s.serial++
	s.moveShelf(errand.Shelf, errand.To)
	return true
}

// tripWith returns the trip for an errand, and the step of the robot's route after which it starts.
func (s *Schedule) tripWith(robot int, errand Errand) (keep int, planned trip) {
	r := &s.Robots[robot]
	planned = trip{Errand: errand, from: s.Shelves[errand.Shelf].At, liftAt: Never, placeAt: Never, mayPutDown: true, goHome: true, serial: s.serial}
	if r.IsVisiting() {
		planned.from, planned.mayPutDown = r.Last(), false
		return len(r.Route) - 1, planned
	}
	for keep = r.Work; r.Route[keep].Depart < errand.NotBefore || s.isBound(r, keep+1); {
		keep++
	}
	if keep == r.Work && s.StillHolds(robot, errand.Shelf) {
		keep--
	}
	return keep, planned
}

// SendHome replaces a robot's dummy path with a new one, and reports whether there was a way.
func (s *Schedule) SendHome(robot int) bool {
	return s.replanPast(robot, s.Robots[robot].Work, trip{Errand: Errand{Shelf: grid.None}, goHome: true})
}

// replan replaces the steps after keep with a trip, or changes nothing.
func (s *Schedule) replan(robot, keep int, trip trip) bool {
	if trip.enters != nil {
		return s.replanEntry(robot, keep, trip)
	}
	return s.replanWay(robot, keep, trip)
}

func (s *Schedule) replanWay(robot, keep int, trip trip) bool {
	mark := s.Mark()
	s.splice(robot, keep, nil, keep)
	tail, work, found := s.find(robot, trip)
	if !found {
		s.Rollback(mark)
		return false
	}
	s.splice(robot, keep, tail, keep+work)
	r := &s.Robots[robot]
	if r.lodge = grid.None; s.lodges(robot, &trip) && r.Last() != r.Home {
		r.lodge = r.Last()
	}
	s.Keep()
	return true
}

// rerouteEffort is how many states an optional reroute may expand for each step of the old route.
const rerouteEffort = 24

// patienceWith is how many states a search may expand to better a route.
func patienceWith(r *Robot) int64 {
	return rerouteEffort * int64(len(r.Route)-r.Cleared+rerouteEffort)
}

// Reroute plans a robot's uncleared errands again, by any way, keeping the order of shelves where it lifts and
// places. It keeps the result only if the work, or without any the way home, ends at least gain sooner.
// Unless gain is negative the old route will do, so the search gives up if it grows long.
func (s *Schedule) Reroute(robot int, gain Time) bool {
	r := &s.Robots[robot]
	if r.IsVisiting() && s.Entry(robot) == 0 {
		return false
	}
	trips := s.unclearedTrips(r)
	end := func() Time {
		if trips[0].Shelf == grid.None {
			return r.Finish(len(r.Route) - 1)
		} else if r.IsVisiting() {
			return r.Finish(s.Entry(robot))
		}
		return r.Avail()
	}
	before, mark := end(), s.Mark()
	keep := r.Cleared
	giveUpAt := s.Expansions + patienceWith(r)
	for i, trip := range trips {
		trip.goHome = i == len(trips)-1 && trip.enters == nil
		if gain >= 0 {
			trip.due, trip.giveUpAt = max(before-gain, 1), giveUpAt
			if trip.Shelf != grid.None && trip.enters == nil {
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
func (s *Schedule) unclearedTrips(r *Robot) []trip {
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
	if r.IsVisiting() {
		st := s.Berths[r.Last()].Station
		trips = append(trips, trip{Errand: Errand{Shelf: lift.Shelf, To: st.Tail()}, from: lift.Cell, liftAt: lift.Arrive, placeAt: Never, enters: st})
	}
	if trips == nil {
		return []trip{{Errand: Errand{Shelf: grid.None}}}
	}
	return trips
}
