package link

import (
	"time"

	"crest/node/drive"
)

const (
	// resendPeriod makes the loss of a trajectory, or a robot's restart, harmless.
	resendPeriod = time.Second
	// urgentPeriod is the same for a trajectory that the robot is waiting for.
	urgentPeriod = 300 * time.Millisecond
)

// sending is what the robot has been told.
type sending struct {
	// holdFrom is the first revision of an unbroken run that asks it to hold, or 0.
	holdFrom uint64
	sentAt   time.Duration
	// awaited is the last revision that it must get soon, and resend asks for one at once.
	awaited uint64
	resend  bool
}

// Resend makes a trajectory due at once.
func (l *Link) Resend() { l.resend = true }

// MustResend reports whether the robot has yet to be told of a new numbering.
func (l *Link) MustResend() bool { return l.resend }

// IsAskedToHold reports whether the latest trajectory asks the robot to stop.
func (l *Link) IsAskedToHold() bool { return l.holdFrom != 0 }

// IsHeld reports whether the robot has promised to stay on its last confirmed waypoint.
func (l *Link) IsHeld() bool {
	s := &l.Status
	return l.holdFrom != 0 && s.Held && s.Epoch == l.Epoch && s.Revision >= l.holdFrom && s.Reached == l.First && l.Reached <= l.First
}

// Next returns the next trajectory, without its waypoints, if one is due. extended says that cleared has just risen.
func (l *Link) Next(cleared int, extended, hold bool, now time.Duration) (trajectory drive.Trajectory, due bool) {
	period := resendPeriod
	if l.Status.Epoch != l.Epoch || l.Status.Revision < l.awaited {
		period = urgentPeriod
	}
	changed := extended || l.resend || hold != l.IsAskedToHold()
	if !changed && now-l.sentAt < period {
		return drive.Trajectory{}, false
	}
	revision := l.site.nextRevision()
	if changed {
		l.awaited = revision
	}
	if !hold {
		l.holdFrom = 0
	} else if l.holdFrom == 0 {
		l.holdFrom = revision
	}
	l.sentAt, l.resend = now, false
	return drive.Trajectory{Epoch: l.Epoch, Revision: revision, First: l.First, Cleared: l.First + uint64(cleared), Hold: hold}, true
}
