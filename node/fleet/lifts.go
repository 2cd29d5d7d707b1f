package fleet

import (
	"fmt"
	"time"

	"crest/node/drive"
	"crest/planner/live"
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
func (c *Coordinator) failAction(r *robot, step live.Step) {
	c.planner.TakeBack(r.index)
	r.first++
	r.retry, r.retryAt, r.resend = c.shelves[step.Shelf].name, c.clock.beat+retryPause, true
	c.unsaved.robots.add(r.index)
	if isSafetyStop(r.outcome) || r.isStopped() {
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
	case step.Action == live.Place:
		notice.Message = fmt.Sprintf("robot %s could not put shelf %s down on %v in %d attempts; %s", r.name, s.name, step.Cell, r.failures, adviceJammed)
		r.liftAlarm, r.jammed = &notice, true
	case r.outcome.Failure == drive.NoShelf:
		notice.Kind = "shelf_missing"
		notice.Message = fmt.Sprintf("robot %s found no shelf %s on %v in %d attempts; find the shelf, and correct its position", r.name, s.name, step.Cell, r.failures)
		s.stuck = notice.Message
	case s.defeated != nil && s.defeated != r:
		notice.Message = fmt.Sprintf("robot %s is the second that could not lift shelf %s on %v; "+
			"check the shelf's load and the robots' lift_time, then correct the shelf's position to have it tried again", r.name, s.name, step.Cell)
		s.stuck = notice.Message
	default:
		// Either may be at fault. The robot is rested, and another one tries the shelf.
		notice.Message = fmt.Sprintf("robot %s could not lift shelf %s on %v in %d attempts, and is out of service; %s, then put it in service again",
			r.name, s.name, step.Cell, r.failures, adviceLift)
		r.liftAlarm, r.service, s.defeated = &notice, OutOfService, r
	}
	r.failures, r.retry = 0, ""
	c.unsaved.shelves.add(step.Shelf)
	c.notices = append(c.notices, notice)
	c.reviewDue = true
}

// admitRetry clears the next attempt of a robot that is already making it. One that restarts after a failure
// is sent its old trajectory again, and may have started on that before the failure was heard of.
func (c *Coordinator) admitRetry(r *robot) {
	if r.retry == "" || c.planner.Route(r.index).Cleared > 0 || r.status.Epoch != r.epoch || r.status.Reached != r.first {
		return
	}
	index, known := c.shelfByName[r.retry]
	attempt, lift := Grant{Cell: c.planner.Step(r.index, 0).Cell, Shelf: r.retry}, r.status.Lift
	switch {
	case known && r.load == index && (lift == drive.LiftLowering || lift == drive.LiftDown):
		attempt.Action = drive.Place
	case known && r.load == live.None && c.shelfOn(attempt.Cell) == index && (lift == drive.LiftRaising || lift == drive.LiftUp):
		attempt.Action = drive.Lift
	default:
		return
	}
	records := c.robotRecords()
	records[r.index].Clearance = append(records[r.index].Clearance, attempt)
	c.rebuild(records)
	r.resend = true
	c.unsaved.robots.add(r.index)
}
