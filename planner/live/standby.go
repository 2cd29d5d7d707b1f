package live

// A place in a queue is taken from the moment that a robot is sent for the shelf. So while the queues are full, robots
// with nothing to do wait under the shelves that are next, and no place is spent on an empty trip. Such a trip is only
// a way to a spot, which any errand may cut short.

import (
	"math"
	"slices"

	"crest/planner/internal/schedule"
)

// standbyToll, in moves, is for each robot that already stands by for the same station. mostStandbys is how many may.
const (
	standbyToll  = 12
	mostStandbys = 3
)

// standBy sends one robot to wait under a shelf whose station is full, and reports whether it tried.
func (p *Planner) standBy(horizon schedule.Time) bool {
	s := p.schedule
	if !p.astir || s.Spots == nil || p.jammed {
		return false
	}
	shelves, standbys := p.unattended()
	robot, shelf, least := None, None, int32(math.MaxInt32)
	for candidate := range s.Robots {
		r := &s.Robots[candidate]
		if len(shelves) == 0 || !r.Parks || !r.IsFree() || r.Stranded() || r.Avail() > horizon || p.standsBy(candidate) {
			continue
		}
		roads := p.roadsOf(candidate)
		for _, wanted := range shelves {
			at := s.Shelves[wanted].At
			cost := s.Grid.Manhattan(r.End(), at) + standbyToll*standbys[p.nextStation(wanted)]
			if cost < least && p.mayFetch(candidate, wanted) && slices.Contains(roads, p.roads[at]) {
				robot, shelf, least = candidate, wanted, cost
			}
		}
		p.overhead += int64(len(shelves) / shelvesInUnit)
	}
	if robot != None && !s.ParkOn(robot, s.Shelves[shelf].At) {
		p.shunned[shelf] = true
	}
	return robot != None
}

// unattended lists the shelves that lack only a place in a queue and have no robot under them, and counts for each
// station the robots that stand by.
func (p *Planner) unattended() (shelves []int, standbys map[*station]int32) {
	s, standbys := p.schedule, map[*station]int32{}
	p.overhead += int64(len(p.callers) / shelvesInUnit)
	for shelf := range p.callers {
		switch at := s.Shelves[shelf].At; {
		case !p.awaitsPlace(shelf):
		case s.StandsOn(at) != None:
			standbys[p.nextStation(shelf)]++
		case s.IsSpot(at) && !p.shunned[shelf]:
			shelves = append(shelves, shelf)
		}
	}
	shelves = slices.DeleteFunc(shelves, func(shelf int) bool { return standbys[p.nextStation(shelf)] >= mostStandbys })
	slices.Sort(shelves)
	return shelves, standbys
}

// awaitsPlace reports whether a shelf is wanted at a station that is at work, and full.
func (p *Planner) awaitsPlace(shelf int) bool {
	at, st := p.schedule.Shelves[shelf], p.nextStation(shelf)
	return st != nil && at.At != None && !at.Fixed && p.unmet[shelf] == "" && st.heldUpAt == None && !st.obstructed && !p.admits(st)
}

// standsBy reports whether a robot's route ends under a shelf that is wanted at a station.
func (p *Planner) standsBy(robot int) bool {
	r := &p.schedule.Robots[robot]
	_, wanted := p.callers[int(p.schedule.Occupant[r.Last()])]
	return wanted && r.Parks
}

func (p *Planner) nextStation(shelf int) *station {
	return p.named[p.conditions.Demands[shelf].Visit.Station]
}
