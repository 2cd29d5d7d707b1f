package missions

// A shelf has at most one owner, which is the job that gave it its goal. Other jobs may join its trip as guests:
// they add visits, and wait until the shelf is stored. A move that only returns the shelf is a guest's too.

import (
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// mostGuests keeps a much wanted shelf from never being stored, and its first jobs from never ending.
const mostGuests = 8

// Call is a station, with the face that it is to see, if any.
type Call struct {
	Station string
	Face    warehouse.Face
}

// Visit is a job's Call. Number rises from 1 with those of one job and shelf.
type Visit struct {
	Call
	Job    uint64
	Number int
	// Past is what became of the job's earlier visits with the shelf. Only the next of its visits has it.
	Past Past
}

// Past has the stations at which some visits were made. Diverted is true if any was meant for another.
type Past struct {
	Stations []string
	Diverted bool
}

type guest struct {
	job *Job
	// anywhere is true if it does not ask for the shelf to be on its goal.
	anywhere bool
}

// Met is a job's move that has just been completed.
type Met struct {
	Job   *Job
	Shelf ledger.ShelfID
}

// HasCell reports whether a step names the cell on which its shelf is to end.
func (s *Step) HasCell() bool { return s.Area == "" && !s.Returns }

// StepFor returns a job's move of a shelf, or nil.
func (j *Job) StepFor(s ledger.ShelfID) *Step {
	if j.moveOf == nil {
		j.moveOf = make(map[ledger.ShelfID]int, j.Moves)
		for i, step := range j.Steps[:j.Moves] {
			j.moveOf[step.Shelf] = i
		}
	}
	if i, moves := j.moveOf[s]; moves {
		return &j.Steps[i]
	}
	return nil
}

// Visits lists those that a shelf has yet to end, in their order. The caller must not change or keep it.
func (b *Board) Visits(s ledger.ShelfID) []Visit { return b.shelves[s].visits }

// Calling is the set of shelves that have visits. The caller must not change it.
func (b *Board) Calling() map[ledger.ShelfID]bool { return b.calling }

// SetVisits replaces a shelf's visits. The caller then calls Locate.
func (b *Board) SetVisits(s ledger.ShelfID, visits []Visit) {
	b.shelves[s].visits, b.changed[s] = visits, true
	if b.calling[s] = true; len(visits) == 0 {
		delete(b.calling, s)
	}
}

// Joined returns some visits with those of another job among them. Each comes straight after any that the shelf makes
// at its station anyway, as far as the job's own order allows.
func Joined(visits []Visit, job uint64, calls []Call) []Visit {
	visits, from := slices.Clone(visits), 0
	for i, call := range calls {
		isThere := func(v Visit) bool { return v.Station == call.Station }
		at := len(visits)
		if first := slices.IndexFunc(visits[from:], isThere); first >= 0 {
			for at = from + first; at < len(visits) && isThere(visits[at]); {
				at++
			}
		}
		visits, from = slices.Insert(visits, at, Visit{Call: call, Job: job, Number: i + 1}), at+1
	}
	return visits
}

// Users lists a shelf's owner, if it has one, and its guests.
func (b *Board) Users(s ledger.ShelfID) (jobs []*Job) {
	if owner := b.shelves[s].job; owner != nil {
		jobs = append(jobs, owner)
	}
	for _, g := range b.shelves[s].guests {
		jobs = append(jobs, g.job)
	}
	return jobs
}

// UserOf returns the first of a shelf's Users, or nil.
func (b *Board) UserOf(s ledger.ShelfID) *Job {
	if shelf := &b.shelves[s]; shelf.job != nil || len(shelf.guests) == 0 {
		return shelf.job
	}
	return b.shelves[s].guests[0].job
}

// Joins reports whether a job's step could go along with what other jobs are doing with its shelf.
func (b *Board) Joins(job *Job, step *Step) bool {
	shelf, user := &b.shelves[step.Shelf], b.UserOf(step.Shelf)
	if user == nil || len(step.Via) == 0 || len(shelf.guests) >= mostGuests || job.Robot != user.Robot || job.Background {
		return false
	}
	if owner := shelf.job; owner != nil && !owner.Background && (!b.astray[step.Shelf] || len(owner.StepFor(step.Shelf).Via) == 0) {
		return false
	}
	switch {
	case step.Returns:
		return true
	case step.Area == "":
		return shelf.area == "" && shelf.goal == step.To
	}
	// A job that waits for the shelf's cell may count on this one to free it.
	if !shelf.unchosen && b.NextAt(shelf.goal) != nil {
		return false
	}
	return shelf.area == step.Area || shelf.area == "" && step.Within.Contains(shelf.goal)
}

// Cast says of each step of a job that is about to start whether it is a guest's.
func (b *Board) Cast(job *Job) {
	for i := range job.Steps {
		job.Steps[i].Guest = job.Steps[i].Returns || b.Joins(job, &job.Steps[i])
	}
}

// Stored records that a shelf has made its visits and rests. Unless it is on its goal, that meets only the guests
// of a background job, which must not wait for that.
func (b *Board) Stored(s ledger.ShelfID) {
	shelf := &b.shelves[s]
	if len(shelf.guests) == 0 {
		return
	}
	shelf.guests = slices.DeleteFunc(shelf.guests, func(g guest) bool {
		if b.astray[s] && !shelf.lends(g) {
			return false
		}
		b.met, b.changed[s], b.mayStart = append(b.met, Met{g.job, s}), true, true
		b.count(g.job, -1)
		return true
	})
}

func (s *shelf) lends(g guest) bool { return g.anywhere && s.job != nil && s.job.Background }

// TakeMet returns the moves that were completed since the last call, each only once.
func (b *Board) TakeMet() []Met {
	met := b.met
	b.met = nil
	return met
}

// leave takes a job that ends off a shelf, with its visits. The goal of an owner passes to a guest that asked for it too.
func (b *Board) leave(job *Job, s ledger.ShelfID) {
	shelf := &b.shelves[s]
	shelf.guests = slices.DeleteFunc(shelf.guests, func(g guest) bool { return g.job == job })
	if len(shelf.visits) > 0 {
		b.SetVisits(s, slices.DeleteFunc(slices.Clone(shelf.visits), func(v Visit) bool { return v.Job == job.ID }))
	}
	if shelf.job != job {
		return
	}
	shelf.job = nil
	if i := slices.IndexFunc(shelf.guests, func(g guest) bool { return !g.anywhere }); i >= 0 {
		shelf.job, shelf.counted = shelf.guests[i].job, false
		shelf.job.StepFor(s).Guest, shelf.guests = false, slices.Delete(shelf.guests, i, i+1)
	}
}
