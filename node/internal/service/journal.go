package service

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"crest/node/fleet"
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
	if IsTripStep(notice) || isJobStep(notice) {
		return class{routine: notice.Kind}
	}
	return class{troubled: notice.Severity != fleet.Info}
}

// IsTripStep reports whether a notice tells of a shelf's ordinary progress, which is for programs rather than people.
func IsTripStep(notice fleet.Notice) bool {
	return notice.Event != "" && notice.Event != "done" && notice.Event != "failed"
}

// IsRoutine reports whether a notice is one of those that a shift of picking gives all the time.
func IsRoutine(notice fleet.Notice) bool {
	return IsTripStep(notice) || isJobStep(notice) || slices.Contains([]string{"charge_sent", "charge_started", "charge_ended"}, notice.Kind)
}

func isJobStep(notice fleet.Notice) bool {
	return slices.Contains([]string{"job_accepted", "job_queued", "job_started", "job_done"}, notice.Kind)
}

// Event is a notice with its place in the order of notices.
type Event struct {
	// ID rises by one with each notice, and starts higher after each restart.
	ID   uint64    `json:"id"`
	Time time.Time `json:"time"`
	fleet.Notice
	// Previous is for a notice whose Event is set. It is the ID of the last such one, or 0 if that is not known.
	Previous uint64 `json:"previous,omitempty"`
}

// journal logs notices and keeps the latest. Readers pull from it, so a slow one holds nobody up.
type journal struct {
	log *slog.Logger

	mutex            sync.Mutex
	events           map[class][]Event
	lastID, previous uint64
	more             chan struct{}
	// If it withholds, readers get only the events up to revealed.
	withholds bool
	revealed  uint64
	// jobSteps counts those of the minute that began then.
	jobSteps int
	minute   time.Time
}

func newJournal(log *slog.Logger) *journal {
	// Counting from the time of day keeps IDs rising where no store remembers them, as after a restore.
	return &journal{log: log, events: map[class][]Event{}, lastID: uint64(time.Now().UnixMicro()), more: make(chan struct{})}
}

// follow carries on after a stored event, even if the time of day has gone back.
func (j *journal) follow(last uint64, unbroken bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.lastID = max(j.lastID, last+unsavedIDs); unbroken {
		j.previous = last
	}
}

// record returns those of the notices that a warehouse system is told of.
func (j *journal) record(notices ...fleet.Notice) (records []fleet.EventRecord) {
	if len(notices) == 0 {
		return nil
	}
	for _, notice := range notices {
		j.write(notice)
	}
	j.mutex.Lock()
	defer j.mutex.Unlock()
	now := time.Now().UTC()
	for _, notice := range notices {
		j.lastID++
		event := Event{ID: j.lastID, Time: now, Notice: notice}
		if notice.Event != "" {
			event.Previous, j.previous = j.previous, event.ID
			records = append(records, event.Record())
		}
		kept := append(j.events[classOf(notice)], event)
		j.events[classOf(notice)] = kept[max(0, len(kept)-keptEvents):]
	}
	if !j.withholds {
		j.wakeReaders()
	}
	return records
}

func (j *journal) wakeReaders() {
	close(j.more)
	j.more = make(chan struct{})
}

// withheld returns the ID of the latest event if that is kept back, and otherwise 0.
func (j *journal) withheld() uint64 {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if !j.withholds || j.revealed == j.lastID {
		return 0
	}
	return j.lastID
}

// reveal lets readers have the events up to an ID.
func (j *journal) reveal(id uint64) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if id > j.revealed {
		j.revealed = id
		j.wakeReaders()
	}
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
	if j.withholds {
		events = slices.DeleteFunc(events, func(e Event) bool { return e.ID > j.revealed })
	}
	more = j.more
	j.mutex.Unlock()
	slices.SortFunc(events, func(a, b Event) int { return cmp.Compare(a.ID, b.ID) })
	return events, more
}

func (j *journal) write(notice fleet.Notice) {
	level := slog.LevelInfo
	switch {
	case notice.Severity == fleet.Warning:
		level = slog.LevelWarn
	case notice.Severity == fleet.Error:
		level = slog.LevelError
	case IsTripStep(notice):
		return
	case isJobStep(notice):
		if count := j.countJobStep(); count == loggedJobs+1 {
			j.log.Info("for the rest of this minute, jobs that go well are only in the event stream")
			return
		} else if count > loggedJobs {
			return
		}
	}
	j.log.Log(context.Background(), level, Printable(notice.Message), "kind", notice.Kind)
}

func (j *journal) countJobStep() int {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if now := time.Now(); now.Sub(j.minute) >= time.Minute {
		j.minute, j.jobSteps = now, 0
	}
	j.jobSteps++
	return j.jobSteps
}
