package fleet

import (
	"cmp"
	"fmt"
	"slices"

	"crest/planner/live"
	"crest/planner/warehouse"
)

// Submit accepts a job, or refuses it whole. If its key and moves are those of a remembered job, it returns that one.
func (c *Coordinator) Submit(request JobRequest) (id uint64, repeated bool, err error) {
	if c.storeIsLost() {
		// Either way out leaves this store behind, and the job with it.
		return 0, false, refuse(Conflict, "%s", c.lostStoreAlarm().Message)
	}
	request.Moves = slices.Clone(request.Moves)
	if request.Key != "" {
		if err := checkName("a job's key", request.Key); err != nil {
			return 0, false, err
		}
		if at := slices.IndexFunc(c.jobs, func(job *JobRecord) bool { return job.Key == request.Key }); at >= 0 {
			if !sameMoves(c.jobs[at].Moves, request.Moves) {
				return 0, false, refuse(Conflict, "key %q belongs to job %d, which has other moves", request.Key, c.jobs[at].ID)
			}
			return c.jobs[at].ID, true, nil
		}
	}
	if err := c.checkMoves(request.Moves); err != nil {
		return 0, false, err
	}
	c.record.LastJob++
	job := &JobRecord{ID: c.record.LastJob, JobRequest: request, State: JobRunning}
	for _, move := range job.Moves {
		index := c.shelfByName[move.Shelf]
		c.shelves[index].job, c.shelves[index].counted = job, false
		c.setGoal(index, move.To)
		c.countDelivery(&c.shelves[index])
	}
	c.jobs, c.unsaved.fleet = append(c.jobs, job), true
	c.announce(job, "job_accepted", fmt.Sprintf("job %d accepted: %s to move", job.ID, countShelves(len(job.Moves))))
	return job.ID, false, nil
}

func countShelves(count int) string {
	if count == 1 {
		return "1 shelf"
	}
	return fmt.Sprintf("%d shelves", count)
}

func sameMoves(a, b []Move) bool {
	sorted := func(moves []Move) []Move {
		return slices.SortedFunc(slices.Values(moves), func(x, y Move) int { return cmp.Compare(x.Shelf, y.Shelf) })
	}
	return slices.Equal(sorted(a), sorted(b))
}

func (c *Coordinator) setGoal(index int, goal warehouse.Cell) {
	c.shelves[index].goal, c.reviewDue = goal, true
	c.unsaved.shelves.add(index)
}

func (c *Coordinator) announce(job *JobRecord, kind, message string) {
	c.unsaved.jobs = append(c.unsaved.jobs, job)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Job: job.ID, Message: message})
}

// checkMoves refuses moves that are malformed, clash with other shelves or jobs, or could never be done.
func (c *Coordinator) checkMoves(moves []Move) error {
	if len(moves) == 0 {
		return refuse(Invalid, "a job needs at least one move")
	}
	goals, moved := c.goals(), make([]bool, len(c.shelves))
	homes := c.homes()
	for _, move := range moves {
		index, known := c.shelfByName[move.Shelf]
		switch {
		case !known:
			return refuse(NotFound, "there is no shelf %q", move.Shelf)
		case moved[index]:
			return refuse(Invalid, "shelf %q is moved twice", move.Shelf)
		case !c.floor.IsOpen(move.To):
			return refuse(Invalid, "the goal %v of shelf %q is a wall or off the floor", move.To, move.Shelf)
		case homes[move.To] != nil:
			return refuse(Invalid, "the goal %v of shelf %q is the home of robot %q", move.To, move.Shelf, homes[move.To].name)
		case c.shelves[index].job != nil:
			return refuse(Conflict, "shelf %q is in job %d, which is still running", move.Shelf, c.shelves[index].job.ID)
		}
		goals[index], moved[index] = move.To, true
	}
	if err := c.checkGoalsDiffer(goals, moved); err != nil {
		return err
	}
	// If a person has left the shelves in a state with no solution, that must not bar every new job.
	if stuck := c.planner.Impossible(goals); stuck != live.None && (moved[stuck] || c.planner.Impossible(c.goals()) == live.None) {
		return refuse(Invalid, "shelf %q has no way to %v past the walls, the homes and the other shelves", c.shelves[stuck].name, goals[stuck])
	}
	return nil
}

