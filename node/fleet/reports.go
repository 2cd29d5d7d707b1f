package fleet

import (
	"math"

	"crest/node/drive"
)

// clockResetAfter is how many poses in a row with an older stamp show that the robot's clock went back.
const clockResetAfter = 4

// Odometry takes a robot's pose. Unusable reports are counted and dropped.
func (c *Coordinator) Odometry(name string, report Odometry) {
	r := c.robotByName[name]
	if r == nil {
		c.dropReport(name, "unknown_robot", "odometry from a robot that is not in the fleet", "add the robot")
		return
	}
	c.clock.reports++
	column, row := c.floor.Locate(report.Pose.X, report.Pose.Y)
	// The bound keeps a wild but finite pose from overflowing a cell number.
	const farthest = 1e9
	switch {
	case !(math.Abs(column) < farthest && math.Abs(row) < farthest && math.Abs(report.Pose.Yaw) < farthest):
		c.dropReport(name, "not_finite", "odometry that is not a finite pose", "check its localisation")
	case report.Frame != c.config.MapFrame:
		r.wrongFrame = report.Frame
		c.dropReport(name, "wrong_frame", "odometry that is not in the map frame", "publish the transform to that frame, or set start_poses")
	case r.hasPose && report.Stamp < r.stamp && r.olderPoses < clockResetAfter:
		r.olderPoses++
		c.dropReport(name, "out_of_order", "odometry older than the last", "if this goes on, check its clock and that one node publishes it")
	default:
		r.at = position{column, row, math.Remainder(report.Pose.Yaw-c.floor.Frame.Yaw, 2*math.Pi)}
		r.stamp, r.olderPoses, r.wrongFrame = report.Stamp, 0, ""
		r.hasPose, r.newPose = true, true
	}
}

// Status takes a robot's account of its progress and its lift. Unusable reports are counted and dropped.
func (c *Coordinator) Status(name string, status drive.Status) {
	r := c.robotByName[name]
	switch {
	case r == nil:
		c.dropReport(name, "unknown_robot", "a status from a robot that is not in the fleet", "add the robot")
		return
	case status.Lift > drive.LiftLowering || status.Failure > drive.NoShelf:
		c.dropReport(name, "malformed", "a status with an unknown lift state or failure", "check its software against LiftStatus.msg")
		return
	case r.epoch != 0 && status.Epoch == r.epoch && status.Revision > c.revision:
		// Kept, it would make every true status look out of date.
		c.dropReport(name, "malformed", "a status for a trajectory that was never sent", "make sure that no other fleet node runs")
		return
	}
	c.watchOrigin(r, status.Epoch)
	if r.service != Removed && asksForInspection(status) {
		// It counts even if it is late, or a later status follows before the next Advance.
		r.incident.request = status.Fault
	}
	current := status.Epoch == r.epoch
	cleared := r.first + uint64(c.planner.Route(r.index).Cleared)
	if current && r.epoch != 0 && status.Reached >= r.reached && status.Reached <= cleared {
		r.reached = status.Reached
		// A restarted robot may do an action again. Its first definite word on it counts.
		if status.Reached > r.outcome.Reached || !r.settles(r.outcome) {
			r.outcome = status
		}
	}
	if current && r.status.Epoch == r.epoch && status.Revision < r.status.Revision {
		c.dropReport(name, "out_of_order", "a status older than the last", "if this goes on, check that it has only one drive node")
		return
	}
	r.status, r.hasStatus, r.newStatus = status, true, true
}

// settles reports whether a status tells how the action that the robot is on has ended.
func (r *robot) settles(status drive.Status) bool {
	if status.Failure != drive.NoFailure {
		return status.Lift == r.restingLift()
	}
	return status.Lift != r.restingLift() && (status.Lift == drive.LiftUp || status.Lift == drive.LiftDown)
}
