package fleet

import (
	"fmt"
	"strings"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/node/internal/link"
)

// Each text here says what is wrong with a robot, and after a semicolon what a person can do about it.

// longestFault bounds the robot's own words in a message, in characters.
const longestFault = 300

const (
	adviceRemove = "if it is off the floor, mark it as removed"
	adviceFault  = "see to that on the robot, which goes on once the cause is gone"
	adviceLower  = "its lift is not down; lower it, and check that lift_stroke and the lift's reading are in metres"
)

func adviceLink(r *robot) string {
	if r.vehicle.VDA5050 != "" {
		return fmt.Sprintf("check that it is on, that it and this node reach the broker, and that it reports its position as %q under the prefix of its kind", r.vehicle.VDA5050)
	}
	return "check that it is on, that its drive node runs, and that it has this node's network, ROS domain and topics"
}

// firstFew names the first items of a list, and counts the rest.
func firstFew[T any](items []T, name func(T) string) string {
	const few = 5
	var names []string
	for _, item := range items[:min(len(items), few)] {
		names = append(names, name(item))
	}
	if len(items) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(items)-few)
	}
	return strings.Join(names, ", ")
}

func faultWords(fault string) string { return fmt.Sprintf("%.*s", longestFault, fault) }

// advised adds advice to a robot's words, unless they have their own.
func advised(fault, advice string) string {
	if fault = faultWords(fault); strings.Contains(fault, "; ") {
		return fault
	}
	return fault + "; " + advice
}

func (c *Coordinator) describeTrouble(r *robot, found trouble) string {
	last := c.lastCell(r)
	switch {
	case found == healthy:
		return ""
	case found == strayed && r.seen:
		return c.sprintf("it has left its cleared cells, and is at (%.2f, %.2f) after %v; "+
			"stop it, put it on the centre of a cell, and correct its position", r.At.X, r.At.Y, last)
	case found == stopped:
		return "it reports a " + advised(r.Status.Fault, "clear its way or release its emergency stop, and it goes on by itself")
	case !r.seen && found != faulted:
		return c.whyMissing(r)
	case found == silent:
		return c.sprintf("it has sent no usable %s for %v, since %v; %s; %s", silentTopic(r), c.config.SilenceTimeout, last, adviceLink(r), adviceRemove)
	case found == stalled:
		return c.whyStalled(r)
	case r.jammed:
		return "its lift will not come down; " + adviceJammed
	default:
		return c.complaint(r)
	}
}

func silentTopic(r *robot) string {
	if r.vehicle.VDA5050 != "" {
		return "state"
	}
	if r.StatusAt < r.PoseAt {
		return "lift status"
	}
	return "odometry"
}

func (c *Coordinator) whyStalled(r *robot) string {
	last, route := c.lastCell(r), c.ledger.Route(r.id)
	next := route[min(1, len(route)-1)]
	switch {
	case r.Status.Fault != "":
		return c.sprintf("it has made no progress from %v for %v, and reports %s", last, c.config.StallTimeout, advised(r.Status.Fault, adviceFault))
	case c.isTurning(r):
		return c.sprintf("it is cleared to turn its shelf on %v, but has not finished in %v; check its turntable and its turntable_status",
			last, c.config.StallTimeout)
	case next.Action != ledger.Move:
		return c.sprintf("it is cleared to work its lift on %v, but has made no progress for %v; "+
			"check the lift, and raise stall_timeout if it is only slow", last, c.config.StallTimeout)
	case r.Reached > r.First:
		return c.sprintf("it reports that it has reached %v, but its odometry is %.2f cells from there, and arrival_tolerance allows %.2f; "+
			"check its localisation, or centre it on the cell", next.Cell, r.At.DistanceTo(next.Cell), c.config.ArrivalTolerance)
	}
	return c.sprintf("it is cleared to go on from %v, but has made no progress for %v; "+
		"check that nothing blocks it, that its motors are on, and that it gets its trajectory", last, c.config.StallTimeout)
}

