package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

const (
	// An error from the line fades over this much travel: a share of a cell, or seconds at the present speed.
	fadeCells, fadeSeconds = 0.1, 0.35
	// shortestAim keeps the bearing of a stop steady as the robot comes onto it, as a share of a cell.
	shortestAim = 0.1
	// quickestTurn bounds the share of an error in the heading that a second corrects.
	quickestTurn = 4
	// crawl is the share of its top speed to which a robot slows as it nears its cell's edge.
	crawl = 0.15
	// mostUnknown is the share of the room that is set aside for errors of the yaw and the veer.
	mostUnknown = 0.6
)

// steering is for a base that ignores gentle steering, and so gets it in pulses.
type steering struct {
	// owed is the angle that it should have turned by now, and has not been told to.
	owed float64
}

// steer keeps the robot on its line, which it is aside of to the left, and from which its heading is off by an angle.
// It slows down if no steering would keep it within its room, should this command be the last that arrives.
func (f *Follower) steer(speed, remaining, aside, angle float64) velocity {
	room, off := f.overrun(), math.Abs(aside)-2*f.base.Deviation()
	if off > f.margin {
		// It stops, and goes straight back to the line.
		return velocity{}
	}
	top := f.topSpeed()
	slowest := min(speed, max(crawl*top, f.leastSpeed()))
	if off > room {
		speed = min(speed, max(slowest, top*(f.margin-off)/(f.margin-room)))
	}
	if !f.base.Sure() {
		speed = min(speed, max(slowest, f.command.Linear))
	}
	change := f.limits.Acceleration * f.elapsed
	next := max(gauge.Towards(f.command.Linear, speed, change), f.leastSpeed())

	low, high, stops := f.safeTurnRates(next, aside, angle, max(room, math.Abs(aside)))
	rate, starved := f.pulse(reckon.Clamp(f.turnRateFor(next, remaining, aside, angle), low, high), low, high)
	// A pulse that is too strong for this speed can wait, unless the robot is drifting out meanwhile.
	stops = stops && !(starved && math.Abs(aside+angle*next/2) > room/2)
	seen, unsteered := f.unsteered(next, aside, 0)
	if unsteered > max(f.margin, seen) {
		f.leg.turning = true
		return velocity{}
	}
	if !f.base.KnowsSteering() {
		// It may steer far more weakly than it is told to, so even a held command must be safe without.
		_, held := f.unsteered(next, aside, f.holdTime())
		stops = stops && held+f.base.Deviation() <= max(room, seen)
	}
	if !stops || rate < low || rate > high || unsteered > max(f.room(), seen) {
		speed = min(speed, max(slowest, f.command.Linear-change))
	}
	if rate*f.unseenSteering() > 0 && f.drivesBlind() {
		// Under a frozen pose the error that it steers against would never end.
		rate = 0
	}
	return velocity{speed, rate}
}

// unsteered returns how far from its line the robot was last seen, and how far it would come to rest if it kept
// its speed for some seconds more, and the steering that is on its way did nothing.
func (f *Follower) unsteered(speed, aside, seconds float64) (seen, atRest float64) {
	l := &f.leg
	seen = aside + f.seen.Plus(-1, f.pose.Vector).Dot(l.way.Left())
	distance := l.ahead(f.seen, f.pose.Vector) + stoppingDistance(speed, f.braking(), seconds)
	return math.Abs(seen), math.Abs(seen+distance*reckon.Wrap(f.base.Seen().Yaw-l.heading)) - f.base.Deviation()
}

// turnRateFor brings the robot onto its line without swinging across it.
func (f *Follower) turnRateFor(speed, remaining, aside, angle float64) float64 {
	fade := max(fadeCells*f.route.cell, speed*(fadeSeconds+f.holdTime()/2))
	lookAhead := min(2*fade, max(remaining, shortestAim*f.route.cell))
	gain := min(4*speed/lookAhead, quickestTurn, 0.6/f.period)
	return gain*(-math.Atan(aside/lookAhead)-angle) - f.base.Veer()*speed
}

// safeTurnRates are those that, held at a speed until the base stops by itself, keep it within limit of its line.
// stops is whether braking at once would keep it there too.
func (f *Follower) safeTurnRates(speed, aside, angle, limit float64) (low, high float64, stops bool) {
	hold, veer := f.holdTime(), f.base.Veer()
	held, braking := speed*hold, stoppingDistance(speed, f.braking(), 0)
	lever := hold * (held/2 + braking)
	drift := func(distance float64) float64 { return aside + distance*(angle+veer*distance/2) }
	most := f.limits.TurnRate * f.twistLimits().pace(f.load.twist)
	if lever == 0 {
		return -most, most, true
	}
	end := drift(held + braking)
	unknown := f.base.VeerDeviation() * (held + braking) * (held + braking) / 2
	known := unknown <= limit/2
	// A yaw may be wrong by as much as it is noisy. Some room is always left to steer in.
	unknown = min(unknown+f.base.YawNoise()*(held+braking), mostUnknown*limit)
	limit -= unknown
	low, high = (-limit-end)/lever, (limit-end)/lever
	stops = known && math.Abs(drift(braking)) <= limit+unknown && low <= most && high >= -most
	return reckon.Clamp(low, -most, most), reckon.Clamp(high, -most, most), stops
}

// pulse turns a rate that the base would ignore into one that it obeys now and then, if that is between low and high.
// starved says that a pulse is due, and is not.
func (f *Follower) pulse(rate, low, high float64) (obeyed float64, starved bool) {
	least, s := f.base.LeastSteering(), &f.steering
	if math.Abs(rate) >= least {
		s.owed = 0
		return rate, false
	}
	// A pulse lasts until the wheels have reached its rate.
	size := least * max(f.period, 2*least/f.limits.TurnAcceleration)
	s.owed = reckon.Clamp(s.owed+(rate-f.command.Angular)*f.elapsed, -size, size)
	pulse := math.Copysign(least, s.owed)
	wanted := math.Abs(s.owed) >= size/2 || f.command.Angular*s.owed > 0
	if low > 0 || high < 0 {
		pulse, wanted = math.Copysign(least, low), true
	}
	if wanted && pulse >= low && pulse <= high {
		return pulse, false
	}
	return 0, wanted
}
