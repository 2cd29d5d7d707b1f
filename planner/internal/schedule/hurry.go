package schedule

import (
	"math/rand/v2"

	"crest/planner/internal/grid"
)

// Hurry is ClaimWay for a robot that would end a job late, and is worth many tries. Each draws other yielders, also
// from the robots that it waits beside and those that put a shelf down in its way.
func (s *Schedule) Hurry(robot int, random *rand.Rand, gain float64, cost func(robot int, avail Time) float64) bool {
	const mostHurrying = 4
	claimant, ok := s.claimantOf(robot)
	if !ok {
		return false
	}
	met := s.hinderers(claimant)
	if random.IntN(2) == 0 {
		met = s.neighboursOfWaits(met, claimant)
	}
	random.Shuffle(len(met), func(i, j int) { met[i], met[j] = met[j], met[i] })
	if landings := s.landingsBeside(claimant); len(landings) > 0 && random.IntN(2) == 0 {
		met = append([]Sighting{landings[random.IntN(len(landings))]}, met...)
	}
	return s.replanInTurn(s.withYielders(claimant, met, 1+random.IntN(mostHurrying)), gain, cost)
}

// WaitBefore is how much later a step of a route ends than it could after the one before.
func (s *Schedule) WaitBefore(r *Robot, step int) Time {
	return r.Finish(step) - r.Finish(step-1) - s.Duration(r, step)
}

// neighboursOfWaits appends the robots that pass while a claimant waits.
func (s *Schedule) neighboursOfWaits(met []Sighting, claimant yielder) []Sighting {
	r := &s.Robots[claimant.robot]
	for step := claimant.keep + 1; step <= r.Work; step++ {
		if wait := s.WaitBefore(r, step); wait > 0 {
			met = s.Neighbours(met, r.Route[step].Cell, r.Route[step].Arrive-wait/2, wait/2+s.Gap)
		}
	}
	return met
}

// landingsBeside returns the places that may have just shut a shorter way for a claimant's carry.
func (s *Schedule) landingsBeside(claimant yielder) (found []Sighting) {
	const slack, longestDelay = 4, 25
	r, carry := &s.Robots[claimant.robot], claimant.trips[0]
	from, to := s.Grid.Point(carry.from), s.Grid.Point(carry.To)
	for robot := range s.Robots {
		other := &s.Robots[robot]
		if robot == claimant.robot || other.Work <= other.Cleared || other.Route[other.Work].Kind != Place {
			continue
		}
		place := other.Route[other.Work]
		at := s.Grid.Point(place.Cell)
		passing := max(carry.liftAt, 0) + from.Manhattan(at)*r.Timing.Move
		if from.Manhattan(at)+at.Manhattan(to) <= from.Manhattan(to)+slack && place.Arrive < r.Avail() && place.Arrive > passing-longestDelay*r.Timing.Move {
			found = append(found, Sighting{robot, place.Arrive})
		}
	}
	return found
}

// claimantOf returns what must be planned again to change a robot's last errand alone, if that can be done.
func (s *Schedule) claimantOf(robot int) (yielder, bool) {
	r := &s.Robots[robot]
	claimant, ok := s.yielderAt(robot, r.Route[r.Work].Arrive)
	return claimant, ok && claimant.trips[0].Shelf != grid.None && len(claimant.trips) == 1
}
