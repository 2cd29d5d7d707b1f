package webhook

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/internal/wait"
)

const (
	// The pause after a failure doubles from firstPause to longestPause. A picker may be waiting, so both are short.
	firstPause, longestPause = 100 * time.Millisecond, 10 * time.Second
	// longestRetryAfter bounds the pause that a receiver may ask for.
	longestRetryAfter = time.Minute
	// patience is how long a receiver must have failed for an alarm.
	patience = 10 * time.Second
)

// batch is the events of one request, of which there is at least one, and how many were dropped just before them.
type batch struct {
	events []fleet.EventRecord
	lost   int
}

func (b batch) last() fleet.EventRecord { return b.events[len(b.events)-1] }

// Run delivers events until ctx ends.
func (q *Queue) Run(ctx context.Context) {
	var senders sync.WaitGroup
	for _, r := range q.receivers {
		senders.Go(func() {
			client := newClient(q.limits.Timeout)
			defer client.CloseIdleConnections()
			q.serve(ctx, r, func(b batch) *failure { return r.post(ctx, client, b) })
		})
	}
	senders.Wait()
}

// serve has one request under way at a time, which keeps the order.
func (q *Queue) serve(ctx context.Context, r *receiver, post func(batch) *failure) {
	var b batch
	pause := firstPause
	for ctx.Err() == nil && (q.leading == nil || q.leading()) {
		if b = q.next(r, b); len(b.events) == 0 {
			select {
			case <-ctx.Done():
			case <-r.wake:
			}
			continue
		}
		began := time.Now()
		if failed := post(b); failed == nil {
			q.acknowledge(r, b)
			b, pause = batch{}, firstPause
		} else if ctx.Err() == nil {
			q.fail(r, began, failed.cause)
			wait.For(ctx, max(pause/2+rand.N(pause/2), min(failed.retryAfter, longestRetryAfter)))
			pause = min(2*pause, longestPause)
		}
	}
}

// next repeats a batch that has failed, so that a request keeps its ID, unless some of it has been dropped.
func (q *Queue) next(r *receiver, failed batch) batch {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if len(failed.events) > 0 && failed.events[0].ID > r.place.After {
		return failed
	}
	waiting := q.after(r.place.After)
	return batch{waiting[:min(countUpTo(waiting, q.durable), q.limits.Batch)], r.place.Lost}
}

func (q *Queue) acknowledge(r *receiver, b batch) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	// What was dropped while it was on its way is not lost after all.
	r.place.Lost -= b.lost + countUpTo(b.events, r.place.After)
	r.place.After, q.unsaved = max(r.place.After, b.last().ID), true
	r.delivered += len(b.events)
	r.overflowing = r.overflowing && len(q.after(r.place.After)) > q.limits.Backlog/2
	if r.alarm != nil {
		q.tell(fleet.Notice{Severity: fleet.Info, Kind: "webhook_recovered", Message: "webhook " + r.name + " takes events again"})
	}
	r.failingSince, r.alarm = time.Time{}, nil
}

func (q *Queue) fail(r *receiver, began time.Time, cause string) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if r.failures++; r.failingSince.IsZero() {
		r.failingSince = began
	}
	if time.Since(r.failingSince) < patience {
		return
	}
	alarm := fleet.Notice{Severity: fleet.Error, Kind: "webhook_failed", Webhook: r.name, Message: fmt.Sprintf(
		"webhook %s takes no events: %s; the latest %d are kept for it", r.name, cause, q.limits.Backlog)}
	if r.alarm == nil {
		q.tell(alarm)
	}
	r.alarm = &alarm
}

// Alarms returns one for each receiver that keeps failing.
func (q *Queue) Alarms() (alarms []fleet.Notice) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for _, r := range q.receivers {
		if r.alarm != nil {
			alarms = append(alarms, *r.alarm)
		}
	}
	return alarms
}
