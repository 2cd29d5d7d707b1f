package history

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"crest/node/fleet"
)

// namedShelves is how many of a job's shelves are remembered by name.
const namedShelves = 1000

// JobUnknown is the state of a job that the store has lost, as after a restore.
const JobUnknown fleet.JobState = "unknown"

// Order is what a job was asked to do.
type Order struct {
	Key        string   `json:"key,omitempty"`
	Priority   int32    `json:"priority"`
	Background bool     `json:"background,omitempty"`
	Total      int      `json:"total"`
	Shelves    []string `json:"shelves,omitempty"`
}

// OrderOf sums up a request.
func OrderOf(request fleet.JobRequest) *Order {
	order := &Order{Key: request.Key, Priority: request.Priority, Background: request.Background, Total: len(request.Moves) + len(request.Trips)}
	for _, move := range request.Moves[:min(len(request.Moves), namedShelves)] {
		order.Shelves = append(order.Shelves, move.Shelf)
	}
	for _, trip := range request.Trips[:min(len(request.Trips), namedShelves-len(order.Shelves))] {
		order.Shelves = append(order.Shelves, trip.Shelf)
	}
	return order
}

// JobTimes is a job as the history tells of it. A time is zero if it has not come, or is not known.
type JobTimes struct {
	ID    uint64         `json:"id"`
	State fleet.JobState `json:"state"`
	Order
	// Robots are those that have lifted its shelves.
	Robots      []string  `json:"robots,omitempty"`
	Actor       string    `json:"actor,omitempty"`
	CancelledBy string    `json:"cancelled_by,omitempty"`
	Accepted    time.Time `json:"accepted,omitzero"`
	Started     time.Time `json:"started,omitzero"`
	Ended       time.Time `json:"ended,omitzero"`
	// Seconds is the robots' time from its acceptance to its end.
	Seconds float64 `json:"seconds,omitempty"`
}

type job struct {
	JobTimes
	// Clock is that of its acceptance, and EndID the ID of the notice of its end.
	Clock float64 `json:"clock,omitempty"`
	EndID uint64  `json:"end_id,omitempty"`
}

func (j job) span() span {
	s := span{j.EndID, j.EndID, j.ID, j.ID, j.Accepted.UnixMilli(), j.Ended.UnixMilli()}
	if j.Ended.IsZero() {
		s.until = math.MaxInt64
	}
	if j.Accepted.IsZero() {
		s.from = max(0, j.Ended.UnixMilli())
	}
	return s
}

// jobBook follows from the entries, so that the store's tail can bring it up to date. Only the jobs' robots do not.
type jobBook struct {
	open  map[uint64]*job
	ended *series[job]
	// users are the running jobs of each shelf.
	users map[string][]*job
}

// note returns the job that an entry ends, if any.
func (b *jobBook) note(e Entry) (ended *job) {
	switch j := b.open[e.Job]; e.Kind {
	case "job_accepted":
		j = &job{JobTimes: JobTimes{ID: e.Job, State: fleet.JobRunning, Actor: e.Actor, Accepted: e.Time, Started: e.Time}, Clock: e.Clock}
		if e.Order != nil {
			j.Order = *e.Order
		}
		b.admit(j)
	case "job_queued":
		if j != nil {
			j.State, j.Started = fleet.JobQueued, time.Time{}
		}
	case "job_started":
		if j != nil {
			j.State, j.Started = fleet.JobRunning, e.Time
		}
	case "job_done", "job_cancelled":
		if j == nil {
			j = &job{JobTimes: JobTimes{ID: e.Job, Order: Order{Key: e.Key}}}
		}
		if j.State = fleet.JobDone; e.Kind == "job_cancelled" {
			j.State, j.CancelledBy = fleet.JobCancelled, e.Actor
		}
		if !j.Accepted.IsZero() {
			j.Seconds = rounded(max(0, e.Clock-j.Clock))
		}
		b.end(j, e.ID, e.Time)
		return j
	}
	return nil
}

func rounded(seconds float64) float64 { return math.Round(seconds*100) / 100 }

func (b *jobBook) admit(j *job) {
	b.open[j.ID] = j
	for _, shelf := range j.Shelves {
		b.users[shelf] = append(b.users[shelf], j)
	}
}

