package missions

// A job whose area is full waits for any one of the jobs that would free a cell of it, so it is in a circle only if all do wait for it.

import (
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// mostCramped bounds the passes over the queue that circleThroughAreas makes.
const mostCramped = 16

// waiters has the jobs that wait for each one to start, and to end.
type waiters struct{ onStart, onEnd map[*Job][]*Job }

// circleThroughAreas finds a job that a new one would wait for, and that has no room in an area until the new one starts.
func (b *Board) circleThroughAreas(floor *warehouse.Floor, job *Job) (circle []uint64) {
	cramped, waiting := b.crampedBefore(floor, job)
	// Suppose that none of them ends. One that would have room even so does end.
	var held map[*Job]*Job
	isHeld := func(other *Job) bool { return held[other] != nil }
	for before := 0; before != len(cramped); {
		before, held = len(cramped), waiting.heldUp(cramped)
		cramped = slices.DeleteFunc(cramped, func(other *Job) bool { return !b.lacksRoom(floor, other, isHeld) })
	}
	for at := held[job]; at != nil && len(cramped) > 0; at = held[at] {
		if circle = append(circle, at.ID); slices.Contains(cramped, at) {
			break
		}
	}
	return circle
}

// crampedBefore goes through all that a job may wait for, and returns the nearest jobs whose room depends on queued ones.
func (b *Board) crampedBefore(floor *warehouse.Floor, job *Job) (cramped []*Job, w waiters) {
	w = waiters{map[*Job][]*Job{}, map[*Job][]*Job{}}
	seen, todo := map[*Job]bool{job: true}, []*Job{job}
	reach := func(other *Job) bool {
		if !seen[other] {
			seen[other], todo = true, append(todo, other)
		}
		return true
	}
	for ; len(todo) > 0; todo = todo[1:] {
		if len(cramped) < mostCramped && b.lacksRoom(floor, todo[0], reach) {
			cramped = append(cramped, todo[0])
		}
		if todo[0].State != Queued {
			continue
		}
		for wait := range b.Waits(todo[0]) {
			on := w.onEnd
			if wait.Together {
				on = w.onStart
			}
			if wait.Job != nil && reach(wait.Job) {
				on[wait.Job] = append(on[wait.Job], todo[0])
			}
		}
	}
	return cramped, w
}

// heldUp has the jobs that cannot start until one of some has ended, each with one that it waits for.
func (w waiters) heldUp(endless []*Job) map[*Job]*Job {
	held := map[*Job]*Job{}
	for todo := slices.Clone(endless); len(todo) > 0; todo = todo[1:] {
		behind := w.onEnd[todo[0]]
		if held[todo[0]] != nil {
			behind = slices.Concat(behind, w.onStart[todo[0]])
		}
		for _, waiter := range behind {
			if held[waiter] == nil {
				held[waiter], todo = todo[0], append(todo, waiter)
			}
		}
	}
	return held
}

// lacksRoom reports whether an area would have too few cells for a job's shelves if some queued jobs never started.
func (b *Board) lacksRoom(floor *warehouse.Floor, job *Job, neverStarts func(*Job) bool) bool {
	needed := map[string]int{}
	for _, step := range job.Steps[:job.Moves] {
		if step.Area != "" && (job.State == Queued || b.shelves[step.Shelf].unchosen) {
			needed[step.Area]++
		}
	}
	for _, step := range job.Steps[:job.Moves] {
		need := needed[step.Area]
		if delete(needed, step.Area); need == 0 {
			continue
		}
		isLeft := func(cell warehouse.Cell) bool {
			keeper := b.keeperOf(cell, job)
			return keeper == nil || !neverStarts(keeper)
		}
		// An area that is too small in any case makes no circle.
		if area := floor.AreaNamed(step.Area); !b.hasCells(floor, area, need, isLeft) && b.hasCells(floor, area, need, area.Contains) {
			return true
		}
	}
	return false
}

func (b *Board) hasCells(floor *warehouse.Floor, area *warehouse.Area, need int, counts func(warehouse.Cell) bool) bool {
	found := map[warehouse.Cell]bool{}
	for cell := range area.Cells() {
		if b.mayRest(floor, cell) && counts(cell) {
			if found[cell] = true; len(found) == need {
				return true
			}
		}
	}
	return false
}

// keeperOf returns a queued job that must start before another can have a cell of its area, or nil.
func (b *Board) keeperOf(cell warehouse.Cell, job *Job) *Job {
	if s := b.Claimant(cell); s != ledger.None && b.shelves[s].area == "" {
		for _, next := range b.shelves[s].line {
			if next == job {
				break
			} else if !next.StepFor(s).Returns {
				return next
			}
		}
	}
	return ahead(b.lines[cell], job.ID)
}
