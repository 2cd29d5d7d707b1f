package direct

import (
	"math"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// trade swaps one robot's legs from a position on for another's: so many of each, or all that follow.
type trade struct {
	robots, positions, counts [2]int
}

// parts returns what one side of a trade would do from its position on.
func (p *polisher) parts(t trade, side int) [2][]schedule.Leg {
	own, other := p.legs[t.robots[side]][t.positions[side]:], p.legs[t.robots[1-side]][t.positions[1-side]:]
	return [2][]schedule.Leg{other[:min(t.counts[1-side], len(other))], own[min(t.counts[side], len(own)):]}
}

// standsAt returns where and when a robot is ready for the leg at a position.
func (p *polisher) standsAt(robot, position int) (grid.Cell, schedule.Time) {
	r := &p.Robots[robot]
	if position == 0 {
		return r.Route[0].Cell, 0
	}
	leg := &p.legs[robot][position-1]
	return leg.To, leg.PlaceAt + r.Timing.Place
}

// forecast returns when one side of a trade would stop, or Never if it would miss a lift. Carries take as long
// as they do now. Only a careful forecast looks at the other shelves' passages.
func (p *polisher) forecast(t trade, side int, careful bool) schedule.Time {
	at, now := p.standsAt(t.robots[side], t.positions[side])
	timing := p.Robots[t.robots[side]].Timing
	for _, legs := range p.parts(t, side) {
		for i := range legs {
			leg := &legs[i]
			now += p.Distances.To(leg.From).From(at) * timing.Move
			placeFrom := schedule.Time(0)
			if careful {
				var liftBy schedule.Time
				if liftBy, placeFrom = p.Leeway(*leg); now > liftBy {
					return schedule.Never
				}
			}
			at, now = leg.To, max(now+schedule.Time(leg.Last-leg.First-1)*timing.Move+timing.Lift, placeFrom)+timing.Place
			if !careful && i == 0 && len(legs) > 1 {
				last := &legs[len(legs)-1]
				at, now = last.To, now+last.PlaceAt-leg.PlaceAt
				break
			}
		}
	}
	return now
}

// proposeTrade makes revisions of the most promising trade at a position of a robot, give or take some noise.
func (p *polisher) proposeTrade(robot, position int) bool {
	var best trade
	// A trade is tried even if the forecast, with its noise, is worse by less than hope.
	const hope, noisiest, mostPartners = 5.0, 4, 32
	least := hope
	_, now := p.standsAt(robot, position)
	reach := schedule.Time(p.Grid.Width+p.Grid.Height) + 4*p.Robots[robot].Timing.Lift
	for range min(len(p.Robots), mostPartners) {
		other := p.random.IntN(len(p.Robots))
		for there := len(p.legs[other]); there >= 0 && other != robot; there-- {
			_, then := p.standsAt(other, there)
			if then > now+reach || then < now-reach && there < len(p.legs[other]) {
				continue
			}
			shape := shapes[p.random.IntN(len(shapes))]
			t := trade{[2]int{robot, other}, [2]int{position, there}, [2]int{int(shape[0]), int(shape[1])}}
			if len(p.parts(t, 0)[0])+len(p.parts(t, 1)[0]) == 0 {
				continue
			}
			noise := p.random.Float64() * noisiest
			if p.promise(t, false)+noise < least {
				if rise := p.promise(t, true) + noise; rise < least {
					best, least = t, rise
				}
			}
		}
	}
	if best == (trade{}) {
		return false
	}
	for side := range 2 {
		parts := p.parts(best, side)
		p.revise(best.robots[side], best.positions[side], parts[:]...)
	}
	return true
}

// promise is the forecast rise in burden.
func (p *polisher) promise(t trade, careful bool) (rise float64) {
	for side, robot := range t.robots {
		stops := p.forecast(t, side, careful)
		if stops > p.makespan {
			return math.Inf(1)
		}
		rise += p.burden(stops) - p.burden(p.Robots[robot].Stops())
	}
	return rise
}
