package service

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"crest/node/fleet"
)

// keptEvents is how far behind a reader may fall and still miss nothing.
const keptEvents = 2048

// Event is a notice with its place in the order of notices.
type Event struct {
	// ID rises by one with each event, and starts higher after each restart.
	ID   uint64    `json:"id"`
	Time time.Time `json:"time"`
	fleet.Notice
}

// journal logs notices and keeps the latest. Readers pull from it, so a slow one holds nobody up.
type journal struct {
	log *slog.Logger

	mutex  sync.Mutex
	events []Event
	lastID uint64
	more   chan struct{}
}

func newJournal(log *slog.Logger) *journal {
	// Counting from the time of day lets a client resume with an ID from before a restart.
	return &journal{log: log, lastID: uint64(time.Now().UnixMicro()), more: make(chan struct{})}
}

func (j *journal) record(notices ...fleet.Notice) {
	if len(notices) == 0 {
		return
	}
	for _, notice := range notices {
		j.write(notice)
	}
	j.mutex.Lock()
	defer j.mutex.Unlock()
	now := time.Now().UTC()
	for _, notice := range notices {
		j.lastID++
		j.events = append(j.events, Event{ID: j.lastID, Time: now, Notice: notice})
	}
	j.events = j.events[max(0, len(j.events)-keptEvents):]
	close(j.more)
	j.more = make(chan struct{})
}

func (j *journal) since(after uint64) ([]Event, <-chan struct{}) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	count := uint64(len(j.events))
	// An ID from the future is from before a restart across which the time of day went back.
	if after <= j.lastID {
		count = min(count, j.lastID-after)
	}
	return slices.Clone(j.events[uint64(len(j.events))-count:]), j.more
}

func (j *journal) write(notice fleet.Notice) {
	level := slog.LevelInfo
	switch notice.Severity {
	case fleet.Warning:
		level = slog.LevelWarn
	case fleet.Error:
		level = slog.LevelError
	}
	j.log.Log(context.Background(), level, Printable(notice.Message), "kind", notice.Kind)
}
