package drive

import "math"

const (
	// A turn on the spot ends when the heading is within aligned, and starts again beyond astray.
	aligned = 0.03
	astray  = 0.5
	// The robot steers for a point on its line this far ahead: a share of a cell, or seconds of travel if that is more.
	lookAheadCells   = 0.4
	lookAheadSeconds = 0.7
	// shortestAim keeps the bearing of a waypoint steady as the robot comes onto it, in metres.
	shortestAim = 0.08
)

type velocity struct{ linear, angular float64 }

// leg is a straight run from one standstill to the next.
type leg struct {
	active bool
	// x and y are the unit vector of heading.
	x, y, heading float64
	turning       bool
	// centring is a short correction onto the waypoint already reached.
	centring bool
	// holding says that holdAt has been chosen as the place to stop for Hold.
	holding bool
	holdAt  uint64
}

func newLeg(dx, dy float64) leg {
	norm := length(dx, dy)
	return leg{active: true, turning: true, x: dx / norm, y: dy / norm, heading: math.Atan2(dy, dx)}
}

// centringLeg leads onto w, backwards if that takes the smaller turn.
func centringLeg(pose Pose, w *Waypoint) leg {
	l := newLeg(w.X-pose.X, w.Y-pose.Y)
	if math.Abs(wrap(l.heading-pose.Yaw)) > math.Pi/2 {
		l = newLeg(-l.x, -l.y)
	}
	l.centring = true
	return l
}

// ahead is how far w lies ahead of pose along the leg.
func (l *leg) ahead(pose Pose, w *Waypoint) float64 { return (w.X-pose.X)*l.x + (w.Y-pose.Y)*l.y }

// continues reports whether the robot can drive from one waypoint to the next without a turn.
func (l *leg) continues(from, to *Waypoint) bool {
	dx, dy := to.X-from.X, to.Y-from.Y
	along := dx*l.x + dy*l.y
	return to.Action == Move && along > 0 && math.Abs(dx*l.y-dy*l.x) < 0.01*along
}

// stop returns the waypoint on which the leg ends, as far as the present clearance goes.
func (f *Follower) stop(pose Pose) uint64 {
	l, number := &f.leg, f.status.Reached
	braking := f.command.Linear*f.command.Linear/(2*f.limits.Acceleration) - centred*f.route.cell
	if f.command.Linear != 0 {
		braking += centred*f.route.cell + f.command.Linear*f.Hardware.Latency.Seconds()
	}
	for !l.centring {
		here, next := f.route.at(number), f.route.after(number)
		if next == nil || !l.continues(here, next) || l.holding && number >= l.holdAt {
			break
		}
		if f.route.hold && !l.holding && l.ahead(pose, here) >= braking {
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
func (f *Follower) driveLeg(seconds float64, pose Pose) velocity {
	l, stop := &f.leg, f.stop(pose)
	for f.status.Reached < stop && l.ahead(pose, f.route.at(f.status.Reached+1)) <= passing*f.route.cell {
		f.finish(NoFailure)
	}
	end := f.route.at(stop)
	remaining := l.ahead(pose, end)
	reaction := seconds + f.Hardware.Latency.Seconds()
	if f.status.Reached == stop && math.Abs(remaining) <= f.Hardware.Tolerance/3 &&
		math.Abs(f.command.Linear) <= f.limits.Acceleration*reaction {
		l.active = false
		return velocity{}
	}

	aim := l.heading
	if remaining > 0 {
		left := (end.Y-pose.Y)*l.x - (end.X-pose.X)*l.y
		lookAhead := max(lookAheadCells*f.route.cell, lookAheadSeconds*f.command.Linear)
		aim += math.Atan(left / max(min(lookAhead, remaining), shortestAim))
	}
	turn := wrap(aim - pose.Yaw)
	l.turning = math.Abs(turn) > astray || l.turning && math.Abs(turn) > aligned
	if l.turning && f.command.Linear != 0 {
		return velocity{}
	}
	want := velocity{angular: approach(turn, f.limits.TurnRate, f.limits.TurnAcceleration, reaction)}
	if !l.turning {
		want.linear = approach(remaining, f.limits.Speed, f.limits.Acceleration, reaction)
	}
	return want
}

// approach is the highest speed from which one can go on for the reaction time and still brake within distance.
func approach(distance, top, braking, reaction float64) float64 {
	lag := braking * reaction
	return math.Copysign(min(top, math.Sqrt(lag*lag+2*braking*math.Abs(distance))-lag), distance)
}

// ramp moves the command towards want within the limits of acceleration.
func (f *Follower) ramp(seconds float64, want velocity, twist float64, hasTurntable bool) {
	c := &f.command
	// If the turntable and the wheels disagree, turning on would swing the shelf into its neighbours.
	want.angular *= clamp((twistLimit-math.Abs(twist))/(twistLimit-twistFree), 0, 1)
	c.Linear = towards(c.Linear, want.linear, f.limits.Acceleration*seconds)
	c.Angular = towards(c.Angular, want.angular, f.limits.TurnAcceleration*seconds)
	c.SetLift, c.LiftHeight = f.lift.read, f.lift.target*f.Hardware.LiftStroke
	c.TurntableRate = 0
	if hasTurntable && f.status.Lift != LiftDown {
		c.TurntableRate = -c.Angular - twistGain*twist
	}
}

func towards(from, to, step float64) float64 { return clamp(to, from-step, from+step) }
