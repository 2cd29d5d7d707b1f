// Package webhook tells warehouse systems of events over HTTP: signed, in order, and until each is acknowledged.
//
// All receivers share one list of events, and each has its place in it and a goroutine of its own. The package has no disk.
// Its records ride in the coordinator's changes, so an event is saved with what it tells of, and is sent only after that.
package webhook

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"crest/node/fleet"
)

// Queue holds the events that some receiver has yet to acknowledge. Its methods are safe on any goroutine, and only Run waits.
type Queue struct {
	limits Limits
	tell   func(fleet.Notice)
	// leading may be nil.
	leading func() bool
	// receivers are those of the configuration. The list never changes.
	receivers []*receiver

	mutex sync.Mutex
	// events are in the order of their IDs. None is changed, so a batch may share them.
	events []fleet.EventRecord
	// record has no Receivers.
	record fleet.DeliveryRecord
	// absent are the receivers of earlier starts. Each keeps its place until the backlog is full, in case it was left out by mistake.
	absent []fleet.ReceiverRecord
	// durable is the ID up to which events are saved, and may be sent.
	durable uint64
	unsaved bool
}

// receiver is an endpoint and how it has fared. The queue's mutex guards all but the first two fields.
type receiver struct {
	endpoint
	wake  chan struct{}
	place fleet.ReceiverRecord
	// failingSince is zero if its last request was acknowledged.
	failingSince                 time.Time
	alarm                        *fleet.Notice
	overflowing                  bool
	delivered, failures, dropped int
}

// Open carries on from a saved state, which may be nil. tell gets the queue's own notices, and must not call it.
func Open(config Config, saved *fleet.State, tell func(fleet.Notice)) *Queue {
	q := &Queue{limits: config.Limits, tell: tell, leading: config.Leading}
	if saved != nil {
		q.load(saved)
	}
	// A salvage may have kept events and lost whose they were.
	start := q.record.Last
	if len(q.absent) == 0 {
		start = 0
	}
	for _, e := range config.endpoints {
		r := &receiver{endpoint: e, wake: make(chan struct{}, 1), place: fleet.ReceiverRecord{After: start}}
		q.receivers = append(q.receivers, r)
		q.claim(r, func(old fleet.ReceiverRecord) bool { return old.Name == e.name })
	}
	for _, r := range q.receivers {
		if r.place.Name == "" {
			q.claim(r, func(old fleet.ReceiverRecord) bool { return old.Address == r.address() })
		}
		r.place.Name, r.place.Address = r.name, r.address()
	}
	for _, old := range q.absent {
		if waiting := len(q.after(old.After)); waiting > 0 {
			tell(fleet.Notice{Severity: fleet.Warning, Kind: "webhook_absent", Message: fmt.Sprintf(
				"webhook %s is no longer set, and %d events wait for it; set it again before the backlog is full, or they are dropped", old.Name, waiting)})
		}
	}
	if q.unsaved = len(q.receivers) > 0; !q.unsaved && len(q.absent) > 0 && !q.record.Interrupted {
		q.record.Interrupted, q.unsaved = true, true
	}
	return q
}

func (q *Queue) load(saved *fleet.State) {
	q.events, q.record.Interrupted = slices.Clip(saved.Events), true
	if saved.Delivery != nil {
		q.record = *saved.Delivery
		q.absent, q.record.Receivers = slices.Clone(q.record.Receivers), nil
	}
	if len(q.events) > 0 {
		q.record.Last = max(q.record.Last, q.events[len(q.events)-1].ID)
	}
	q.durable = q.record.Last
}

// claim gives a receiver the place of the first absent one that matches.
func (q *Queue) claim(r *receiver, matches func(fleet.ReceiverRecord) bool) {
	if at := slices.IndexFunc(q.absent, matches); at >= 0 {
		r.place = q.absent[at]
		q.absent = slices.Delete(q.absent, at, at+1)
	}
}

// Latest returns the ID of the newest event that was kept, or 0, and whether it is known that none has come since.
func (q *Queue) Latest() (id uint64, unbroken bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return q.record.Last, !q.record.Interrupted
}

// Stage adds events to the changes that they tell of, together with any acknowledgements since the last call.
// changes may be nil, and the result is if there is nothing to save. Results must be saved in the order of the calls.
func (q *Queue) Stage(changes *fleet.State, events []fleet.EventRecord) *fleet.State {
	if len(q.receivers) == 0 {
		events = nil
	}
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if len(events) == 0 && !q.unsaved {
		return changes
	}
	if len(events) > 0 {
		q.events = append(q.events, events...)
		q.record.Last, q.record.Interrupted = events[len(events)-1].ID, false
	}
	if len(q.receivers) > 0 {
		q.dropExcess()
		q.forgetAcknowledged()
	}
	record := q.record
	record.Receivers, q.unsaved = q.places(), false
	changes = cmp.Or(changes, &fleet.State{})
	changes.Events, changes.Delivery = events, &record
	return changes
}

// Saved lets the events go that were staged in changes, which are now durable and may be nil.
func (q *Queue) Saved(changes *fleet.State) {
	if changes == nil || changes.Delivery == nil {
		return
	}
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.durable = changes.Delivery.Last
	for _, r := range q.receivers {
		select {
		case r.wake <- struct{}{}:
		default:
		}
	}
}

// after returns the events whose IDs are higher.
func (q *Queue) after(id uint64) []fleet.EventRecord { return q.events[countUpTo(q.events, id):] }

func countUpTo(events []fleet.EventRecord, id uint64) int {
	count, _ := slices.BinarySearchFunc(events, id+1, func(e fleet.EventRecord, id uint64) int { return cmp.Compare(e.ID, id) })
	return count
}

func (q *Queue) places() []fleet.ReceiverRecord {
	places := slices.Clone(q.absent)
	for _, r := range q.receivers {
		places = append(places, r.place)
	}
	return places
}

// dropExcess moves every receiver past the oldest events that the backlog has no room for.
func (q *Queue) dropExcess() {
	excess := len(q.events) - q.limits.Backlog
	if excess <= 0 {
		return
	}
	last := q.events[excess-1].ID
	q.absent = slices.DeleteFunc(q.absent, func(old fleet.ReceiverRecord) bool { return old.After < last })
	for _, r := range q.receivers {
		lost := excess - countUpTo(q.events, r.place.After)
		if lost <= 0 {
			continue
		}
		r.place.After, r.place.Lost, r.dropped = last, r.place.Lost+lost, r.dropped+lost
		if !r.overflowing {
			r.overflowing = true
			q.tell(fleet.Notice{Severity: fleet.Warning, Kind: "webhook_overflow", Message: fmt.Sprintf(
				"webhook %s is more than %d events behind, so its oldest are being dropped", r.name, q.limits.Backlog)})
		}
	}
}

func (q *Queue) forgetAcknowledged() {
	slowest := slices.MinFunc(q.places(), func(a, b fleet.ReceiverRecord) int { return cmp.Compare(a.After, b.After) })
	q.events, q.record.Forgotten = q.after(slowest.After), slowest.After
}
