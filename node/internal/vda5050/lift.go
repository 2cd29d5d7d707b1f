package vda5050

import (
	"slices"
	"time"

	"crest/node/drive"
)

// loadsLag is how long after the end of a pick or a drop the list of loads may take to agree.
const loadsLag = 2 * time.Second

// lifting is how the next pick or drop stands.
type lifting struct {
	// begun is true once the vehicle has been seen at it, and underWay until it has ended.
	begun, underWay bool
	// endedAt is when it was first seen to be finished or forgotten.
	endedAt time.Time
	// liftFault is empty, or says why the lift's position is in doubt.
	liftFault string
}

// shouldCarry reports whether the vehicle has a shelf, if its actions did what it said.
func (v *Vehicle) shouldCarry() bool {
	done := v.waypoint(v.reached)
	if done != nil && v.reached > v.told.Trajectory.First && done.Action != drive.Move && v.failure == drive.NoFailure {
		return done.Action == drive.Lift
	}
	return v.told.Loaded
}

func (v *Vehicle) carries() (loaded, known bool) {
	if v.kind.Loads == LoadsIgnored {
		return v.shouldCarry(), true
	}
	return len(v.state.Loads) > 0, v.state.Loads != nil || v.kind.Loads == LoadsOmittedWhenEmpty
}

// nextLift returns the waypoint after the reached one, if that is a cleared pick or drop.
func (v *Vehicle) nextLift() *drive.Waypoint {
	if next := v.waypoint(v.reached + 1); next != nil && next.Action != drive.Move {
		return next
	}
	return nil
}

// trackLift finishes a pick or a drop when its action and the list of loads agree. standing is true for an idle vehicle on its cell.
func (v *Vehicle) trackLift(standing bool, now time.Time) {
	next := v.nextLift()
	if v.underWay, v.liftFault = false, ""; next == nil {
		return
	}
	loaded, known := v.carries()
	changed := known && loaded == (next.Action == drive.Lift)
	id := liftID(*v.state.OrderID, v.reached+1)
	listed := slices.IndexFunc(v.state.Actions, func(a ActionState) bool { return a.ID == id })
	if listed < 0 || v.order.epoch != v.told.Trajectory.Epoch || v.state.Actions[listed].Status == Failed && !v.isOnNodeOf(next) {
		if standing && v.orderedLift > v.reached {
			v.trackForgottenLift(changed, now)
		}
		return
	}
	switch action := v.state.Actions[listed]; {
	case action.Status == Waiting:
	case !action.Ended():
		v.begun, v.underWay = true, true
	case !known:
	case action.Status == Failed && changed:
		v.liftFault = "its pick or drop failed, and yet its load changed; look at its lift, then correct its position"
	case action.Status == Failed:
		v.fail(drive.LiftFailed)
	case changed || v.kind.Loads == LoadsIgnored:
		v.reach(v.reached + 1)
	case v.awaitLoads(now):
	case next.Action == drive.Lift:
		v.fail(drive.NoShelf)
	default:
		v.fail(drive.LiftFailed)
	}
}

// trackForgottenLift is for one that was lost on its way, or that a restart or a cancel has wiped. It is not safe to repeat, unless the load says so.
func (v *Vehicle) trackForgottenLift(changed bool, now time.Time) {
	switch {
	case v.kind.Loads == LoadsIgnored && (v.begun || v.order.epoch == 0):
		v.liftFault = "it may have forgotten a pick or a drop, and does not report its load; look at its lift, then correct its position"
	case changed:
		v.reach(v.reached + 1)
	case !v.awaitLoads(now):
		v.orderedLift, v.lifting = 0, lifting{}
	}
}

// awaitLoads reports whether the list of loads may still change.
func (v *Vehicle) awaitLoads(now time.Time) bool {
	if v.endedAt.IsZero() {
		v.endedAt = now
	}
	v.underWay = v.stateAt.Sub(v.endedAt) < loadsLag
	return v.underWay
}

func (v *Vehicle) isLiftSettled() bool { return !v.underWay && v.liftFault == "" }

// isOnNodeOf reports whether the vehicle got as far as the node with the action, so that its failure is the lift's.
func (v *Vehicle) isOnNodeOf(lift *drive.Waypoint) bool {
	number := v.order.waypoint(v.state.LastNodeSequence)
	return v.state.LastNodeID == nodeID(v.site.Floor, *lift) && (number > v.reached || v.order.second > v.reached && v.kind.LiftOn == OwnOrder)
}

func (v *Vehicle) fail(failure drive.Failure) {
	v.reach(v.reached + 1)
	v.failure = failure
}

// loadFault is empty unless the vehicle's load is unknown, or is not what its picks and drops should have left.
func (v *Vehicle) loadFault() string {
	switch loaded, known := v.carries(); {
	case v.underWay:
		return ""
	case !known:
		return "its state has no loads; if it cannot report them, set loads in the settings of its kind"
	case !v.isCommanded() || loaded == v.shouldCarry():
		return ""
	case v.nextLift() != nil && v.state.isBusy():
		// The list has changed a moment before the action's status.
		return ""
	case loaded:
		return "it reports a load, and should have none; lower its lift, and correct the position of any shelf that it had"
	}
	return "it reports no load, and should carry a shelf; put it on the centre of a cell and correct its position, then find the shelf and correct that too"
}

func (v *Vehicle) liftState() drive.LiftState {
	switch loaded, known := v.carries(); {
	case v.underWay && v.shouldCarry():
		return drive.LiftLowering
	case v.underWay:
		return drive.LiftRaising
	case !known || v.liftFault != "":
		return drive.LiftUnknown
	case loaded:
		return drive.LiftUp
	}
	return drive.LiftDown
}
