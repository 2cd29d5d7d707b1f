package direct

import (
	"math"
	"math/rand/v2"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// polisher betters a parked schedule by taking a few robots' last legs out and putting them back.
// It never lets the makespan grow.
type polisher struct {
	*schedule.Schedule
	random   *rand.Rand
	legs     [][]schedule.Leg
	makespan schedule.Time

	revisions []schedule.Revision
	// spare holds the legs of the revisions.
	spare     []schedule.Leg
	sightings []schedule.Sighting
}

func newPolisher(s *schedule.Schedule, random *rand.Rand) *polisher {
	p := &polisher{Schedule: s, random: random, legs: make([][]schedule.Leg, len(s.Robots)), makespan: s.Quality().Makespan}
	for robot := range s.Robots {
		p.legs[robot] = s.Robots[robot].Legs(nil)
	}
	return p
}

// burden is what a robot that stops at some time costs. It rises steeply toward the makespan.
func (p *polisher) burden(stops schedule.Time) float64 {
	const atMakespan, falloff = 60, 5
	return float64(stops) + atMakespan*math.Exp(float64(stops-p.makespan)/falloff)
}

// step tries one change.
func (p *polisher) step(heat float64) {
	// The robot is the latest of up to so many, and the change is a trade so many times in a hundred.
	const rivals, trades = 8, 75
	robot := p.random.IntN(len(p.Robots))
	for range p.random.IntN(rivals) {
		if other := p.random.IntN(len(p.Robots)); p.Robots[other].Stops() > p.Robots[robot].Stops() {
			robot = other
		}
	}
	count := len(p.legs[robot])
	if count == 0 {
		return
	}
	position := count - 1 - p.random.IntN(1+p.random.IntN(count))
	p.revisions, p.spare = p.revisions[:0], p.spare[:0]
	if p.random.IntN(100) < trades {
		if !p.proposeTrade(robot, position+p.random.IntN(2)) {
			return
		}
	} else {
		p.revise(robot, position, p.legs[robot][position:])
		p.addNeighbours(robot, p.legs[robot][position])
	}
	p.try(heat * p.random.ExpFloat64())
}

// revise adds a revision that gives a robot these legs from a position on.
func (p *polisher) revise(robot, position int, parts ...[]schedule.Leg) {
	first, keep := len(p.spare), 0
	for _, legs := range parts {
		p.spare = append(p.spare, legs...)
	}
	if position > 0 {
		keep = p.legs[robot][position-1].Last
	}
	p.revisions = append(p.revisions, schedule.Revision{Robot: robot, Keep: keep, Legs: p.spare[first:]})
}

// addNeighbours lets a few robots that come near a leg make way for it.
func (p *polisher) addNeighbours(robot int, leg schedule.Leg) {
	const mostNeighbours, sparsely, longestWait = 2, 4, 8
	p.sightings = p.sightings[:0]
	for _, step := range p.Robots[robot].Route[leg.First : leg.Last+1] {
		if step.Depart > step.Arrive || p.random.IntN(sparsely) == 0 {
			for _, next := range &p.Grid.Beside[step.Cell] {
				if next != grid.None {
					p.sightings = p.Neighbours(p.sightings, next, step.Arrive, min(step.Depart-step.Arrive, longestWait)+p.Gap)
				}
			}
		}
	}
	for range min(p.random.IntN(mostNeighbours+1), len(p.sightings)) {
		seen := p.sightings[p.random.IntN(len(p.sightings))]
		if slices.ContainsFunc(p.revisions, func(r schedule.Revision) bool { return r.Robot == seen.Robot }) {
			continue
		}
		legs := p.legs[seen.Robot]
		position := 0
		for position < len(legs) && legs[position].PlaceAt < seen.At {
			position++
		}
		p.revise(seen.Robot, position, legs[position:])
	}
}

// try keeps the revisions if they add no more than allowed to the burden.
func (p *polisher) try(allowed float64) {
	rise := 0.0
	for _, revision := range p.revisions {
		rise -= p.burden(p.Robots[revision.Robot].Stops())
	}
	mark := p.Mark()
	fits := p.Revise(p.revisions, p.makespan)
	for _, revision := range p.revisions {
		stops := p.Robots[revision.Robot].Stops()
		rise, fits = rise+p.burden(stops), fits && stops <= p.makespan
	}
	if !fits || rise > allowed+1e-9 {
		p.Rollback(mark)
		return
	}
	p.Keep()
	for _, revision := range p.revisions {
		p.legs[revision.Robot] = p.Robots[revision.Robot].Legs(p.legs[revision.Robot][:0])
	}
	p.makespan = p.Quality().Makespan
}
