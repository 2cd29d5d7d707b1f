package fleet

import (
	"time"

	"crest/node/drive"
	"crest/node/internal/ledger"
)

// retryPause is how long a lift rests before it is tried again.
const retryPause = 500 * time.Millisecond

// A lift that is far slower than its setting is given up just as a broken one is.
const (
	adviceLift   = "check its lift, and that lift_time is no shorter than the lift takes"
	adviceJammed = adviceLift + ", then put it in service again, or lower the lift and correct the shelf's position"
)

// failAction takes a failed lift or place back, so that it is cleared anew under the next number.
// When its attempts are used up it raises the alarm instead.
func (c *Coordinator) failAction(r *robot, step ledger.Step) {
	c.takeBack(r)
	r.Skip()
	r.retry, r.retryAt = c.shelves[step.Shelf].name, c.clock.beat+retryPause
	if isSafetyStop(r.Outcome) || r.isStopped() {
		// The stop cut it short, which says nothing about the lift or the shelf.
		return
	}
	c.tally.FailedLifts++
	if r.failures++; r.failures < c.config.LiftAttempts {
		return
	}
	s := &c.shelves[step.Shelf]
	notice := Notice{Severity: Error, Kind: "lift_failed", Robot: r.name, Shelf: s.name, Cell: &step.Cell}
	switch {
	case step.Action == ledger.Place:
		notice.Message = c.sprintf("robot %s could not put shelf %s down on %v in %d attempts; %s", r.name, s.name, step.Cell, r.failures, adviceJammed)
		r.liftAlarm, r.jammed = &notice, true
	case r.Outcome.Failure == drive.NoShelf:
		notice.Kind = "shelf_missing"
		notice.Message = c.sprintf("robot %s found no shelf %s on %v in %d attempts; find the shelf, and correct its position", r.name, s.name, step.Cell, r.failures)
		c.setStuck(step.Shelf, notice.Message)
	case s.defeated != nil && s.defeated != r:
		notice.Message = c.sprintf("robot %s is the second that could not lift shelf %s on %v; "+
			"check the shelf's load and the robots' lift_time, then correct the shelf's position to have it tried again", r.name, s.name, step.Cell)
		c.setStuck(step.Shelf, notice.Message)
	default:
		// Either may be at fault. The robot is rested, and another one tries the shelf.
		notice.Message = c.sprintf("robot %s could not lift shelf %s on %v in %d attempts, and is out of service; %s, then put it in service again",
			r.name, s.name, step.Cell, r.failures, adviceLift)
		r.liftAlarm, r.service, s.defeated = &notice, OutOfService, r
	}
	r.failures, r.retry = 0, ""
	c.unsaved.shelves.add(step.Shelf)
	c.notices = append(c.notices, notice)
}

// admitRetry clears the next attempt of a robot that is already making it. One that restarts after a failure
// is sent its old trajectory again, and may have started on that before the failure was heard of.
func (c *Coordinator) admitRetry(r *robot) {
	if r.retry == "" || c.ledger.Cleared(r.id) > 0 || r.Status.Epoch != r.Epoch || r.Status.Reached != r.First {
		return
	}
	s, known := c.shelfByName[r.retry]
	action, lift := ledger.Lift, r.Status.Lift
	begun := lift == drive.LiftRaising || lift == drive.LiftUp
	if c.isLoaded(r) {
		action, begun = ledger.Place, lift == drive.LiftLowering || lift == drive.LiftDown
	}
	if !known || !begun {
		return
	}
	lifted := c.plannedLifts(r.id)
	if cleared, replaced := c.ledger.ClearAction(r.id, action, s); cleared {
		r.replaced = r.replaced || replaced
		r.Resend()
		c.unsaved.robots.add(r.id)
		c.repayIfBack(lifted...)
	}
}
