package live

import (
	"math"
	"math/rand/v2"

	"crest/planner/internal/schedule"
)

// robotsForClaim says that a round tries to claim a better way for one robot in so many.
const robotsForClaim = 8

// claimWays lets a few robots in turn go before those that hinder them, until the count of search states is at limit.
func (p *Planner) claimWays(limit int64) {
	s := p.schedule
	if p.direct == nil || len(s.Robots) == 0 || p.followsShelfPlan() {
		return
	}
	cost := p.costOfAvail()
	for range (len(s.Robots) + robotsForClaim - 1) / robotsForClaim {
		if s.Expansions >= limit {
			return
		}
		p.nextClaimant = (p.nextClaimant + 1) % len(s.Robots)
		if p.hasWayToBetter(p.nextClaimant) {
			s.ClaimWay(p.nextClaimant, ticksPerMove/2, cost)
		}
	}
	p.hurry(cost, limit)
}

// hurry makes a few tries for robots that will finish late. Each is the latest of some rivals.
func (p *Planner) hurry(cost func(robot int, avail schedule.Time) float64, limit int64) {
	const robotsForHurry, rivals = 10, 6
	s := p.schedule
	if len(p.callers) > 0 {
		return
	}
	random := rand.New(rand.NewPCG(p.config.Seed, uint64(s.Expansions)))
	for range 1 + len(s.Robots)/robotsForHurry {
		latest, end := None, schedule.Time(0)
		for range rivals {
			robot := random.IntN(len(s.Robots))
			if r := &s.Robots[robot]; p.hasWayToBetter(robot) && r.Avail()+p.direct.Ahead(robot) > end {
				latest, end = robot, r.Avail()+p.direct.Ahead(robot)
			}
		}
		if latest != None && s.Expansions < limit {
			s.Hurry(latest, random, ticksPerMove/2, cost)
		}
	}
}

// costOfAvail prices the end of a robot's committed work. As the job nears its end, the robots that will finish
// last count for more.
func (p *Planner) costOfAvail() func(robot int, avail schedule.Time) float64 {
	const atLast, falloff = 50 * ticksPerMove, 5 * ticksPerMove
	var last schedule.Time
	for robot := range p.schedule.Robots {
		if r := &p.schedule.Robots[robot]; len(r.Route) > 0 {
			last = max(last, r.Avail()+p.direct.Ahead(robot))
		}
	}
	left := float64(p.direct.Pending()+len(p.callers)) / float64(len(p.schedule.Robots))
	return func(robot int, avail schedule.Time) float64 {
		late := float64(avail+p.direct.Ahead(robot)-last) / (falloff * (1 + left))
		return float64(avail) + atLast/(1+left*left)*math.Exp(min(late, 100))
	}
}
