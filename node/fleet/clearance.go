package fleet

import (
	"slices"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/planner/live"
)

// extendClearance clears a robot as far as the ledger allows, up to the lookahead, and reports whether it cleared any step.
func (c *Coordinator) extendClearance(r *robot) (extended bool) {
	for cleared := c.ledger.Cleared(r.id); cleared < c.site.Motion.Lookahead && c.wantsStep(r, cleared+1); cleared = c.ledger.Cleared(r.id) {
		if c.isFenced(r, cleared+c.ledger.Stride(r.id, cleared)) || !c.ledger.Clear(r.id) {
			break
		}
		extended, c.liaison.busyAt = true, c.clock.elapsed
		c.unsaved.robots.add(r.id)
	}
	return extended
}

// wantsStep reports whether a robot should take a step of its route once the ledger lets it.
func (c *Coordinator) wantsStep(r *robot, index int) bool {
	route := c.ledger.Route(r.id)
	if index >= len(route) || c.record.Paused || !c.isFit(r) || c.isPresenting(r) {
		return false
	}
	switch step := route[index]; {
	case step.Action == ledger.Move:
		return true
	case c.isNewToPlanner(step.Shelf):
		return false
	case step.Action == ledger.Lift:
		return r.service == InService && r.canAffordLift()
	case !c.floor.MayPlace(step.Cell):
		// Only once the planner knows all, and still has no other way, is it put down where none may be.
		return c.liaison.round == nil && !c.liaison.refused() && !c.hasUpheaval()
	default:
		// It is not put down short of its goal before the planner has had time to find it a way on.
		return step.Cell == c.missions.Goal(step.Shelf) && len(c.missions.Visits(step.Shelf)) == 0 || !c.liaison.owesErrands() || lastAction(route) != index
	}
}

// isFit reports whether a robot may be cleared further. One whose lift is not as we think could hit a shelf.
func (c *Coordinator) isFit(r *robot) bool {
	return r.seen && r.duty() != live.Immobile && !r.IsAskedToHold() && r.Status.Lift == c.restingLift(r) && !r.isStopped() &&
		c.clock.beat >= r.retryAt && !c.isTurning(r) && !r.power.stopping
}

// mustHold reports whether a robot should stop short of the end of its clearance.
func (c *Coordinator) mustHold(r *robot) bool {
	if c.clearedTurn(r) != nil {
		// It ends square, and sooner than a stop halfway could be made good.
		return false
	}
	if c.record.Paused && (r.IsAskedToHold() || !c.isPassing(r)) || r.offLane || r.service == Removed {
		return true
	}
	return c.ledger.AnyClosed() && slices.ContainsFunc(c.ledger.Clearance(r.id)[1:], func(step ledger.Step) bool {
		return step.Action == ledger.Move && c.ledger.IsClosed(step.Cell)
	})
}

// isPassing reports whether a robot is cleared through cells where none may stop. A pause lets it get out of them.
func (c *Coordinator) isPassing(r *robot) bool {
	clearance := c.ledger.Clearance(r.id)
	return len(clearance) > 1 && slices.ContainsFunc(clearance, func(step ledger.Step) bool { return !c.floor.MayStop(step.Cell) })
}

// trajectoryFor returns a robot's trajectory, if one is due.
func (c *Coordinator) trajectoryFor(r *robot, extended bool) (trajectory drive.Trajectory, due bool) {
	if r.Epoch == 0 || r.service == Removed && !r.MustResend() {
		return trajectory, false
	}
	hold, cleared := c.mustHold(r), c.clearedWaypoints(r)
	if !r.seen && !hold && cleared > 0 {
		// It may have been moved since that clearance was saved.
		return trajectory, false
	}
	if trajectory, due = r.Next(cleared, extended, hold, c.clock.beat); due {
		trajectory.Waypoints = c.waypoints(r)
	}
	return trajectory, due
}

// shownRoute is as much of a route as is worth telling. The way home is left out while an errand may still replace it.
func (c *Coordinator) shownRoute(r *robot) []ledger.Step {
	route := c.ledger.Route(r.id)
	if work := lastAction(route); work > c.ledger.Cleared(r.id) && route[work].Action == ledger.Place {
		return route[:work+1]
	}
	return route
}

func (c *Coordinator) waypoints(r *robot) []drive.Waypoint {
	if r.service == Removed {
		x, y := c.floor.Centre(r.At.Cell())
		return []drive.Waypoint{{X: x, Y: y}}
	}
	if turn := c.clearedTurn(r); turn != nil {
		return c.turnWaypoints(r, turn)
	}
	route := c.shownRoute(r)
	waypoints := make([]drive.Waypoint, len(route))
	for i, step := range route {
		waypoint := &waypoints[i]
		waypoint.X, waypoint.Y = c.floor.Centre(step.Cell)
		waypoint.SpeedLimit = c.floor.SpeedLimit(step.Cell)
		if i > 0 {
			waypoint.Expected = c.expected(r, i)
			waypoint.Action, waypoint.Shelf = c.action(step)
		}
	}
	return waypoints
}

// action returns a step's action in the protocol's terms, and the shelf that it lifts or places.
func (c *Coordinator) action(step ledger.Step) (drive.Action, string) {
	switch step.Action {
	case ledger.Lift:
		return drive.Lift, c.shelves[step.Shelf].name
	case ledger.Place:
		return drive.Place, c.shelves[step.Shelf].name
	default:
		return drive.Move, ""
	}
}