func (c *Coordinator) checkGoalsDiffer(goals []warehouse.Cell, moved []bool) error {
	claimed := make(map[warehouse.Cell]int, len(goals))
	for index, goal := range goals {
		other, taken := claimed[goal]
		if claimed[goal] = index; !taken {
			continue
		}
		if moved[other] && moved[index] {
			return refuse(Invalid, "shelves %q and %q both have the goal %v", c.shelves[other].name, c.shelves[index].name, goal)
		}
		if moved[other] {
			index, other = other, index
		}
		if job := c.shelves[other].job; job != nil {
			return refuse(Conflict, "the goal %v of shelf %q is where job %d puts shelf %q", goal, c.shelves[index].name, job.ID, c.shelves[other].name)
		}
		return refuse(Conflict, "the goal %v of shelf %q is the place of shelf %q, which no job moves", goal, c.shelves[index].name, c.shelves[other].name)
	}
	return nil
}

func (c *Coordinator) goals() []warehouse.Cell {
	goals := make([]warehouse.Cell, len(c.shelves))
	for i, s := range c.shelves {
		goals[i] = s.goal
	}
	return goals
}

func (c *Coordinator) homes() map[warehouse.Cell]*robot {
	homes := make(map[warehouse.Cell]*robot, len(c.robots))
	for _, r := range c.robots {
		homes[r.home] = r
	}
	return homes
}

func (c *Coordinator) findJob(id uint64) *JobRecord {
	at, found := slices.BinarySearchFunc(c.jobs, id, func(job *JobRecord, wanted uint64) int { return cmp.Compare(job.ID, wanted) })
	if !found {
		return nil
	}
	return c.jobs[at]
}

func (c *Coordinator) endJob(job *JobRecord, state JobState) {
	c.lastEnded++
	job.State, job.Delivered, job.Ended = state, c.deliveredOf(job), c.lastEnded
	for _, move := range job.Moves {
		c.shelves[c.shelfByName[move.Shelf]].job = nil
	}
	c.jobsStale = true
}

func (c *Coordinator) deliveredOf(job *JobRecord) int {
	count := 0
	for _, move := range job.Moves {
		if c.shelves[c.shelfByName[move.Shelf]].delivered() {
			count++
		}
	}
	return count
}

// endFinishedJobs ends the jobs whose shelves are all on their goals. The last one running also waits for
// the shelves that were moved aside to be back.
func (c *Coordinator) endFinishedJobs() {
	if !c.jobsStale {
		return
	}
	c.jobsStale = false
	unfinished, tidying, others := map[*JobRecord]bool{}, false, false
	for i := range c.shelves {
		if s := &c.shelves[i]; !s.delivered() {
			active := c.blockedReason(i) == ""
			unfinished[s.job] = true
			tidying, others = tidying || active && s.job == nil, others || active && s.job != nil
		}
	}
	for _, job := range c.jobs {
		if job.State == JobRunning && !unfinished[job] && (others || !tidying && !c.hasErrandUnderWay()) {
			c.endJob(job, JobDone)
			c.announce(job, "job_done", fmt.Sprintf("job %d done: %s delivered", job.ID, countShelves(job.Delivered)))
		}
	}
	c.forgetOldJobs()
}

// forgetOldJobs keeps the jobs that ended last, however long ago they began.
func (c *Coordinator) forgetOldJobs() {
	c.jobs = slices.DeleteFunc(c.jobs, func(job *JobRecord) bool {
		old := job.State != JobRunning && c.lastEnded-job.Ended >= uint64(c.config.KeptJobs)
		if old {
			c.unsaved.forgotten = append(c.unsaved.forgotten, job.ID)
		}
		return old
	})
}
