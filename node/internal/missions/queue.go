package missions

// Each shelf and each cell has a line of the queued jobs that want it, oldest first. A job starts when it heads all
// its lines, its shelves are in no running job that it cannot join,
// and its cells are free or are freed by the jobs that start with it.

import (
	"cmp"
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// Wait is one reason why a queued job does not start.
type Wait struct {
	// Job must end first or, if Together is true, start no later. It is nil if no job will free the cell.
	Job      *Job
	Together bool
	// Occupant, unless it is None, is a shelf that has the Step's cell as its goal, or will have.
	Step     Step
	Occupant ledger.ShelfID
}

// Queued lists the jobs that wait, oldest first. The caller must not change or keep it.
func (b *Board) Queued() []*Job { return b.queued }

// NextFor returns the first queued job that wants a shelf, or nil.
func (b *Board) NextFor(s ledger.ShelfID) *Job { return behind(b.shelves[s].line, 0) }

// NextAt returns the first queued job that wants a cell, or nil.
func (b *Board) NextAt(cell warehouse.Cell) *Job { return behind(b.lines[cell], 0) }

// TakeAwaited returns, for the cells of which that may have changed since the last call, the ID of the first queued job
// that wants them, or 0. With all it returns every such cell.
func (b *Board) TakeAwaited(all bool) map[warehouse.Cell]uint64 {
	awaited := make(map[warehouse.Cell]uint64, len(b.relined))
	if all {
		for cell := range b.lines {
			b.relined[cell] = true
		}
	}
	for cell := range b.relined {
		if awaited[cell] = 0; len(b.lines[cell]) > 0 {
			awaited[cell] = b.lines[cell][0].ID
		}
	}
	b.relined = map[warehouse.Cell]bool{}
	return awaited
}

func place(line []*Job, id uint64) int {
	at, _ := slices.BinarySearchFunc(line, id, func(job *Job, id uint64) int { return cmp.Compare(job.ID, id) })
	return at
}

// behind and ahead return the job of a line that comes straight after, and straight before, an ID. Either may be nil.
func behind(line []*Job, id uint64) *Job {
	if at := place(line, id+1); at < len(line) {
		return line[at]
	}
	return nil
}

func ahead(line []*Job, id uint64) *Job {
	if at := place(line, id); at > 0 {
		return line[at-1]
	}
	return nil
}

// enqueue takes a job that is newer than all in the queue.
func (b *Board) enqueue(job *Job) {
	b.queued, b.mayStart = append(b.queued, job), true
	job.bringing = map[warehouse.Cell]ledger.ShelfID{}
	for _, step := range job.Steps {
		b.shelves[step.Shelf].line = append(b.shelves[step.Shelf].line, job)
		if step.HasCell() {
			b.lines[step.To], b.relined[step.To], job.bringing[step.To] = append(b.lines[step.To], job), true, step.Shelf
		}
	}
}

func (b *Board) dequeue(job *Job) {
	without := func(line []*Job) []*Job { return slices.Delete(line, place(line, job.ID), place(line, job.ID+1)) }
	b.queued, b.mayStart, job.bringing = without(b.queued), true, nil
	for _, step := range job.Steps {
		if b.shelves[step.Shelf].line = without(b.shelves[step.Shelf].line); !step.HasCell() {
			continue
		}
		if b.lines[step.To], b.relined[step.To] = without(b.lines[step.To]), true; len(b.lines[step.To]) == 0 {
			delete(b.lines, step.To)
		}
	}
}

// Waits yields why a queued job does not start. A reason may come more than once.
func (b *Board) Waits(job *Job) func(yield func(Wait) bool) {
	return func(yield func(Wait) bool) {
		if first := b.jobs[job.After]; first != nil && first.State != Done && !yield(Wait{Job: first, Occupant: ledger.None}) {
			return
		}
		for _, step := range job.Steps {
			if other := b.Precedes(job, &step); other != nil && !yield(Wait{other, false, step, ledger.None}) {
				return
			}
			if step.HasCell() && !b.waitsForCell(job, step, yield) {
				return
			}
		}
	}
}

// Precedes returns the job that must be done with a step's shelf before another may have it, or nil.
func (b *Board) Precedes(job *Job, step *Step) *Job {
	shelf := &b.shelves[step.Shelf]
	other := ahead(shelf.line, job.ID)
	for other != nil && other.Background && job.passesBackground() {
		other = ahead(shelf.line, other.ID)
	}
	if other != nil || b.Joins(job, step) || b.borrows(job, shelf) {
		return other
	}
	return b.UserOf(step.Shelf)
}

// passesBackground is true of a job that only has shelves visit stations, and waits for no cell.
func (j *Job) passesBackground() bool {
	return !j.Background && !slices.ContainsFunc(j.Steps[:j.Moves], func(step Step) bool { return len(step.Via) == 0 || step.HasCell() })
}

// borrows reports whether a background job may give a new goal to a shelf whose trip would only return it.
func (b *Board) borrows(job *Job, shelf *shelf) bool {
	return job.Background && job.Robot == "" && shelf.job == nil &&
		!slices.ContainsFunc(shelf.guests, func(g guest) bool { return !g.anywhere || g.job.Robot != "" })
}

func (b *Board) waitsForCell(job *Job, step Step, yield func(Wait) bool) bool {
	occupant, since := b.Claimant(step.To), uint64(0)
	if other := ahead(b.lines[step.To], job.ID); other != nil {
		if !yield(Wait{other, false, step, ledger.None}) {
			return false
		}
		occupant, since = other.bringing[step.To], other.ID
	} else if occupant == ledger.None || b.shelves[occupant].unchosen {
		return true
	}
	switch remover := b.remover(occupant, since); {
	case remover == job:
		return true
	case remover != nil:
		return yield(Wait{remover, true, step, occupant})
	case since != 0:
		return true
	}
	return yield(Wait{b.shelves[occupant].job, false, step, occupant})
}

// remover returns the first queued job after an ID that does more with a shelf than to return it, or nil.
func (b *Board) remover(s ledger.ShelfID, after uint64) *Job {
	line := b.shelves[s].line
	for _, job := range line[place(line, after+1):] {
		if !job.StepFor(s).Returns {
			return job
		}
	}
	return nil
}

// MayStart reports whether anything has happened since the last TakeDue that could let a queued job start.
func (b *Board) MayStart() bool { return b.mayStart && len(b.queued) > 0 }

// TakeDue returns the queued jobs whose turn has come, oldest first. They must all be started at once,
// as one may free another's cell.
func (b *Board) TakeDue() (due []*Job) {
	b.mayStart, b.unknotted = false, nil
	needs := map[*Job][]*Job{}
	for _, job := range b.queued {
		if partners, ready := b.partners(job); ready {
			needs[job], due = partners, append(due, job)
		}
	}
	for _, job := range due {
		if job.Background && b.isPassed(job, needs) {
			delete(needs, job)
			b.mayStart = true
		}
	}
	isLeftOut := func(job *Job) bool { _, in := needs[job]; return !in }
	for before := 0; before != len(due); {
		before = len(due)
		for _, job := range due {
			if slices.ContainsFunc(needs[job], isLeftOut) {
				delete(needs, job)
			}
		}
		due = slices.DeleteFunc(due, isLeftOut)
	}
	return due
}

// isPassed reports whether another job that is due wants one of a job's shelves.
func (b *Board) isPassed(job *Job, due map[*Job][]*Job) bool {
	return slices.ContainsFunc(job.Steps, func(step Step) bool {
		return slices.ContainsFunc(b.shelves[step.Shelf].line, func(other *Job) bool { _, is := due[other]; return is && other.ID > job.ID })
	})
}

// partners returns the jobs that must start with one, and whether it waits for nothing else.
func (b *Board) partners(job *Job) (partners []*Job, ready bool) {
	for wait := range b.Waits(job) {
		if !wait.Together {
			return nil, false
		}
		partners = append(partners, wait.Job)
	}
	return partners, true
}
