package fleet

import (
	"time"

	"crest/node/drive"
	"crest/planner/live"
)

const (
	// resendPeriod makes the loss of a trajectory, or a robot's restart, harmless.
	resendPeriod = time.Second
	// urgentPeriod is the same for a trajectory that the robot is waiting for.
	urgentPeriod = 300 * time.Millisecond
)

// extendClearance clears a robot as far as order allows, up to the lookahead, and reports whether it cleared any step.
func (c *Coordinator) extendClearance(r *robot) (extended bool) {
	if c.reviewDue || !c.record.Assembled || c.record.Paused || !r.isFit() || c.clock.beat < r.retryAt {
		return false
	}
	for {
		route := c.planner.Route(r.index)
		// What follows an action depends on its outcome.
		acting := route.Cleared > 0 && c.planner.Step(r.index, route.Cleared).Action != live.Move
		if acting || route.Cleared >= c.motion.lookahead || c.mayYetCarryOn(r, route) || !c.planner.Clear(r.index) {
			return extended
		}
		extended = true
		c.occupancy.cleared(r.index, c.planner.Step(r.index, route.Cleared+1).Cell)
		c.unsaved.robots.add(r.index)
	}
}

// mayYetCarryOn reports whether a robot is about to put its shelf down short of its goal, when the planner
// has not yet had time to find it a way on.
func (c *Coordinator) mayYetCarryOn(r *robot, route live.Route) bool {
	if !c.backlog || route.Work != route.Cleared+1 {
		return false
	}
	next := c.planner.Step(r.index, route.Work)
	return next.Action == live.Place && next.Cell != c.shelves[next.Shelf].goal
}

// isFit reports whether a robot may be cleared further. One whose lift is not as we think could hit a shelf.
func (r *robot) isFit() bool {
	return r.seen && r.duty() != live.Immobile && r.holdFrom == 0 && r.status.Lift == r.restingLift() && !r.isStopped()
}

// mustHold reports whether a robot should stop short of the end of its clearance.
func (c *Coordinator) mustHold(r *robot) bool {
	if c.record.Paused || r.offLane || r.service == Removed {
		return true
	}
	for i := c.planner.Route(r.index).Cleared; i > 0 && len(c.closed) > 0; i-- {
		if step := c.planner.Step(r.index, i); step.Action == live.Move && c.closed[step.Cell] {
			return true
		}
	}
	return false
}

// trajectoryFor returns a robot's trajectory, if one is due.
func (c *Coordinator) trajectoryFor(r *robot, extended bool) (drive.Trajectory, bool) {
	if r.epoch == 0 || r.service == Removed && !r.resend {
		return drive.Trajectory{}, false
	}
	hold, period := c.mustHold(r), resendPeriod
	if !r.seen && !hold && c.planner.Route(r.index).Cleared > 0 {
		// It may have been moved since that clearance was saved.
		return drive.Trajectory{}, false
	}
	if r.status.Epoch != r.epoch || r.status.Revision < r.awaited {
		period = urgentPeriod
	}
	changed := extended || r.resend || hold != (r.holdFrom != 0)
	if !changed && c.clock.beat-r.sentAt < period {
		return drive.Trajectory{}, false
	}
	revision := c.nextRevision()
	if changed {
		r.awaited = revision
	}
	if !hold {
		r.holdFrom = 0
	} else if r.holdFrom == 0 {
		r.holdFrom = revision
	}
	r.sentAt, r.resend = c.clock.beat, false
	return drive.Trajectory{
		Epoch: r.epoch, Revision: revision, First: r.first, Waypoints: c.waypoints(r),
		Cleared: r.first + uint64(c.planner.Route(r.index).Cleared), Hold: hold,
	}, true
}

// nextRevision counts on. When the lower half runs over, that is saved as a start, so that the next start is above it.
func (c *Coordinator) nextRevision() uint64 {
	if c.revision++; c.revision>>32 > c.record.Starts {
		c.record.Starts, c.unsaved.fleet = c.revision>>32, true
	}
	return c.revision
}

// shownSteps is how much of a route is worth telling. The way home is left out while an errand may still replace it.
func shownSteps(route live.Route) int {
	if route.Work > route.Cleared {
		return route.Work + 1
	}
	return route.Steps
}

func (c *Coordinator) waypoints(r *robot) []drive.Waypoint {
	if r.service == Removed {
		x, y := c.floor.Centre(r.at.cell())
		return []drive.Waypoint{{X: x, Y: y}}
	}
	waypoints := make([]drive.Waypoint, shownSteps(c.planner.Route(r.index)))
	for i := range waypoints {
		step, waypoint := c.planner.Step(r.index, i), &waypoints[i]
		waypoint.X, waypoint.Y = c.floor.Centre(step.Cell)
		if i > 0 {
			waypoint.Expected = max(step.Finish-(c.clock.beat-c.retimedAt), 0)
			waypoint.Action, waypoint.Shelf = c.action(step)
		}
	}
	return waypoints
}

// action returns a step's action in the protocol's terms, and the shelf that it lifts or places.
func (c *Coordinator) action(step live.Step) (drive.Action, string) {
	switch step.Action {
	case live.Lift:
		return drive.Lift, c.shelves[step.Shelf].name
	case live.Place:
		return drive.Place, c.shelves[step.Shelf].name
	default:
		return drive.Move, ""
	}
}
