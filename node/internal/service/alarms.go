package service

import (
	"context"
	"fmt"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/actor"
	"crest/node/internal/alarms"
	"crest/node/internal/history"
)

// alarmPeriod is the longest that an alarm may have begun or ended unnoticed while nobody looks.
const alarmPeriod = 500 * time.Millisecond

// alarmWatch is the driver's part in the alarms.
type alarmWatch struct {
	book *alarms.Book
	// began is the robots' time at the first review, and due is when the next one is.
	began time.Duration
	due   time.Time
	// shown are the node's own alarms as the latest view has them.
	shown []fleet.Notice
}

// ownAlarms are those of which the coordinator knows nothing.
func (s *Service) ownAlarms() []fleet.Notice {
	own := slices.Concat(s.links.list(), s.webhooks.Alarms(), s.history.Alarms())
	if failure := s.outbox.failing(); failure != nil {
		own = append([]fleet.Notice{s.outbox.alarm(failure)}, own...)
	}
	return own
}

// reviewAlarms returns all that stand, and has what has changed about them saved with the next turn.
func (d *driver) reviewAlarms() []fleet.Notice {
	w, now := &d.alarms, d.service.now()
	if w.book == nil {
		w.book, w.began = alarms.Open(d.loop.KeptAlarms()), now
	}
	w.due = time.Now().Add(alarmPeriod)
	standing := w.book.Review(slices.Concat(d.service.ownAlarms(), d.loop.Alarms()), alarms.Moment{
		Time: time.Now().UTC().Truncate(time.Millisecond), Running: now - w.began,
		Reports: func(name string) bool {
			robot, known := d.loop.Robot(name)
			return !known || robot.State != fleet.RobotMissing && robot.State != fleet.RobotSilent
		},
	})
	d.loop.KeepAlarms(w.book.Records())
	return standing
}

func (d *driver) watchAlarms() {
	if !time.Now().Before(d.alarms.due) {
		d.reviewAlarms()
	}
}

// Acknowledge notes that a person has seen alarms, which stand as before. The first to do so is the one who is kept.
// While the store fails it returns at once, and is saved later, so that the store's own alarm can be acknowledged.
func (s *Service) Acknowledge(ctx context.Context, ids []string) error {
	if err := s.outbox.deposed(); err != nil {
		return fmt.Errorf("%w; %w", err, ErrNotApplied)
	}
	answer, err := ask(ctx, s, func(d *driver) <-chan error {
		if s.outbox.failing() == nil {
			return d.apply(actor.Of(ctx), func(*fleet.Coordinator) error { return d.acknowledge(ids, actor.Of(ctx)) })
		}
		unsaved := make(chan error, 1)
		unsaved <- d.acknowledge(ids, actor.Of(ctx))
		return unsaved
	})
	if err != nil {
		return err
	}
	return await(ctx, answer)
}

func (d *driver) acknowledge(ids []string, by string) error {
	d.reviewAlarms()
	fresh, err := d.alarms.book.Acknowledge(ids, by, time.Now().UTC().Truncate(time.Millisecond))
	if len(fresh) == 0 {
		return err
	}
	d.loop.KeepAlarms(d.alarms.book.Records())
	d.view = nil
	first := fresh[0]
	notice := fleet.Notice{Severity: fleet.Info, Kind: "alarm_acknowledged", Message: fmt.Sprintf("%s acknowledged %d alarms, the first: %s", by, len(fresh), first.Message)}
	if len(fresh) == 1 {
		notice.Message = fmt.Sprintf("%s acknowledged: %s", by, first.Message)
		notice.Alarm, notice.Robot, notice.Shelf, notice.Job = first.Alarm, first.Robot, first.Shelf, first.Job
	}
	d.service.journal.enter([]history.Entry{{Event: Event{Notice: notice, Actor: by}}})
	return nil
}
