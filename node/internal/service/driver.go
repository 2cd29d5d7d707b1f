package service

import (
	"context"
	"time"

	"crest/node/fleet"
	"crest/node/internal/history"
	"crest/node/internal/loop"
)

const (
	// heartbeat is the longest gap between two turns.
	heartbeat = 50 * time.Millisecond
	// longestStride is the same in the robots' time. The coordinator takes a much longer one for a jump, and does not count it.
	longestStride = 200 * time.Millisecond
	// gathering is the shortest gap. Without it a large fleet would cost one turn for every report.
	gathering = 2 * time.Millisecond
	// waitingRequests is how many requests may be queued before callers block.
	waitingRequests = 64
)

// driver runs the loop on real time, and is its edge. Only the loop's goroutine may touch it.
type driver struct {
	*workers
	service *Service
	loop    *loop.Loop
	reports []report
	// reported is when the oldest report of this turn arrived, or zero if there was none.
	reported time.Time
	// acknowledgements belong to the commands whose changes this turn hands over.
	acknowledgements []chan<- error
	view             *fleet.View
	viewExpires      time.Time
	alarms           alarmWatch
	// actors has who gave the command behind a notice of this turn, by the notice's index.
	actors map[int]string
	// now is the robots' time at this turn, and sampled at the history's last sample. unsampled are the changes since.
	now, sampled time.Duration
	unsampled    *fleet.State
}

func (d *driver) run(ctx context.Context) {
	defer d.loop.Stop()
	d.now = d.service.now()
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	paced, pacedAt := time.Now(), d.now
	for ctx.Err() == nil {
		began := time.Now()
		for range len(d.service.requests) {
			(<-d.service.requests)(d)
		}
		d.watchAlarms()
		d.loop.Turn(ctx, d.takeReports())
		if lasted := began.Sub(paced); lasted >= heartbeat {
			ticker.Reset(gapFor(d.now-pacedAt, lasted))
			paced, pacedAt = began, d.now
		}
		time.Sleep(gathering - time.Since(began))
		d.await(ctx, ticker.C)
	}
	// A command that was applied in the last wait still has to be saved and answered.
	d.loop.Flush(ctx, d.takeReports())
}

// gapFor shortens the heartbeat while the robots' time runs fast, as no report may come to cause a turn.
func gapFor(passed, lasted time.Duration) time.Duration {
	if passed <= 0 {
		return heartbeat
	}
	return min(max(gathering, time.Duration(float64(longestStride)*lasted.Seconds()/passed.Seconds())), heartbeat)
}

func (d *driver) await(ctx context.Context, tick <-chan time.Time) {
	select {
	case <-ctx.Done():
	case <-tick:
	case <-d.service.inbox.wake:
	case <-d.ended:
	case request := <-d.service.requests:
		request(d)
	}
}

// takeReports gives the coordinator the queued reports, and returns the time.
func (d *driver) takeReports() time.Duration {
	// The clock is read first, so that no robot looks silent for a time in which its reports were queued.
	now := d.service.now()
	d.service.worked.Add(int64(history.Passed(d.now, now)))
	d.now = now
	d.reports, d.reported = d.service.inbox.swap(d.reports)
	for i := range d.reports {
		if r := &d.reports[i]; r.isOdometry {
			d.loop.Odometry(r.robot, r.odometry)
		} else if r.battery != nil {
			d.loop.Battery(r.robot, *r.battery)
		} else {
			d.loop.Status(r.robot, r.status)
		}
	}
	return d.now
}

func (d *driver) Emit(output fleet.Output) {
	// A job's last move comes before the notice of its end.
	d.service.history.AddMoves(output.Delivered)
	// A client whose command is answered must find its notice already recorded.
	events := d.service.journal.enter(d.entries(output))
	d.noteChanges(output.Save)
	d.service.outbox.add(d.service.webhooks.Stage(output.Save, events), output.Trajectories, d.reported, d.acknowledgements)
	if len(d.acknowledgements) > 0 || len(output.Notices) > 0 {
		// Whoever hears of a change must find it in the next view.
		d.view = nil
	}
	d.acknowledgements = nil
	d.sample()
}
