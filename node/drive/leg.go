package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

const (
	// A turn on the spot ends when the heading is within aligned, and starts again beyond astray.
	aligned = 0.02
	astray  = 0.25
	// turnStart is the rate at which a turn begins. Wheels that ignored a slower one would trail the turntable throughout.
	turnStart = 0.33
	// settingOut is how far ahead on its line, as a share of a cell, the robot faces before it drives off.
	settingOut = 0.5
)

type velocity struct{ linear, angular float64 }

// leg is a straight run from one standstill to the next.
type leg struct {
	active bool
	// way is the unit vector of heading.
	way     vector
	heading float64
	turning bool
	// A nudge has an end, a length, and a direction of 1 or, to go there backwards, -1.
	end               vector
	length, direction float64
	// holding says that holdAt has been chosen as the place to stop for Hold.
	holding bool
	holdAt  uint64
}

func newLeg(way vector) leg {
	return leg{active: true, turning: true, way: way.Times(1 / way.Length()), heading: math.Atan2(way.Y, way.X)}
}

// ahead is how far one point lies ahead of another along the leg.
func (l *leg) ahead(from, to vector) float64 { return to.Plus(-1, from).Dot(l.way) }

// continues reports whether the robot can drive from one waypoint to the next without a turn.
func (l *leg) continues(from, to *Waypoint) bool {
	move := to.place().Plus(-1, from.place())
	along := move.Dot(l.way)
	return to.Action == Move && along > 0 && math.Abs(move.Dot(l.way.Left())) < 0.01*along
}

// stop returns the waypoint on which the leg ends, as far as the present clearance goes.
func (f *Follower) stop() uint64 {
	l, number := &f.leg, f.status.Reached
	braking := -f.rest()
	if speed := max(f.command.Linear, f.base.Speed()); speed > 0 {
		braking = speed * speed / (2 * f.braking())
	}
	for {
		here, next := f.route.at(number), f.route.after(number)
		if next == nil || !l.continues(here, next) || f.isTooSlow(here, next) || l.holding && number >= l.holdAt {
			break
		}
		if f.route.hold && !l.holding && l.ahead(f.pose.Vector, here.place()) >= braking {
			break
		}
		number++
	}
	if f.route.hold {
		l.holding, l.holdAt = true, number
	}
	return number
}

// driveLeg reports the waypoints passed, and steers for the end of the leg.
func (f *Follower) driveLeg() velocity {
	l, stop := &f.leg, f.stop()
	for f.status.Reached < stop && l.ahead(f.seen, f.target(f.status.Reached+1)) <= f.passing() {
		f.finish(NoFailure)
	}
	end := f.target(stop)
	remaining, aside := l.ahead(f.pose.Vector, end), f.pose.Plus(-1, end).Dot(l.way.Left())
	short := f.shortfall(stop)
	if want, stalled := f.probe(l, 1, remaining, short); stalled {
		return want
	}
	if f.hasArrived(remaining, short) {
		if f.status.Reached == stop {
			l.active = false
			f.brakeTest.stops++
		}
		return velocity{}
	}
	if f.command.Linear == 0 && math.Abs(aside) > f.rest() && (remaining > f.passing() || math.Abs(aside) > f.margin) {
		f.trustedStops = 0
		f.startNudge(f.pose.Plus(-aside, l.way.Left()))
		return velocity{}
	}
	aim := l.heading - math.Atan(aside/(settingOut*f.route.cell))
	l.turning = l.turning || f.jam.active || math.Abs(reckon.Wrap(aim-f.pose.Yaw)) > astray
	if l.turning {
		if want := f.turnTo(l, aim, aligned); l.turning {
			return want
		}
	}
	speed := f.testBrakes(f.speedAlong(l, 1, remaining, short))
	return f.steer(speed, remaining, aside, reckon.Wrap(f.pose.Yaw-l.heading))
}

// turnTo stops, turns on the spot until the heading is within some angle of aim, and then ends the leg's turn.
func (f *Follower) turnTo(l *leg, aim, within float64) velocity {
	if f.jam.active {
		return f.probeTurn()
	}
	turn := reckon.Wrap(aim - f.pose.Yaw)
	least := f.leastTurnRate()
	// What is left of the turn's speed carries the heading on.
	rate := f.command.Angular
	coast := rate * math.Abs(rate) / (2 * f.limits.TurnAcceleration)
	within += least * f.period
	if math.Abs(turn) <= 2*within && math.Abs(turn-coast) <= within {
		l.turning = !f.base.Sure() && !f.base.Still()
		return velocity{}
	}
	if f.command.Linear != 0 {
		return velocity{}
	}
	top, response := f.limits.TurnRate, f.base.Response()
	if f.stalledFor() >= patience {
		top /= 2
	}
	braking := f.turnAcceleration() * (1 - f.reserve())
	rate = min(top, fastest(math.Abs(turn), braking, f.period/2+response.LongestDelay-response.Delay), math.Abs(turn)/f.period)
	return velocity{angular: math.Copysign(max(rate*f.twistLimits().pace(f.load.twist), least), turn)}
}

// ramp moves the command towards want within the limits of acceleration.
func (f *Follower) ramp(want velocity, s *Sensors) {
	c := &f.command
	leastTurn := f.leastTurnRate()
	if c.Linear != 0 || want.linear != 0 {
		leastTurn = f.base.LeastSteering()
	} else if math.Abs(want.angular) > math.Abs(c.Angular) {
		leastTurn = max(leastTurn, min(turnStart, math.Abs(want.angular)))
	}
	c.Linear = step(c.Linear, want.linear, f.limits.Acceleration*f.elapsed, f.leastSpeed())
	turnAcceleration := f.limits.TurnAcceleration
	if (want.angular-c.Angular)*c.Angular >= 0 {
		turnAcceleration = f.turnAcceleration()
	}
	c.Angular = step(c.Angular, want.angular, turnAcceleration*f.elapsed, leastTurn)
	c.SetLift, c.LiftHeight = f.lift.read, f.lift.command(s.SafetyStop)*f.Hardware.LiftStroke
	if f.turn.mayStandDiagonal() {
		c.TurntableRate = gauge.Towards(c.TurntableRate, f.turn.rate, f.limits.TurnAcceleration*f.elapsed)
		return
	}
	c.TurntableRate = 0
	if s.HasTurntable && f.isLoaded() {
		c.TurntableRate = -c.Angular - f.base.Veer()*c.Linear
		if !s.SafetyStop && f.knowsTwist() && !f.jam.suspected && !f.drivesBlind() {
			c.TurntableRate -= twistGain * f.load.twist
		}
	}
}

// step moves a command by at most some change, and leaps over those below least, which the base would ignore.
func step(from, to, change, least float64) float64 {
	next := gauge.Towards(from, to, change)
	switch {
	case math.Abs(next) >= least:
		return next
	case next*to > 0:
		return math.Copysign(least, next)
	}
	return 0
}
