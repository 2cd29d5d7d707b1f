package drive

import (
	"math"
	"time"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

// lift is the state of the lift. Heights are shares of the stroke.
type lift struct {
	// read is false until the first reading, which becomes the target: a restart moves nothing.
	read                     bool
	height, target, frozenAt float64
	// action is the Lift or Place under way, or Move for none.
	action Action
	// failure is set while the lift returns to where the action began.
	failure Failure
	// travelling is how long the lift has been short of its target.
	travelling time.Duration
	// revocable is true while an action that began on startedOn may be called off.
	revocable bool
	startedOn vector
	// slowest is the longest that a travel has taken, or had taken when it was given up.
	slowest time.Duration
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
	there := math.Abs(l.height-l.target) <= gauge.LiftEnd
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
	l.height = reckon.Clamp(s.LiftHeight/f.Hardware.LiftStroke, 0, 1)
	if !l.read {
		l.read, l.target = true, l.height
		if l.height <= gauge.LiftEnd || l.height >= 1-gauge.LiftEnd {
			l.settle()
		}
	}
	state := l.state()
	there := state == LiftDown || state == LiftUp
	if !s.SafetyStop {
		l.travelling += dt
	}
	if l.action != Move && l.failure == NoFailure && (there || l.travelling > f.liftTimeout() && l.height > gauge.LiftEnd && l.height < 1-gauge.LiftEnd) {
		l.slowest = max(l.slowest, l.travelling)
	}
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

// command is the height to send. A safety stop freezes a lift that is on its way.
func (l *lift) command(safetyStop bool) float64 {
	if !safetyStop || math.Abs(l.height-l.target) <= gauge.LiftEnd {
		l.frozenAt = l.height
		return l.target
	}
	return l.frozenAt
}

func (l *lift) turnBack(failure Failure) {
	l.failure, l.target, l.travelling = failure, 1-l.target, 0
}
