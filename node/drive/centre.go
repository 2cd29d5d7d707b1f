package drive

import (
	"math"
	"time"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

const (
	// settlingTime is how many seconds of centring for one lift or place make a fault.
	settlingTime = 20
	// unrestDoubt is the share of its recent jumps by which a pose may be wrong. Noise that wanders looks like many jumps.
	unrestDoubt = 1.0 / 14
)

// centring is the state of the robot's arrival on a waypoint.
type centring struct {
	// moved is true from when it sets out until it is content with where it stands.
	moved bool
	// seconds is how long it has been trying to stand where it should.
	trying   bool
	seconds  float64
	polished int
}

func (f *Follower) arrive() {
	f.wideDeadband = f.wideDeadband || f.stall.free && f.base.Driving.Least() > f.covering(f.loadedMargin)
	if f.centring.moved {
		f.base.Arrived()
	}
	f.centring, f.stall, f.jam = centring{}, stall{}, jam{}
}

// comeToRest reports whether the robot stands near enough to a waypoint on which it neither lifts nor places.
// A base with an unknown deadband stops short, and after a turn that is an error to the side. So a loaded robot
// waits to see where it has stopped, until a few stops in a row have been good.
func (f *Follower) comeToRest() bool {
	const proof = 3
	target, limit := f.target(f.status.Reached), f.rest()
	checks := f.isLoaded() && f.centring.moved && f.trustedStops < proof
	if checks && !f.isStill() {
		return false
	}
	if checks {
		limit = min(limit, f.room()/2+2*f.base.Deviation())
		f.trustedStops++
	}
	if target.Plus(-1, f.pose.Vector).Length() <= limit {
		return true
	}
	f.trustedStops = 0
	f.startNudge(target)
	return false
}

// doubt is how far off the pose may be, as far as the readings show.
func (f *Follower) doubt() float64 { return 3*f.base.Deviation() + unrestDoubt*f.base.Jumps.Unrest }

// prepareAction starts a lift or a place once the robot is known to stand within the tolerance.
// With a noisy pose that takes many readings.
func (f *Follower) prepareAction(action Action) (fault string) {
	f.centring.trying = true
	if !f.isStill() {
		return ""
	}
	target, tolerance := f.target(f.status.Reached), f.Hardware.Tolerance
	off, doubt := target.Plus(-1, f.pose.Vector).Length(), f.doubt()
	switch {
	case off-doubt <= tolerance && !f.base.Settled(f.Hardware.CmdTimeout.Seconds()):
		// If the command to stop was lost, the base rolls on until its watchdog stops it.
	case off+doubt <= tolerance && action == Place && f.polish(target, doubt):
	case off+doubt <= tolerance:
		f.arrive()
		if action == Lift && !f.takeLoad() {
			return faultShelfAskew
		}
		f.startAction(action)
		f.lift.startedOn, f.lift.revocable = f.base.Seen().Vector, true
	case doubt <= tolerance/2 || off-doubt > tolerance:
		f.startNudge(target)
	}
	return ""
}

// reconsider calls off an action whose lift has yet to leave its end, if the robot has rolled on meanwhile,
// as it does when its last commands were lost.
func (f *Follower) reconsider() {
	l, start := &f.lift, 1-f.lift.target
	l.revocable = l.revocable && l.action != Move && math.Abs(l.height-start) <= gauge.LiftEnd && l.travelling < f.Hardware.CmdTimeout+time.Second
	if l.revocable && f.base.Seen().Plus(-1, l.startedOn).Length() > f.Hardware.Tolerance/2+f.doubt() {
		l.action, l.target, l.revocable = Move, start, false
		f.status.Lift = l.state()
	}
}

// polish makes up for a stop that is short or long, and reports whether it does. An error that is
// within the tolerance, but the same each time, would still add up over a shelf's carries.
func (f *Follower) polish(target vector, doubt float64) bool {
	const tries = 5
	heading := reckon.Heading(f.pose.Yaw)
	along := target.Plus(-1, f.pose.Vector).Dot(heading)
	if f.load.sighted {
		return false
	}
	if tolerance := f.Hardware.Tolerance; f.centring.polished == tries || math.Abs(along) <= tolerance/10+doubt {
		// What is left is made up for at the next places.
		f.load.stopsShort = reckon.Clamp(f.load.stopsShort+along/3, -tolerance/3, tolerance/3)
		return false
	}
	f.centring.polished++
	f.startNudge(f.pose.Plus(along, heading))
	return true
}

// startNudge heads for a near point, backwards if that takes the smaller turn, and with no turn if that is near enough.
func (f *Follower) startNudge(target vector) {
	way, heading := target.Plus(-1, f.pose.Vector), reckon.Heading(f.pose.Yaw)
	if aside := math.Abs(way.Dot(heading.Left())); aside < min(f.Hardware.Tolerance, way.Length())/3 {
		way = heading.Times(way.Dot(heading))
	}
	direction := math.Copysign(1, way.Dot(heading))
	f.centring.trying = true
	f.nudge = newLeg(way.Times(direction))
	f.nudge.end, f.nudge.length, f.nudge.direction = target, way.Length(), direction
}

// driveNudge turns and then drives straight, as the way is too short for steering.
func (f *Follower) driveNudge() velocity {
	n := &f.nudge
	way := n.end.Plus(-1, f.pose.Vector)
	remaining := n.direction * way.Dot(n.way)
	short := f.nudgeShortfall()
	if want, stalled := f.probe(n, n.direction, remaining, short); stalled {
		return want
	}
	// A jump of the pose during the turn can put the end somewhere else.
	missed := n.turning && math.Abs(way.Dot(n.way.Left())) > max(f.Hardware.Tolerance/2, remaining/4)+2*f.base.Deviation()
	if missed || f.hasArrived(remaining, short) {
		f.endNudge()
		return velocity{}
	}
	if n.turning || f.jam.active {
		return f.turnTo(n, n.heading, 3*aligned)
	}
	return velocity{linear: n.direction * f.speedAlong(n, n.direction, remaining, short)}
}

func (f *Follower) endNudge() { f.nudge.active, f.leg.turning = false, true }
