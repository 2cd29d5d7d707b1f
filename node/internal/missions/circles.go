package missions

import (
	"slices"

	"crest/planner/warehouse"
)

// Circle returns the jobs that a new one would wait for, each for the next and the last for it, if those could never
// start. It returns nil for a circle whose jobs can all start together. The job must be newer than all others.
func (b *Board) Circle(floor *warehouse.Floor, job *Job) []uint64 {
	job.Moves = len(job.Steps)
	if !slices.ContainsFunc(job.Steps, b.freesAWantedCell) {
		return nil
	}
	b.enqueue(job)
	defer b.dequeue(job)
	if circle := b.circleOfTurns(job); circle != nil {
		return circle
	}
	return b.circleThroughAreas(floor, job)
}

// freesAWantedCell reports whether any job might wait for a step of a new one. It spares most a search of the queue.
func (b *Board) freesAWantedCell(step Step) bool {
	for _, last := range slices.Backward(b.shelves[step.Shelf].line) {
		if before := last.StepFor(step.Shelf); !before.Returns {
			return before.HasCell() && behind(b.lines[before.To], last.ID) != nil
		}
	}
	return true
}

func (b *Board) circleOfTurns(job *Job) (circle []uint64) {
	type visit struct {
		job *Job
		// inTurn is true once the way has passed a job that must end before another starts.
		inTurn bool
	}
	from := map[visit]visit{}
	for todo := []visit{{job, false}}; len(todo) > 0; todo = todo[1:] {
		for wait := range b.Waits(todo[0].job) {
			next := visit{wait.Job, todo[0].inTurn || !wait.Together}
			if _, seen := from[next]; seen || wait.Job == nil || wait.Job.State != Queued {
				continue
			}
			if from[next], todo = todo[0], append(todo, next); next != (visit{job, true}) {
				continue
			}
			for at := from[next]; at.job != job; at = from[at] {
				circle = append(circle, at.job.ID)
			}
			slices.Reverse(circle)
			return circle
		}
	}
	return nil
}

// IsKnotted reports whether a queued job waits only for jobs that wait for one another. Circle keeps a new job from
// causing that, but a cancel or a shelf that a person has moved still can.
func (b *Board) IsKnotted(job *Job) bool {
	if b.mayStart {
		return false
	}
	if b.unknotted == nil && b.isPlainlyUnknotted(job) {
		return false
	}
	if b.unknotted == nil {
		b.findUnknotted()
	}
	return !b.unknotted[job]
}

// isPlainlyUnknotted spares most jobs a pass over the queue. Each waits for the first in its shelf's line, and a few
// such leaps mostly lead to a running job.
func (b *Board) isPlainlyUnknotted(job *Job) bool {
	const leaps = 32
	for range leaps {
		for wait := range b.Waits(b.shelves[job.Steps[0].Shelf].line[0]) {
			if job = wait.Job; job == nil || job.State != Queued {
				return true
			}
		}
	}
	return false
}

// findUnknotted goes back from the jobs that wait for a running one, or for a person.
func (b *Board) findUnknotted() {
	var todo []*Job
	waiters := map[*Job][]*Job{}
	for _, job := range b.queued {
		for wait := range b.Waits(job) {
			if wait.Job == nil || wait.Job.State != Queued {
				todo = append(todo, job)
				break
			}
			waiters[wait.Job] = append(waiters[wait.Job], job)
		}
	}
	for b.unknotted = map[*Job]bool{}; len(todo) > 0; todo = todo[1:] {
		if !b.unknotted[todo[0]] {
			b.unknotted[todo[0]], todo = true, append(todo, waiters[todo[0]]...)
		}
	}
}