func (b *jobBook) end(j *job, key uint64, at time.Time) {
	j.EndID, j.Ended, j.Clock = key, at, 0
	b.ended.add(*j)
	delete(b.open, j.ID)
	for _, shelf := range j.Shelves {
		if b.users[shelf] = slices.DeleteFunc(b.users[shelf], func(other *job) bool { return other == j }); len(b.users[shelf]) == 0 {
			delete(b.users, shelf)
		}
	}
}

func (b *jobBook) noteLift(robot, shelf string) {
	for _, j := range b.users[shelf] {
		if j.State == fleet.JobRunning {
			j.noteRobot(robot)
		}
	}
}

func (j *job) noteRobot(robot string) {
	if robot != "" && !slices.Contains(j.Robots, robot) {
		j.Robots = append(slices.Clip(j.Robots), robot)
	}
}

func (b *jobBook) openJobs() []job {
	jobs := make([]job, 0, len(b.open))
	for _, j := range b.open {
		jobs = append(jobs, *j)
	}
	return jobs
}

// Reconcile makes the open jobs those of a store, which may be older than the history, or restored, or new.
func (h *History) Reconcile(stored []fleet.JobRecord) {
	h.lock()
	defer h.mutex.Unlock()
	b, lost := &h.jobs, maps.Clone(h.jobs.open)
	for _, record := range stored {
		if record.State != fleet.JobQueued && record.State != fleet.JobRunning {
			continue
		}
		if delete(lost, record.ID); b.open[record.ID] == nil {
			b.admit(&job{JobTimes: JobTimes{ID: record.ID, State: record.State, Order: *OrderOf(record.JobRequest)}})
		}
	}
	for _, id := range slices.Sorted(maps.Keys(lost)) {
		h.unchecked = true
		lost[id].State, h.last.ID = JobUnknown, max(b.ended.last, h.last.ID)+1
		b.end(lost[id], h.last.ID, h.now().UTC())
	}
}

// Jobs returns the jobs that were open at some time in the window. The window's IDs are those of jobs.
func (h *History) Jobs(ctx context.Context, f Filter) (Found[JobTimes], error) {
	if f.Job != 0 {
		f.After, f.Before = max(f.After, f.Job-1), min(f.Before-1, f.Job)+1
	}
	return reading(ctx, h, func() (Found[JobTimes], error) {
		h.lock()
		parts, involved := h.jobs.parts(f.Window), h.involvement(f)
		h.mutex.Unlock()
		found, err := find(ctx, h.archive, parts, f.Window, func(j job) bool {
			return admits(f.Job, j.ID) && (admits(f.Actor, j.Actor) || f.Actor == j.CancelledBy) && f.admitsKind(string(j.State)) &&
				(!f.Commands || j.Actor != "") && involved.inJob(ctx, j)
		})
		jobs := make([]JobTimes, len(found.Records))
		for i, j := range found.Records {
			jobs[i] = j.JobTimes
		}
		return Found[JobTimes]{jobs, found.More}, cmp.Or(err, involved.err)
	})
}

// checkpoint is the open jobs as of one entry. Once it is written, the store's tail up to there is needless.
type checkpoint struct {
	Last Entry `json:"last"`
	Open []job `json:"open"`
}

func (h *History) checkpoint() []draft {
	if !h.unchecked {
		return nil
	}
	h.unchecked = false
	last := Entry{Event: Event{ID: h.last.ID, Time: h.last.Time}, Clock: h.last.Clock}
	return []draft{{checkpointStream, span{last: last.ID, until: h.now().UnixMilli()}, checkpoint{last, h.jobs.openJobs()}}}
}

func (h *History) readCheckpoint() {
	h.jobs.open, h.jobs.users = map[uint64]*job{}, map[string][]*job{}
	for _, s := range h.archive.streams[checkpointStream] {
		var found checkpoint
		if ok, _ := h.archive.read(*s, &found); !ok {
			continue
		}
		h.last = found.Last
		h.archive.written.Store(found.Last.ID)
		for _, j := range found.Open {
			h.jobs.admit(&j)
		}
	}
}
