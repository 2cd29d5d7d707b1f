package service

import (
	"time"

	"crest/node/fleet"
	"crest/node/internal/history"
)

// unsavedEntries is how many notices wait for a store that fails.
const unsavedEntries = 50_000

// batch is one commit and all that waits for it.
type batch struct {
	changes *fleet.State
	// dispatches holds the latest trajectory of each robot, and slots its index there.
	dispatches []fleet.Dispatch
	slots      map[string]int
	// reported is when the report behind each dispatch's clearance arrived, or zero if there was none.
	reported         []time.Time
	acknowledgements []chan<- error
	// entries are the notices that wait for it.
	entries []history.Entry
}

func (b *batch) addChanges(changes *fleet.State) {
	if changes == nil {
		return
	}
	if b.changes == nil {
		b.changes = &fleet.State{}
	}
	b.changes.Merge(changes)
}

// addEntries drops the oldest if the store fails for long. Readers and the history have had those by then.
func (b *batch) addEntries(entries []history.Entry) {
	b.entries = append(b.entries, entries...)
	b.entries = b.entries[max(0, len(b.entries)-unsavedEntries):]
}

func (b *batch) addDispatch(dispatch fleet.Dispatch, reported time.Time) {
	if !dispatch.Extended {
		reported = time.Time{}
	}
	if at, queued := b.slots[dispatch.Robot]; queued {
		dispatch.Extended = dispatch.Extended || b.dispatches[at].Extended
		b.dispatches[at] = dispatch
		if b.reported[at].IsZero() {
			b.reported[at] = reported
		}
		return
	}
	if b.slots == nil {
		b.slots = map[string]int{}
	}
	b.slots[dispatch.Robot] = len(b.dispatches)
	b.dispatches, b.reported = append(b.dispatches, dispatch), append(b.reported, reported)
}

func (b *batch) answer(err error) {
	for _, acknowledge := range b.acknowledgements {
		acknowledge <- err
	}
	b.acknowledgements = nil
}
