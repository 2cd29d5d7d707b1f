package live

import (
	"cmp"
	"slices"

	"crest/planner/internal/schedule"
)

// repairs is what Repair remembers between rounds.
type repairs struct {
	// triedAt is the wait that each robot had when it was last rerouted in vain, or less if it has fallen since.
	triedAt []schedule.Time
	// nextIdle is the robot whose route is next to be looked at for no particular reason.
	nextIdle int
	// nextClaimant is the one that was last let go before those that hinder it.
	nextClaimant int
	// sinceSurvey counts the calls since the traffic was last measured.
	sinceSurvey int
}

// Repair reroutes the robots whose waits have grown, longest first, and keeps each old route unless the
// new one is better. With effort to spare it looks at one more route in turn. Call it after Retime.
func (p *Planner) Repair(effort int) {
	s, waits := p.schedule, p.retimer.Waits
	p.watchTraffic()
	var late []int
	for robot, wait := range waits {
		p.triedAt[robot] = min(p.triedAt[robot], wait)
		if wait >= p.triedAt[robot]*5/4+ticksPerMove && p.canMove(robot) {
			late = append(late, robot)
		}
	}
	slices.SortStableFunc(late, func(a, b int) int { return cmp.Compare(waits[b], waits[a]) })
	limit := s.Expansions + int64(effort)
	for _, robot := range late {
		if s.Expansions >= limit {
			return
		}
		p.triedAt[robot] = waits[robot]
		p.reroute(robot)
	}
	p.claimWays(limit)
	for range s.Robots {
		p.nextIdle = (p.nextIdle + 1) % len(s.Robots)
		if s.Expansions < limit && p.hasWayToBetter(p.nextIdle) {
			p.reroute(p.nextIdle)
			return
		}
	}
}

// hasWayToBetter reports whether enough of a robot's work is uncleared for another way to be sought.
func (p *Planner) hasWayToBetter(robot int) bool {
	r := &p.schedule.Robots[robot]
	return r.Work > r.Cleared+1 && p.canMove(robot)
}

func (p *Planner) reroute(robot int) {
	if r := &p.schedule.Robots[robot]; r.Cleared == len(r.Route)-1 || r.Stranded() || r.Work == r.Cleared && p.standsBy(robot) {
		return
	}
	p.retired.Repair.Tried++
	if p.schedule.RerouteFairly(robot, ticksPerMove/2) {
		p.retired.Repair.Kept++
	}
}

// watchTraffic keeps the tolls up to date. Repairs come at even intervals while robots move, so they serve as a clock.
func (p *Planner) watchTraffic() {
	const repairsInSurvey = 16
	if p.schedule.Hasty {
		// Tolls lengthen the searches, which a vast floor cannot afford.
		return
	}
	if p.sinceSurvey++; p.sinceSurvey == repairsInSurvey {
		p.sinceSurvey, p.overhead = 0, p.overhead+int64(p.schedule.Survey(p.nominal)/cellsInUnit)
	}
}
