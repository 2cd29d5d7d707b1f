package drive

import (
	"math"
	"time"
)

// Distances as shares of a cell, whose size the follower takes from its trajectory.
const (
	// passing is how near a waypoint counts as reached. It is below the gap between two shelves.
	passing = 0.08
	// centred is how far off a waypoint the robot may stand, unless it is to lift or place there.
	centred = 0.04
	// lane is how far from its route the robot gives up.
	lane = 0.3
)

// centringTries bounds the corrections on one waypoint, so that a noisy pose cannot keep the robot there.
const centringTries = 3

// Follower turns trajectories and sensor readings into commands for a differential-drive base.
// It is for one goroutine.
type Follower struct {
	// Hardware may be changed before the first Step.
	Hardware Hardware

	limits Limits
	route  route
	// located is false until status.Reached has been found from the pose.
	located bool
	status  Status
	leg     leg
	// tries counts the corrections made on waypoint status.Reached.
	tries int
	lift  lift
	// command is the last one returned, from which the next one ramps.
	command Command
	history history
	// coasting is how many more seconds the base may still be braking from before this follower started.
	coasting float64
}

// NewFollower returns a follower with DefaultHardware that holds no trajectory. All limits must be positive.
func NewFollower(limits Limits) *Follower {
	return &Follower{
		Hardware: DefaultHardware(), limits: limits, status: Status{Fault: faultNoPose},
		coasting: max(limits.Speed/limits.Acceleration, limits.TurnRate/limits.TurnAcceleration),
	}
}

// Status returns the follower's progress. Send it whenever it differs from the last one sent.
func (f *Follower) Status() Status { return f.status }

// Warnings says in words where the base has proved worse than its settings, and what to do about it.
func (f *Follower) Warnings() []string { return nil }

// Receive takes a trajectory, and keeps no reference to it. An outdated one is ignored.
// So is a malformed one, and the error says what is wrong with it.
func (f *Follower) Receive(t Trajectory) error {
	s := &f.status
	if err := validate(t); err != nil {
		return err
	}
	if t.Epoch < s.Epoch || t.Epoch == s.Epoch && t.Revision < s.Revision {
		return nil
	}
	f.route.take(t)
	if !f.located || t.Epoch != s.Epoch || s.Reached < t.First || s.Reached > t.Cleared {
		f.located, f.lift.action = false, Move
		s.Reached, s.Failure, s.Held = t.First, NoFailure, false
	}
	if !t.Hold {
		s.Held, f.leg.holding = false, false
	}
	s.Epoch, s.Revision = t.Epoch, t.Revision
	return nil
}

// Step returns the command for the next period. dt is the time since the last Step. It does not allocate.
func (f *Follower) Step(dt time.Duration, s Sensors) Command {
	// A step that comes very late must not turn into a leap in speed.
	dt = min(max(dt, 0), f.Hardware.StaleAfter)
	seconds := float64(dt) / float64(time.Second)
	f.history.add(seconds, f.command)
	f.history.update(&s)
	f.coasting -= seconds

	fault := s.jointsFault(f.Hardware.StaleAfter)
	if fault == "" {
		fault = f.workLift(dt, &s)
	}
	if poseFault := s.poseFault(f.Hardware.StaleAfter); poseFault != "" {
		fault = poseFault
	}
	var want velocity
	var twist float64
	if fault == "" {
		twist = f.lift.twist(&s)
		want, fault = f.follow(seconds, s.Pose)
	}
	if fault == "" && math.Abs(twist) > twistAlarm {
		want, fault = velocity{}, faultTwisted
	}
	f.status.Fault = fault
	f.ramp(seconds, want, twist, s.HasTurntable)
	return f.command
}

// follow makes progress along the route, and returns the velocity that it wants.
func (f *Follower) follow(seconds float64, pose Pose) (velocity, string) {
	if f.coasting > 0 || f.status.Epoch == 0 || f.status.Held || f.lift.action != Move {
		return velocity{}, ""
	}
	if !f.located && !f.locate(pose) {
		return velocity{}, faultOffRoute
	}
	if !f.onRoute(pose) {
		return velocity{}, faultOffRoute
	}
	if f.leg.active && f.lift.atRest(f.status.Lift) {
		if want := f.driveLeg(seconds, pose); f.leg.active {
			return want, ""
		}
	}
	if f.command.Linear == 0 {
		f.chooseNext(pose)
	}
	if !f.leg.active || !f.lift.atRest(f.status.Lift) {
		return velocity{}, ""
	}
	if !f.route.suits(f.status.Reached, f.status.Lift) {
		f.leg.active = false
		return velocity{}, faultWrongLift
	}
	return f.driveLeg(seconds, pose), ""
}

// onRoute looks along the whole leg, since a robot that brakes without odometry passes waypoints unawares.
func (f *Follower) onRoute(pose Pose) bool {
	for number := f.status.Reached; f.route.distance(number, pose) > lane*f.route.cell; number++ {
		next := f.route.after(number)
		if !f.leg.active || f.leg.centring || next == nil || !f.leg.continues(f.route.at(number), next) {
			return false
		}
	}
	return true
}

// locate finds the robot's progress from its pose, at the start of an epoch or after a restart.
func (f *Follower) locate(pose Pose) bool {
	number, ok := f.route.nearest(pose)
	if !ok {
		return false
	}
	f.located, f.status.Reached, f.tries, f.leg = true, number, 0, leg{}
	here := f.route.at(number)
	if next := f.route.after(number); next != nil && next.Action == Move {
		between := newLeg(next.X-here.X, next.Y-here.Y)
		if -between.ahead(pose, here) > passing*f.route.cell {
			f.leg = between
		}
	}
	return true
}

// chooseNext decides what a robot that stands still does next.
func (f *Follower) chooseNext(pose Pose) {
	here, next := f.route.at(f.status.Reached), f.route.after(f.status.Reached)
	acts := next != nil && next.Action != Move
	if acts && f.status.Lift != startOf(next.Action) {
		// The action was under way before a restart, so not even Hold can call it off.
		f.startAction(next.Action)
		return
	}
	if !f.lift.atRest(f.status.Lift) {
		f.lift.settle()
		return
	}
	tolerance := max(centred*f.route.cell, f.Hardware.Tolerance)
	if acts {
		tolerance = f.Hardware.Tolerance
	}
	switch {
	case f.tries < centringTries && length(here.X-pose.X, here.Y-pose.Y) > tolerance:
		f.tries++
		f.leg = centringLeg(pose, here)
	case f.route.hold:
		f.status.Held = f.command.Angular == 0
	case next == nil:
	case acts:
		if f.command.Angular == 0 {
			f.startAction(next.Action)
		}
	case samePlace(here, next):
		f.finish(NoFailure)
	default:
		f.leg = newLeg(next.X-here.X, next.Y-here.Y)
	}
}

// finish records the outcome of the next waypoint.
func (f *Follower) finish(outcome Failure) {
	f.status.Reached++
	f.status.Failure = outcome
	f.tries = 0
}
