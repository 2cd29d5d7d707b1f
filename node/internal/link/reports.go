package link

import (
	"math"
	"time"

	"crest/node/drive"
)

// clockResetAfter is how many poses in a row with an older stamp show that the robot's clock went back.
const clockResetAfter = 4

// farthest keeps a wild but finite pose from overflowing a cell number.
const farthest = 1e9

// Reports is the latest that a robot has said.
type Reports struct {
	At      Position
	HasPose bool
	// NewPose and NewStatus are true until the coordinator has looked at them, which it last did at PoseAt and StatusAt.
	NewPose, NewStatus bool
	PoseAt, StatusAt   time.Duration
	// WrongFrame is the frame of its last odometry, if that was not the map's.
	WrongFrame string

	Status    drive.Status
	HasStatus bool
	// Reached is the furthest waypoint that it has reported in this epoch, and Outcome the status that said so.
	Reached uint64
	Outcome drive.Status

	stamp time.Duration
	// olderPoses counts the reports in a row that were stamped before stamp.
	olderPoses int
}

// Drop is why a report was not used. Reason is a stable name, and the others are words for a person.
type Drop struct{ Reason, What, Advice string }

// TakeOdometry takes a pose in a frame, with a stamp of the robot's own clock.
func (l *Link) TakeOdometry(frame string, stamp time.Duration, pose drive.Pose) *Drop {
	column, row := l.site.Floor.Locate(pose.X, pose.Y)
	switch {
	case !(math.Abs(column) < farthest && math.Abs(row) < farthest && math.Abs(pose.Yaw) < farthest):
		return &Drop{"not_finite", "odometry that is not a finite pose", "check its localisation"}
	case frame != l.site.MapFrame:
		l.WrongFrame = frame
		return &Drop{"wrong_frame", "odometry that is not in the map frame", "publish the transform to that frame, or set start_poses"}
	case l.HasPose && stamp < l.stamp && l.olderPoses < clockResetAfter:
		l.olderPoses++
		return &Drop{"out_of_order", "odometry older than the last", "if this goes on, check its clock and that one node publishes it"}
	}
	l.At = Position{column, row, math.Remainder(pose.Yaw-l.site.Floor.Frame.Yaw, 2*math.Pi)}
	l.stamp, l.olderPoses, l.WrongFrame = stamp, 0, ""
	l.HasPose, l.NewPose = true, true
	l.measureSpeed()
	return nil
}

// Malformed refuses a status that must not count for anything.
func (l *Link) Malformed(status drive.Status) *Drop {
	switch {
	case status.Lift > drive.LiftLowering || status.Failure > drive.NoShelf:
		return &Drop{"malformed", "a status with an unknown lift state or failure", "check its software against LiftStatus.msg"}
	case status.HasDeck && !(math.Abs(status.Deck) < farthest):
		return &Drop{"not_finite", "a turntable's yaw that is not finite", "check its software against TurntableStatus.msg"}
	case l.Epoch != 0 && status.Epoch == l.Epoch && status.Revision > l.site.Revision:
		// Kept, it would make every true status look out of date.
		return &Drop{"malformed", "a status for a trajectory that was never sent", "make sure that no other fleet node runs"}
	}
	return nil
}

// TakeStatus takes a status that is not Malformed, from a robot with so many cleared steps.
// A late one is dropped, but the progress that it tells of still counts.
func (l *Link) TakeStatus(status drive.Status, cleared int, loaded bool) *Drop {
	current := status.Epoch == l.Epoch
	if current && l.Epoch != 0 && status.Reached >= l.Reached && status.Reached <= l.First+uint64(cleared) {
		l.Reached = status.Reached
		// A restarted robot may do an action again. Its first definite word on it counts.
		if status.Reached > l.Outcome.Reached || !settles(l.Outcome, loaded) {
			l.Outcome = status
		}
	}
	if current && l.Status.Epoch == l.Epoch && status.Revision < l.Status.Revision {
		return &Drop{"out_of_order", "a status older than the last", "if this goes on, check that it has only one drive node"}
	}
	l.Status, l.HasStatus, l.NewStatus = status, true, true
	return nil
}
