package missions

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// State is how far a job has come. It may go from Queued to Running, and ends once and for good.
type State uint8

// The states of a job.
const (
	Running State = iota
	Done
	Cancelled
	Queued
)

// Kind is what a step asks for.
type Kind uint8

const (
	// Deliver is met while the shelf rests on the cell.
	Deliver Kind = iota
	// PutBack joins a job when a shelf is moved aside for it. It leaves when that shelf is back, or when the job's
	// moves are met and another job still needs the shelf out of its way.
	PutBack
)

// Step is one thing that a job needs.
type Step struct {
	Kind  Kind
	Shelf ledger.ShelfID
	To    warehouse.Cell
	// Area, if set, takes the place of To in a Deliver, and Within is that area. With Returns it has neither.
	Area    string
	Within  *warehouse.Area
	Returns bool
	// Via are the calls that it was given.
	Via []Call
	// Guest is true if it has not given the shelf its goal. Over is for a job that is taken in with this move behind it.
	Guest, Over bool
	// Fetched is true once the job has been told that a robot has the shelf.
	Fetched bool
}

// Job is done when its moves are all met at once, and it has nothing left to put back.
type Job struct {
	ID       uint64
	Key      string
	Priority int32
	State    State
	// Queues is true if it may wait its turn. After is the job that it follows, or 0, and Robot the one that it names.
	Queues bool
	// Background jobs come last, lend their shelves to guests, and give each up once it is delivered.
	Background bool
	After      uint64
	Robot      string
	// Steps begin with the Moves that were asked for.
	Steps []Step
	Moves int
	// Delivered is how many of those were met when it ended. Ended rises in the order in which jobs end.
	Delivered int
	Ended     uint64

	// undelivered counts the Moves that are not met.
	undelivered int
	// bringing has, while it is queued, the shelf that it sends to each cell.
	bringing map[warehouse.Cell]ledger.ShelfID
	moveOf   map[ledger.ShelfID]int
}

// Rank is the priority with which a job's moves are made.
func (j *Job) Rank() int32 {
	if j.Background {
		return math.MinInt32
	}
	return j.Priority
}

// Add takes in a job whose steps are all Deliver. If it is running, its shelves must be in no other, and have their goals.
func (b *Board) Add(job *Job) {
	b.jobs[job.ID], job.Moves = job, len(job.Steps)
	if job.Key != "" {
		b.byKey[job.Key] = job
	}
	switch job.State {
	case Running:
		b.run(job)
	case Queued:
		b.enqueue(job)
	default:
		at, _ := slices.BinarySearchFunc(b.ended, job.Ended+1, func(other *Job, ended uint64) int { return cmp.Compare(other.Ended, ended) })
		b.ended, b.lastEnded = slices.Insert(b.ended, at, job), max(b.lastEnded, job.Ended)
	}
}

// Start runs a job that TakeDue has returned. Its shelves must have their goals.
func (b *Board) Start(job *Job) {
	b.dequeue(job)
	job.State = Running
	b.run(job)
}

func (b *Board) run(job *Job) {
	for _, step := range job.Steps {
		shelf := &b.shelves[step.Shelf]
		switch astray := b.astray[step.Shelf]; {
		case step.Over || job.Background && !astray:
			continue
		case step.Guest:
			shelf.guests = append(shelf.guests, guest{job, step.Returns})
		default:
			shelf.job, shelf.counted = job, !astray
		}
		if b.changed[step.Shelf] = true; step.Guest || b.astray[step.Shelf] {
			job.undelivered++
		}
	}
	b.count(job, 0)
}

func (b *Board) count(job *Job, change int) {
	if job.undelivered += change; job.undelivered == 0 && (len(b.ripe) == 0 || b.ripe[len(b.ripe)-1] != job) {
		b.ripe = append(b.ripe, job)
	}
}

// Job returns a job that is remembered, or nil.
func (b *Board) Job(id uint64) *Job { return b.jobs[id] }

// JobByKey returns the remembered job that has a key, or nil.
func (b *Board) JobByKey(key string) *Job { return b.byKey[key] }

// Jobs lists the remembered jobs, oldest first.
func (b *Board) Jobs() []*Job {
	return slices.SortedFunc(maps.Values(b.jobs), func(x, y *Job) int { return cmp.Compare(x.ID, y.ID) })
}

