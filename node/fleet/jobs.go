package fleet

import (
	"fmt"
	"slices"

	"crest/node/internal/missions"
)

// Submit accepts a job, or refuses it whole. If its key and moves are those of a remembered job, it returns that one.
// It may take seconds on a large floor, unless ExamineJob was used.
func (c *Coordinator) Submit(request JobRequest) (id uint64, repeated bool, err error) {
	job, earlier, err := c.checkJob(request)
	if earlier == nil && err == nil {
		err = c.verdict(c.jobExam(job))
	}
	switch {
	case earlier != nil:
		return earlier.ID, true, nil
	case err != nil:
		return 0, false, err
	}
	c.record.LastJob, c.unsaved.fleet = job.ID, true
	c.announce(job, "job_accepted", fmt.Sprintf("job %d accepted: %s to move", job.ID, countShelves(len(job.Steps))))
	if job.State == missions.Running {
		c.prepare(job)
	}
	if c.missions.Add(job); job.State == missions.Running {
		c.noteStart(job)
	}
	c.tellOfStuckShelves(job)
	if c.startDueJobs(); job.State == missions.Queued {
		c.announce(job, "job_queued", fmt.Sprintf("job %d waits its turn", job.ID))
	}
	return job.ID, false, nil
}

// prepare gives the shelves of jobs that start together their goals and visits.
func (c *Coordinator) prepare(jobs ...*missions.Job) {
	var steps []missions.Step
	for _, job := range jobs {
		c.missions.Cast(job)
		steps = append(steps, job.Steps...)
	}
	// With its visits in place, a shelf that is on its new goal does not count as delivered.
	for _, job := range jobs {
		c.addVisits(job)
	}
	c.giveGoals(steps)
}

func (c *Coordinator) noteStart(job *missions.Job) {
	c.tally.Delivered += job.CountDelivered()
	for _, step := range job.Steps {
		if isTracked(job, &step) || step.Area != "" {
			c.shelfChanged(step.Shelf)
			c.tellOfFetch(step.Shelf)
			c.tellOfJoiningInQueue(job, step.Shelf)
		}
	}
}

// startDueJobs starts the queued jobs whose turn has come, and cancels those that follow a cancelled one.
func (c *Coordinator) startDueJobs() {
	// A job that starts may let the next in line join it.
	for c.missions.MayStart() && !c.isBehind() {
		c.cancelFollowers()
		c.start(c.missions.TakeDue())
	}
}

func (c *Coordinator) start(due []*missions.Job) {
	c.prepare(due...)
	for _, job := range due {
		c.missions.Start(job)
		c.announce(job, "job_started", fmt.Sprintf("job %d has started", job.ID))
		c.noteStart(job)
	}
}

func (c *Coordinator) cancelFollowers() {
	for _, job := range slices.Clone(c.missions.Queued()) {
		if first := c.missions.Job(job.After); first != nil && first.State == missions.Cancelled {
			c.missions.Cancel(job)
			c.announce(job, "job_cancelled", fmt.Sprintf("job %d cancelled, as it was to follow job %d", job.ID, first.ID))
		}
	}
}

func (c *Coordinator) endFinishedJobs() {
	for _, job := range c.missions.Finish() {
		for _, step := range job.Steps {
			if isReported(&step) {
				c.shelfChanged(step.Shelf)
			}
		}
		c.announce(job, "job_done", fmt.Sprintf("job %d done: %s delivered", job.ID, countShelves(job.Delivered)))
	}
	c.startDueJobs()
	for _, id := range c.missions.Forget(c.config.KeptJobs) {
		c.unsaved.forgotten = append(c.unsaved.forgotten, id)
		delete(c.wordedMoves, id)
	}
}

func countShelves(count int) string {
	if count == 1 {
		return "1 shelf"
	}
	return fmt.Sprintf("%d shelves", count)
}

// requestOf returns what a job was asked to do.
func (c *Coordinator) requestOf(job *missions.Job) JobRequest {
	if request, past := c.pastRequests[job.ID]; past {
		return request
	}
	request := JobRequest{Key: job.Key, Priority: job.Priority, Moves: []Move{}, Queue: job.Queues, After: job.After, Robot: job.Robot, Background: job.Background}
	for _, step := range job.Steps[:job.Moves] {
		trip := Trip{Shelf: c.shelves[step.Shelf].name, Area: step.Area}
		if !isReported(&step) {
			request.Moves = append(request.Moves, Move{trip.Shelf, step.To})
			continue
		}
		if step.HasCell() {
			trip.To = &step.To
		}
		for _, call := range step.Via {
			trip.Via = append(trip.Via, Visit(call))
		}
		request.Trips = append(request.Trips, trip)
	}
	return request
}

func (c *Coordinator) announce(job *missions.Job, kind, message string) {
	c.unsaved.jobs = append(c.unsaved.jobs, job)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Job: job.ID, Message: message})
}
