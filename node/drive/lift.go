package drive

import (
	"math"
	"time"
)

// liftEnd is the share of the stroke within which the lift counts as down or up.
const liftEnd = 0.06

// A lifted shelf's twist from the yaw at which it was lifted, in radians.
const (
	// Between twistFree and twistLimit the robot's turn slows to nothing.
	twistFree  = 0.06
	twistAlarm = 0.13
	twistLimit = 0.14
	// twistGain is the turntable's correction, per second.
	twistGain = 2
)

// lift is the state of the lift and the turntable. Heights are shares of the stroke.
type lift struct {
	// read is false until the first reading, which becomes the target: a restart moves nothing.
	read           bool
	height, target float64
	// action is the Lift or Place under way, or Move for none.
	action Action
	// failure is set while the lift returns to where the action began.
	failure Failure
	// travelling is how long the lift has been short of its target.
	travelling time.Duration
	// shelfYaw is the yaw of the turntable in the map frame that is to be kept, if keepsYaw.
	shelfYaw float64
	keepsYaw bool
}

// startOf is where the lift is before an action.
func startOf(action Action) LiftState {
	if action == Lift {
		return LiftDown
	}
	return LiftUp
}

func (l *lift) atRest(state LiftState) bool {
	return l.action == Move && (state == LiftDown || state == LiftUp)
}

// settle sends a lift that was found between its ends, with no action to explain it, to the nearer one.
func (l *lift) settle() { l.target = math.Round(l.target) }

func (l *lift) state() LiftState {
	there := math.Abs(l.height-l.target) <= liftEnd
	switch {
	case l.target == 0 && there:
		return LiftDown
	case l.target == 0:
		return LiftLowering
	case l.target == 1 && there:
		return LiftUp
	case l.target == 1:
		return LiftRaising
	}
	return LiftUnknown
}

// twist is how far a lifted shelf has turned since it was lifted.
func (l *lift) twist(s *Sensors) float64 {
	if !s.HasTurntable {
		return 0
	}
	yaw := s.Pose.Yaw + s.Turntable
	if !l.keepsYaw || l.height <= liftEnd {
		l.shelfYaw, l.keepsYaw = yaw, true
	}
	return wrap(yaw - l.shelfYaw)
}

// liftTimeout is how long the lift may take for one travel.
func (f *Follower) liftTimeout() time.Duration { return 3*f.limits.LiftTime + time.Second }

func (f *Follower) startAction(action Action) {
	l := &f.lift
	l.action, l.failure, l.travelling, l.target = action, NoFailure, 0, 0
	if action == Lift {
		l.target = 1
	}
	f.status.Lift = l.state()
}

// workLift reads the lift, carries on the action under way, and returns a fault if there is one.
func (f *Follower) workLift(dt time.Duration, s *Sensors) string {
	l := &f.lift
	l.height = clamp(s.LiftHeight/f.Hardware.LiftStroke, 0, 1)
	if !l.read {
		l.read, l.target = true, l.height
		if l.height <= liftEnd || l.height >= 1-liftEnd {
			l.settle()
		}
	}
	state := l.state()
	there := state == LiftDown || state == LiftUp
	l.travelling += dt
	if there || state == LiftUnknown {
		l.travelling = 0
	}
	late := l.travelling > f.liftTimeout()
	switch trying := l.action != Move && l.failure == NoFailure; {
	case trying && late:
		l.turnBack(LiftFailed)
	case trying && state == LiftUp && s.Shelf == ShelfAbsent:
		l.turnBack(NoShelf)
	case l.action != Move && there:
		l.action = Move
		f.finish(l.failure)
	}
	f.status.Lift = l.state()
	if l.travelling > f.liftTimeout() {
		return faultLiftStuck
	}
	return ""
}

func (l *lift) turnBack(failure Failure) {
	l.failure, l.target, l.travelling = failure, 1-l.target, 0
}
