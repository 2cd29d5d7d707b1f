package service

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/internal/history"
)

const (
	// keptEvents is how far behind a reader may fall, in each class, and still miss nothing.
	keptEvents = 2048
	// unsavedIDs is more than a node hands out between two saves.
	unsavedIDs = 10_000
	// loggedJobs is how many notices of jobs that go well are logged in a minute.
	loggedJobs = 60
)

// class keeps frequent notices from pushing rarer ones out of the journal. Each step of a trip or a job is one.
type class struct {
	routine  string
	troubled bool
}

func classOf(notice fleet.Notice) class {
	if IsTripStep(notice) || history.IsJobStep(notice) {
		return class{routine: notice.Kind}
	}
	return class{troubled: notice.Severity != fleet.Info}
}

// IsTripStep reports whether a notice tells of a shelf's ordinary progress, which is for programs rather than people.
func IsTripStep(notice fleet.Notice) bool { return history.IsTripStep(notice) }

// IsRoutine reports whether a notice is one of those that a shift of picking gives all the time.
func IsRoutine(notice fleet.Notice) bool { return history.IsRoutine(notice) }

// Event is a notice with its place in the order of notices.
type Event = history.Event

// journal logs notices, keeps the latest, and passes them on to the history. Readers pull from it, so a slow one holds nobody up.
type journal struct {
	log *slog.Logger
	// remember gets each entry just before readers do, and clock gives its Clock.
	remember func([]history.Entry)
	clock    func() float64

	mutex            sync.Mutex
	events           map[class][]Event
	lastID, previous uint64
	// It has all events above forgotten.
	forgotten uint64
	more      chan struct{}
	// Readers get only the events up to revealed. If it withholds, that waits for their save.
	withholds bool
	revealed  uint64
	// unstaged have yet to be given to a save, and unrevealed to readers.
	unstaged, unrevealed []history.Entry
	jobSteps, refusals   ration
}

// ration counts what has happened in the minute that began then.
type ration struct {
	count  int
	minute time.Time
}

func newJournal(log *slog.Logger) *journal {
	// Counting from the time of day keeps IDs rising where no store remembers them, as after a restore.
	start := uint64(time.Now().UnixMicro())
	return &journal{
		log: log, remember: func([]history.Entry) {}, clock: func() float64 { return 0 },
		events: map[class][]Event{}, lastID: start, revealed: start, more: make(chan struct{}),
	}
}

// follow carries on after a stored event, even if the time of day has gone back.
func (j *journal) follow(last uint64, unbroken bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.revealed = max(j.revealed, last)
	if j.lastID = max(j.lastID, last+unsavedIDs); unbroken {
		j.previous = last
	}
}

// record is for notices that no command gave.
func (j *journal) record(notices ...fleet.Notice) []fleet.EventRecord {
	return j.enter(entriesOf(notices))
}

func entriesOf(notices []fleet.Notice) []history.Entry {
	entries := make([]history.Entry, len(notices))
	for i, notice := range notices {
		entries[i].Notice = notice
	}
	return entries
}

// enter gives entries their IDs and times, and returns those that a warehouse system is told of.
func (j *journal) enter(entries []history.Entry) (records []fleet.EventRecord) {
	if len(entries) == 0 {
		return nil
	}
	for _, entry := range entries {
		j.write(entry.Event)
	}
	clock := j.clock()
	j.mutex.Lock()
	defer j.mutex.Unlock()
	now := time.Now().UTC()
	for _, entry := range entries {
		j.lastID++
		entry.ID, entry.Time, entry.Clock = j.lastID, now, clock
		if entry.Notice.Event != "" {
			entry.Previous, j.previous = j.previous, entry.ID
			records = append(records, entry.Record())
		}
		kept := append(j.events[classOf(entry.Notice)], entry.Event)
		if len(kept) > keptEvents {
			j.forgotten, kept = max(j.forgotten, kept[0].ID), kept[1:]
		}
		j.events[classOf(entry.Notice)], j.unstaged, j.unrevealed = kept, append(j.unstaged, entry), append(j.unrevealed, entry)
	}
	if !j.withholds {
		j.revealThrough(j.lastID)
	}
	return records
}

// stage returns the entries that the next save must take.
func (j *journal) stage() (entries []history.Entry) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	entries, j.unstaged = j.unstaged, nil
	return entries
}

// withhold says whether events wait for their save. If not, readers get those that were waiting.
func (j *journal) withhold(withholds bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.withholds = withholds; !withholds {
		j.revealThrough(j.lastID)
	}
}

// reveal lets readers have some entries, and all before them.
func (j *journal) reveal(entries []history.Entry) {
	if len(entries) > 0 {
		j.mutex.Lock()
		defer j.mutex.Unlock()
		j.revealThrough(entries[len(entries)-1].ID)
	}
}

func (j *journal) revealThrough(id uint64) {
	count := 0
	for count < len(j.unrevealed) && j.unrevealed[count].ID <= id {
		count++
	}
	if count > 0 {
		j.remember(j.unrevealed[:count])
		j.revealed, j.unrevealed = j.unrevealed[count-1].ID, j.unrevealed[count:]
		close(j.more)
		j.more = make(chan struct{})
	}
}

// reach returns the IDs above which it has every event, and up to which readers may have them.
func (j *journal) reach() (forgotten, revealed uint64) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.forgotten, j.revealed
}

func (j *journal) since(after uint64) (events []Event, more <-chan struct{}) {
	j.mutex.Lock()
	// An ID from the future is from before a restart across which the time of day went back.
	if after > j.lastID {
		after = 0
	}
	for _, kept := range j.events {
		at, _ := slices.BinarySearchFunc(kept, after+1, func(e Event, id uint64) int { return cmp.Compare(e.ID, id) })
		events = append(events, kept[at:]...)
	}
	events = slices.DeleteFunc(events, func(e Event) bool { return e.ID > j.revealed })
	more = j.more
	j.mutex.Unlock()
	slices.SortFunc(events, func(a, b Event) int { return cmp.Compare(a.ID, b.ID) })
	return events, more
}

func (j *journal) write(event Event) {
	notice, level := event.Notice, slog.LevelInfo
	switch {
	case notice.Severity == fleet.Warning:
		level = slog.LevelWarn
	case notice.Severity == fleet.Error:
		level = slog.LevelError
	case IsTripStep(notice), notice.Kind == history.RefusedKind:
		return
	case history.IsJobStep(notice):
		if count := j.take(&j.jobSteps); count == loggedJobs+1 {
			j.log.Info("for the rest of this minute, jobs that go well are only in the event stream")
			return
		} else if count > loggedJobs {
			return
		}
	}
	attributes := []any{"kind", notice.Kind}
	if event.Actor != "" {
		attributes = append(attributes, "actor", Printable(event.Actor))
	}
	j.log.Log(context.Background(), level, Printable(notice.Message), attributes...)
}

// take returns how many there now are in this minute.
func (j *journal) take(r *ration) int {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if now := time.Now(); now.Sub(r.minute) >= time.Minute {
		*r = ration{minute: now}
	}
	r.count++
	return r.count
}
