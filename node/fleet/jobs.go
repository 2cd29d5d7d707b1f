package fleet

import (
	"cmp"
	"fmt"
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// Submit accepts a job, or refuses it whole. If its key and moves are those of a remembered job, it returns that one.
// It may take seconds on a large floor, unless ExamineJob was used.
func (c *Coordinator) Submit(request JobRequest) (id uint64, repeated bool, err error) {
	steps, earlier, err := c.checkJob(request)
	if earlier == nil && err == nil {
		err = c.verdict(c.jobExam(steps))
	}
	switch {
	case earlier != nil:
		return earlier.ID, true, nil
	case err != nil:
		return 0, false, err
	}
	for _, step := range steps {
		c.setGoal(step.Shelf, step.To)
	}
	c.record.LastJob++
	job := &missions.Job{ID: c.record.LastJob, Key: request.Key, Priority: request.Priority, Steps: steps}
	c.missions.Add(job)
	c.tally.Delivered += job.CountDelivered()
	c.unsaved.fleet = true
	c.announce(job, "job_accepted", fmt.Sprintf("job %d accepted: %s to move", job.ID, countShelves(job.Moves)))
	return job.ID, false, nil
}

// checkJob returns a job's steps, or the earlier job that it repeats, or why it is refused.
func (c *Coordinator) checkJob(request JobRequest) (steps []missions.Step, earlier *missions.Job, err error) {
	if c.storeIsLost() {
		// Either way out leaves this store behind, and the job with it.
		return nil, nil, refuse(Conflict, "%s", c.lostStoreAlarm().Message)
	}
	if request.Key != "" {
		if err := checkName("a job's key", request.Key); err != nil {
			return nil, nil, err
		}
		if earlier := c.missions.JobByKey(request.Key); earlier != nil {
			if !sameMoves(c.movesOf(earlier), request.Moves) {
				return nil, nil, refuse(Conflict, "key %q belongs to job %d, which has other moves", request.Key, earlier.ID)
			}
			return nil, earlier, nil
		}
	}
	if c.isBehind() {
		// It could be called done for a shelf that is not where the store has it.
		return nil, nil, refuse(Conflict, "%s", c.behindAlarm().Message)
	}
	steps, err = c.checkMoves(request.Moves)
	return steps, nil, err
}

func countShelves(count int) string {
	if count == 1 {
		return "1 shelf"
	}
	return fmt.Sprintf("%d shelves", count)
}

func (c *Coordinator) movesOf(job *missions.Job) []Move {
	if moves, past := c.pastMoves[job.ID]; past {
		return moves
	}
	moves := make([]Move, job.Moves)
	for i := range moves {
		moves[i] = Move{Shelf: c.shelves[job.Steps[i].Shelf].name, To: job.Steps[i].To}
	}
	return moves
}

func sameMoves(a, b []Move) bool {
	sorted := func(moves []Move) []Move {
		return slices.SortedFunc(slices.Values(moves), func(x, y Move) int { return cmp.Compare(x.Shelf, y.Shelf) })
	}
	return slices.Equal(sorted(a), sorted(b))
}

func (c *Coordinator) announce(job *missions.Job, kind, message string) {
	c.unsaved.jobs = append(c.unsaved.jobs, job)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Job: job.ID, Message: message})
}

// checkMoves refuses moves that are malformed, or clash with other shelves or jobs.
func (c *Coordinator) checkMoves(moves []Move) ([]missions.Step, error) {
	if len(moves) == 0 {
		return nil, refuse(Invalid, "a job needs at least one move")
	}
	steps, moved := make([]missions.Step, len(moves)), make(map[ledger.ShelfID]bool, len(moves))
	for i, move := range moves {
		s, known := c.shelfByName[move.Shelf]
		switch owner := c.missions.Lessee(move.To); {
		case !known:
			return nil, refuse(NotFound, "there is no shelf %q", move.Shelf)
		case moved[s]:
			return nil, refuse(Invalid, "shelf %q is moved twice", move.Shelf)
		case !c.floor.IsOpen(move.To):
			return nil, refuse(Invalid, "the goal %v of shelf %q is a wall or off the floor", move.To, move.Shelf)
		case owner != none:
			return nil, refuse(Invalid, "the goal %v of shelf %q is the home of robot %q", move.To, move.Shelf, c.robots[owner].name)
		case c.missions.JobOf(s) != nil:
			return nil, refuse(Conflict, "shelf %q is in job %d, which is still running", move.Shelf, c.missions.JobOf(s).ID)
		}
		steps[i], moved[s] = missions.Step{Kind: missions.Deliver, Shelf: s, To: move.To}, true
	}
	return steps, c.checkGoalsDiffer(moves, moved)
}

func (c *Coordinator) checkGoalsDiffer(moves []Move, moved map[ledger.ShelfID]bool) error {
	claimed := make(map[warehouse.Cell]string, len(moves))
	for _, move := range moves {
		if other, taken := claimed[move.To]; taken {
			return refuse(Invalid, "shelves %q and %q both have the goal %v", other, move.Shelf, move.To)
		}
		claimed[move.To] = move.Shelf
		other := c.missions.Claimant(move.To)
		if other == none || moved[other] {
			continue
		}
		if job := c.missions.JobOf(other); job != nil {
			return refuse(Conflict, "the goal %v of shelf %q is where job %d puts shelf %q", move.To, move.Shelf, job.ID, c.shelves[other].name)
		}
		return refuse(Conflict, "the goal %v of shelf %q is the place of shelf %q, which no job moves", move.To, move.Shelf, c.shelves[other].name)
	}
	return nil
}

func (c *Coordinator) endFinishedJobs() {
	for _, job := range c.missions.Finish() {
		c.announce(job, "job_done", fmt.Sprintf("job %d done: %s delivered", job.ID, countShelves(job.Delivered)))
	}
	c.unsaved.forgotten = append(c.unsaved.forgotten, c.missions.Forget(c.config.KeptJobs)...)
}