// AnyRunning reports whether any job has started and not ended.
func (b *Board) AnyRunning() bool { return len(b.jobs) > len(b.ended)+len(b.queued) }

// CountDelivered counts the moves of a job that are met.
func (j *Job) CountDelivered() int {
	if j.State != Running {
		return j.Delivered
	}
	return j.Moves - j.undelivered
}

// MoveAside makes the jobs that wait for one shelf wait until another, which is moved for its sake, is back.
func (b *Board) MoveAside(s, sakeOf ledger.ShelfID) {
	for _, job := range b.waitingFor(sakeOf) {
		b.Owe(job, s)
	}
}

// Owe adds the putting back of a shelf to a running job.
func (b *Board) Owe(job *Job, s ledger.ShelfID) {
	if shelf := &b.shelves[s]; !slices.Contains(shelf.creditors, job) {
		shelf.creditors, b.changed[s] = append(shelf.creditors, job), true
		job.Steps = append(job.Steps, Step{Kind: PutBack, Shelf: s, To: shelf.goal})
		// Those that have nothing else left may now pass the shelf on.
		for _, creditor := range shelf.creditors {
			b.count(creditor, 0)
		}
	}
}

// Creditors lists the jobs that wait for a shelf to be put back.
func (b *Board) Creditors(s ledger.ShelfID) (ids []uint64) {
	for _, job := range b.shelves[s].creditors {
		ids = append(ids, job.ID)
	}
	return ids
}

// Repay records that a shelf is back to stay, and reports whether any job waited for that.
func (b *Board) Repay(s ledger.ShelfID) bool {
	creditors := slices.Clone(b.shelves[s].creditors)
	for _, job := range creditors {
		b.release(job, s)
		b.count(job, 0)
	}
	return len(creditors) > 0
}

func (b *Board) release(job *Job, s ledger.ShelfID) {
	debts := slices.DeleteFunc(job.Steps[job.Moves:], func(step Step) bool { return step.Shelf == s })
	job.Steps, b.changed[s] = job.Steps[:job.Moves+len(debts)], true
	b.shelves[s].creditors = slices.DeleteFunc(b.shelves[s].creditors, func(other *Job) bool { return other == job })
}

// Finish ends the jobs that are done, and returns them.
func (b *Board) Finish() (done []*Job) {
	for _, job := range b.ripe {
		if job.State != Running || job.undelivered > 0 {
			continue
		}
		for _, debt := range slices.Clone(job.Steps[job.Moves:]) {
			if slices.ContainsFunc(b.shelves[debt.Shelf].creditors, func(other *Job) bool { return other.undelivered > 0 }) {
				b.release(job, debt.Shelf)
			}
		}
		if len(job.Steps) == job.Moves {
			b.end(job, Done)
			done = append(done, job)
		}
	}
	b.ripe = b.ripe[:0]
	return done
}

// Cancel ends a job, and returns the steps that it was at. Its shelves keep their goals.
func (b *Board) Cancel(job *Job) []Step {
	if job.State == Queued {
		b.dequeue(job)
	}
	steps := slices.DeleteFunc(slices.Clone(job.Steps), func(step Step) bool { return step.Kind == Deliver && !slices.Contains(b.Users(step.Shelf), job) })
	b.end(job, Cancelled)
	return steps
}

func (b *Board) end(job *Job, state State) {
	for _, step := range job.Steps {
		shelf := &b.shelves[step.Shelf]
		if b.changed[step.Shelf] = true; step.Kind == Deliver {
			b.leave(job, step.Shelf)
		} else {
			shelf.creditors = slices.DeleteFunc(shelf.creditors, func(other *Job) bool { return other == job })
		}
	}
	b.lastEnded, b.mayStart = b.lastEnded+1, true
	job.Delivered = job.CountDelivered()
	job.State, job.Ended, job.Steps = state, b.lastEnded, job.Steps[:job.Moves]
	b.ended = append(b.ended, job)
}

// Forget drops all but so many of the jobs that ended last, however long ago they began, and returns their IDs.
func (b *Board) Forget(keep int) (ids []uint64) {
	for ; len(b.ended) > keep; b.ended = b.ended[1:] {
		job := b.ended[0]
		delete(b.jobs, job.ID)
		delete(b.byKey, job.Key)
		ids, b.ended[0] = append(ids, job.ID), nil
	}
	return ids
}
