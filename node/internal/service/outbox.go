package service

import (
	"fmt"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/internal/webhook"
	"crest/node/metrics"
)

const (
	// savePeriod is the longest that a change waits when nothing depends on it, and the pause after a failed save.
	savePeriod = time.Second
	// saveDeadline is when a save has failed, whatever becomes of it later.
	saveDeadline = 5 * time.Second
)

var (
	errOverdue = fmt.Errorf("%w: the disk has not finished a save within %v", ErrUnsaved, saveDeadline)
	errDeposed = fmt.Errorf("%w: this node no longer leads", ErrUnsaved)
)

// outbox lets nothing out before it is durable. All that arrives during one save goes into the next.
// However long the store fails, it holds at most one copy of each record, one trajectory for each robot, and the webhooks' backlog.
type outbox struct {
	store    Store
	metrics  *metrics.Metrics
	journal  *journal
	webhooks *webhook.Queue
	// tail is nil unless the store keeps notices.
	tail *tail
	// leading is nil unless other nodes share the store.
	leading func() bool
	wake    chan struct{}
	// stop is closed when the node shuts down, and abandoned is true if a save then still hung.
	stop      <-chan struct{}
	abandoned bool

	mutex sync.Mutex
	next  batch
	// failure is the error of the last save.
	failure error
}

func newOutbox(store Store, m *metrics.Metrics, j *journal, webhooks *webhook.Queue, stop <-chan struct{}) *outbox {
	return &outbox{store: store, metrics: m, journal: j, webhooks: webhooks, stop: stop, wake: make(chan struct{}, 1)}
}

// add queues what one Advance produced. Each acknowledgement must have room for one answer.
func (o *outbox) add(changes *fleet.State, dispatches []fleet.Dispatch, reported time.Time, acknowledgements []chan<- error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.next.addChanges(changes)
	for _, dispatch := range dispatches {
		o.next.addDispatch(dispatch, reported)
	}
	o.next.acknowledgements = append(o.next.acknowledgements, acknowledgements...)
	o.next.addEntries(o.journal.stage())
	awaited := len(dispatches) > 0 || len(o.next.entries) > 0 || changes != nil && len(changes.Events) > 0
	if len(acknowledgements) > 0 || awaited && o.failure == nil {
		signal(o.wake)
	}
}

func (o *outbox) run(publish func([]fleet.Dispatch)) {
	ticker := time.NewTicker(savePeriod)
	defer ticker.Stop()
	for !o.abandoned {
		select {
		case <-o.stop:
			return
		case <-o.wake:
		case <-ticker.C:
		}
		if b, err := o.commit(); err == nil {
			o.release(b, publish)
		}
	}
}

// finish saves what is left. It publishes nothing, because nobody would be there to watch the robots.
func (o *outbox) finish() error {
	if o.abandoned {
		return errOverdue
	}
	b, err := o.commit()
	if b.answer(nil); err == nil {
		o.journal.reveal(b.entries)
	}
	return err
}

// commit saves the next batch and returns it. If the save fails, the batch is queued again and its commands are told.
func (o *outbox) commit() (batch, error) {
	o.mutex.Lock()
	b := o.next
	o.next = batch{}
	o.mutex.Unlock()

	err := o.save(&b)
	if err == nil {
		err = o.deposed()
	}
	o.setFailure(err)
	if err != nil && !o.abandoned {
		o.mutex.Lock()
		o.requeue(b)
		o.mutex.Unlock()
	}
	if err != nil {
		b.answer(o.unsaved(err))
	}
	return b, err
}

func (o *outbox) savesNotices() bool { return o.tail != nil || o.leading != nil }

// deposed returns an error once another node may lead.
func (o *outbox) deposed() error {
	if o.leading != nil && !o.leading() {
		return errDeposed
	}
	return nil
}

func (o *outbox) unsaved(err error) error {
	if o.leading != nil {
		return fmt.Errorf("%w; the command may or may not have taken effect", err)
	}
	return fmt.Errorf("%w; the command is not saved, but takes effect if the store recovers before the node stops", err)
}

func (o *outbox) setFailure(err error) {
	o.mutex.Lock()
	wasFailing := o.failure != nil
	o.failure = err
	o.mutex.Unlock()
	if o.leading == nil && wasFailing != (err != nil) {
		// People must hear of a failing disk, and of all that happens meanwhile. With etcd the next leader tells them.
		o.journal.withhold(err == nil && o.savesNotices())
	}
	switch {
	case err != nil && !wasFailing:
		o.journal.record(o.alarm(err))
	case err == nil && wasFailing:
		o.journal.record(fleet.Notice{Severity: fleet.Info, Kind: "store_recovered", Message: "the store can be written again"})
	}
}

// save writes on a goroutine of its own, because nothing can interrupt a write to a disk that hangs.
func (o *outbox) save(b *batch) error {
	changes, entries := b.changes, b.entries
	withNotices := o.tail != nil && len(entries) > 0
	if changes == nil && !withNotices || o.store == nil {
		return nil
	}
	var err error
	start, done := time.Now(), make(chan struct{})
	go func() {
		defer close(done)
		if withNotices {
			err = o.tail.save(changes, entries)
		} else {
			err = o.store.Save(changes)
		}
	}()
	select {
	case <-done:
		if o.metrics.Saved(time.Since(start), err); err != nil {
			return fmt.Errorf("%w: %w", ErrUnsaved, err)
		}
		return nil
	case <-time.After(saveDeadline):
		o.metrics.Saved(saveDeadline, errOverdue)
		o.setFailure(errOverdue)
		b.answer(o.unsaved(errOverdue))
		o.outwait(done)
		return errOverdue
	}
}

// outwait answers commands until an overdue save returns, or the node stops. No other save may overtake that one.
func (o *outbox) outwait(done <-chan struct{}) {
	for {
		o.mutex.Lock()
		o.next.answer(o.unsaved(errOverdue))
		o.mutex.Unlock()
		if o.abandoned {
			return
		}
		select {
		case <-done:
			return
		case <-o.wake:
		case <-o.stop:
			o.abandoned = true
		}
	}
}

// requeue puts a failed batch under what has arrived since.
func (o *outbox) requeue(failed batch) {
	later := o.next
	o.next = failed
	o.next.addChanges(later.changes)
	for i, dispatch := range later.dispatches {
		o.next.addDispatch(dispatch, later.reported[i])
	}
	o.next.addEntries(later.entries)
	o.next.acknowledgements = later.acknowledgements
}

func (o *outbox) release(b batch, publish func([]fleet.Dispatch)) {
	if len(b.dispatches) > 0 {
		publish(b.dispatches)
		o.metrics.Published(len(b.dispatches))
	}
	o.webhooks.Saved(b.changes)
	o.journal.reveal(b.entries)
	now := time.Now()
	for _, reported := range b.reported {
		if !reported.IsZero() {
			o.metrics.Cleared(now.Sub(reported))
		}
	}
	b.answer(nil)
}

// failing returns the error of the last save.
func (o *outbox) failing() error {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.failure
}

func (o *outbox) alarm(err error) fleet.Notice {
	suspect := "its disk"
	if o.leading != nil {
		suspect = "etcd"
	}
	return fleet.Notice{
		Severity: fleet.Error, Kind: "store_failed",
		Message: fmt.Sprintf("%v; robots stop at the end of their clearances until it can, so check %s", err, suspect),
	}
}
