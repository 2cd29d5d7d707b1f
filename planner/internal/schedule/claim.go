package schedule

// Routes are planned one at a time, so each bends round those before it, even where they would lose less by giving way.

import (
	"slices"

	"crest/planner/internal/grid"
)

// mostYielding is how many robots may give way to one at a time.
const mostYielding = 2

// yielder is a robot that is planned again after a step of its route. avail and toll are those of its work before that.
type yielder struct {
	robot, keep int
	trips       []trip
	avail, toll Time
}

// ClaimWay plans a robot's last errand again before the robots that hinder it, and then those. It keeps the result
// only if the sum of what their availability times cost falls by gain, and reports whether it did.
func (s *Schedule) ClaimWay(robot int, gain float64, cost func(robot int, avail Time) float64) bool {
	claimant, ok := s.claimantOf(robot)
	return ok && s.replanInTurn(s.withYielders(claimant, s.hinderers(claimant), mostYielding), gain, cost)
}

// replanInTurn plans a claimant and then its yielders again, or changes nothing.
func (s *Schedule) replanInTurn(group []yielder, gain float64, cost func(robot int, avail Time) float64) bool {
	if len(group) == 1 {
		return false
	}
	mark, ok := s.Mark(), true
	for _, y := range group {
		s.vanish(y.robot, y.keep)
	}
	// The claimant must gain a move. Each of the others may lose twice what has been gained so far.
	leeway, gained := -s.Robots[group[0].robot].Timing.Move, Time(0)
	for _, y := range group {
		if ok = s.redoTrips(y, y.avail+leeway); !ok {
			break
		}
		avail := s.Robots[y.robot].Avail()
		gained, gain = gained+y.avail-avail, gain+cost(y.robot, avail)-cost(y.robot, y.avail)
		leeway, gain = 2*gained, gain+float64(max(s.tollOf(&s.Robots[y.robot])-y.toll, 0))
	}
	if !ok || gain > 0 {
		s.Rollback(mark)
		return false
	}
	s.Keep()
	return true
}

// yielderAt returns the least that must be planned again to change where a robot is at some time, if that can be done.
func (s *Schedule) yielderAt(robot int, t Time) (yielder, bool) {
	r := &s.Robots[robot]
	if r.Immobile || r.IsVisiting() || r.Stranded() || r.Finish(r.Cleared) >= t || s.InStation(r.Route[r.Cleared].Cell) {
		return yielder{}, false
	}
	y := yielder{robot: robot, keep: r.Cleared, trips: s.unclearedTrips(r), avail: r.Avail(), toll: s.tollOf(r)}
	for step := r.Cleared + 1; step <= r.Work && r.Finish(step) < t; step++ {
		if r.Route[step].Kind == Place {
			y.keep, y.trips = step, y.trips[1:]
		}
	}
	if len(y.trips) == 0 || t > y.avail {
		y.keep, y.trips = r.Work, []trip{{Errand: Errand{Shelf: grid.None}}}
	}
	for i := range y.trips {
		// Others may carry over the cell while the place is taken out, so it must come last there, as it does now.
		if trip := &y.trips[i]; trip.Shelf != grid.None {
			if s.lastShelfVisit(trip.To).from != trip.placeAt {
				return yielder{}, false
			}
			trip.placeAt = Never
		}
	}
	return y, !s.InStation(r.Route[y.keep].Cell) && !s.isBound(r, y.keep+1)
}

// hinderers returns the robots that a claimant would run into on a quicker way. That way is sought
// with no gap between robots, so that it passes through those that move.
func (s *Schedule) hinderers(claimant yielder) (met []Sighting) {
	r, ideal, mark, gap := &s.Robots[claimant.robot], claimant.trips[0], s.Mark(), s.Gap
	ideal.due, ideal.giveUpAt = max(claimant.avail-r.Timing.Place-r.Timing.Move, 1), s.Expansions+patienceWith(r)
	s.splice(claimant.robot, claimant.keep, nil, claimant.keep)
	s.Gap = 0
	tail, _, _ := s.search.run(s, claimant.robot, ideal)
	s.Gap = gap
	for _, step := range tail {
		met = s.Neighbours(met, step.Cell, step.Arrive+r.Timing.Turn/2, gap+r.Timing.Turn/2)
	}
	s.Rollback(mark)
	return met
}

// withYielders returns the claimant, and up to so many of the first robots that were met and can give way.
func (s *Schedule) withYielders(claimant yielder, met []Sighting, most int) []yielder {
	group := []yielder{claimant}
	for _, seen := range met {
		if len(group) <= most && !slices.ContainsFunc(group, func(y yielder) bool { return y.robot == seen.Robot }) {
			if y, ok := s.yielderAt(seen.Robot, seen.At); ok {
				group = append(group, y)
			}
		}
	}
	return group
}

// vanish cuts a route short, and lets others plan over its end from a little later. It must be planned again.
func (s *Schedule) vanish(robot, keep int) {
	r := &s.Robots[robot]
	s.splice(robot, keep, nil, keep)
	s.visits.Get(r.Last())[s.lastVisit(robot, r.Last())].to = r.Avail() + r.Timing.Turn
}

// redoTrips plans a robot that has vanished again, with its work over by due.
func (s *Schedule) redoTrips(y yielder, due Time) bool {
	const mostStates = 3000
	r, giveUpAt := &s.Robots[y.robot], s.Expansions+mostStates
	for i, trip := range y.trips {
		trip.goHome, trip.giveUpAt = i == len(y.trips)-1, giveUpAt
		if trip.Shelf != grid.None {
			trip.due = max(due-r.Timing.Place, 1)
		}
		if !s.replan(y.robot, len(r.Route)-1, trip) {
			return false
		}
	}
	return true
}