// whyMissing says what keeps a robot from being seen.
func (c *Coordinator) whyMissing(r *robot) string {
	expected := c.lastCell(r)
	x, y := c.floor.Centre(expected)
	switch {
	case r.vehicle.VDA5050 != "" && r.Status.Fault != "" && (!r.HasPose || r.Status.Lift == drive.LiftUnknown):
		return advised(r.Status.Fault, adviceFault)
	case r.vehicle.VDA5050 != "" && (!r.HasPose || !r.HasStatus):
		return "it has sent no state; " + adviceLink(r) + "; " + adviceRemove
	case !r.HasPose && r.WrongFrame != "":
		return fmt.Sprintf("its odometry is in frame %q, not %q; publish the transform between them, or set start_poses or map_frame",
			r.WrongFrame, c.config.MapFrame)
	case !r.HasPose:
		return "it has sent no odometry; " + adviceLink(r) + "; " + adviceRemove
	case !r.HasStatus:
		return "it has sent no lift status; start its drive node, and check that it has this robot's name"
	case c.storeIsLost():
		return "it is not taken in while the store is lost; see that alarm"
	case c.isBehind():
		return c.whyMissingWhileBehind(r)
	case r.At.DistanceTo(expected) > link.LaneWidth:
		return c.sprintf("it should be on cell %v, at (%.2f m, %.2f m), but is %.2f m away, on cell %v; put it there, or correct its position",
			expected, x, y, r.At.DistanceTo(expected)*c.floor.Frame.Pitch, r.At.Cell())
	default:
		return adviceLower
	}
}

// complaint says what is wrong with a robot's latest status, or is empty.
func (c *Coordinator) complaint(r *robot) string {
	cleared := c.clearedWaypoints(r)
	switch {
	case !r.HasStatus || r.Epoch == 0 && r.Status.Lift == drive.LiftDown:
		return ""
	case r.Epoch == 0 && (r.vehicle.VDA5050 == "" || r.Status.Fault == ""):
		return adviceLower
	case r.Epoch == 0:
		return advised(r.Status.Fault, adviceFault)
	case r.Status.Epoch > r.Epoch || r.Status.Epoch == r.Epoch && r.Status.Reached > r.First+uint64(cleared):
		return "it reports a waypoint that it was never cleared for; " +
			"make sure that no other fleet node runs and that the store is the latest, then correct its position"
	case c.isTurning(r) && c.clearedTurn(r) == nil:
		return "the turn of its shelf was cut short; " + adviceFacing
	case r.isStopped():
		return ""
	case r.Status.Fault != "" && !asksForInspection(r.Status) && !r.saysNotMoving():
		return "it reports a fault: " + advised(r.Status.Fault, adviceFault)
	case r.Status.Lift != c.restingLift(r) && !c.clearedAction(r):
		if !c.isLoaded(r) {
			return "its lift is not where its last lift or place left it; lower it, and correct the position of any shelf that it had"
		}
		return "its lift is not where its last lift or place left it; raise it under its shelf, or lower it and correct the shelf's position"
	}
	return ""
}

func (c *Coordinator) noticeOfTrouble(r *robot) Notice {
	cell := c.lastCell(r)
	notice := Notice{Severity: Error, Kind: string(r.trouble), Robot: r.name, Cell: &cell, Message: "robot " + r.name + ": " + r.detail}
	switch {
	case r.trouble == stopped:
		notice.Severity = Warning
	case !r.seen:
		notice.Kind, notice.Message = "robot_missing", "waiting for robot "+r.name+": "+c.whyMissing(r)
	}
	if c.isLoaded(r) {
		notice.Shelf = c.shelves[c.ledger.Load(r.id)].name
	}
	return notice
}

func (c *Coordinator) heldBackAlarm(r *robot) Notice {
	notice := c.noticeOfTrouble(r)
	notice.Kind, notice.Message = "robot_not_moving", "robot "+r.name+" is "+advised(r.Status.Fault, adviceFault)
	return notice
}

func noticeOfReturn(r *robot) Notice {
	return Notice{Severity: Info, Kind: "robot_back", Robot: r.name, Message: "robot " + r.name + " is ready"}
}
