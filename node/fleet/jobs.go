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
		c.giveGoals(job)
	}
	c.missions.Add(job)
	c.tellOfStuckShelves(job)
	c.tally.Delivered += job.CountDelivered()
	if c.startDueJobs(); job.State == missions.Queued {
		c.announce(job, "job_queued", fmt.Sprintf("job %d waits its turn", job.ID))
	}
	return job.ID, false, nil
}

// giveGoals does that for jobs that start together.
func (c *Coordinator) giveGoals(jobs ...*missions.Job) {
	var steps []missions.Step
	for _, job := range jobs {
		steps = append(steps, job.Steps...)
	}
	var trips []missions.Step
	for _, step := range steps {
		if step.Area != "" {
			trips = append(trips, step)
		} else if other := c.missions.Claimant(step.To); other != none && c.isUnchosen(other) {
			area, _ := c.missions.AreaOf(other)
			trips = append(trips, missions.Step{Shelf: other, Area: area})
		}
	}
	for _, step := range steps {
		if step.Area == "" {
			c.setGoal(step.Shelf, step.To)
		}
	}
	for _, trip := range trips {
		c.sendToArea(trip.Shelf, c.floor.AreaNamed(trip.Area))
	}
}

// startDueJobs starts the queued jobs whose turn has come, and cancels those that follow a cancelled one.
func (c *Coordinator) startDueJobs() {
	if !c.missions.MayStart() || c.isBehind() {
		return
	}
	c.cancelFollowers()
	due := c.missions.TakeDue()
	c.giveGoals(due...)
	for _, job := range due {
		c.missions.Start(job)
		c.tally.Delivered += job.CountDelivered()
		c.announce(job, "job_started", fmt.Sprintf("job %d has started", job.ID))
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
		c.endTrips(job.Steps)
		c.announce(job, "job_done", fmt.Sprintf("job %d done: %s delivered", job.ID, countShelves(job.Delivered)))
	}
	c.startDueJobs()
	c.unsaved.forgotten = append(c.unsaved.forgotten, c.missions.Forget(c.config.KeptJobs)...)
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
	request := JobRequest{Key: job.Key, Priority: job.Priority, Moves: []Move{}, Queue: job.Queues, After: job.After, Robot: job.Robot}
	for _, step := range job.Steps[:job.Moves] {
		if name := c.shelves[step.Shelf].name; step.Area == "" {
			request.Moves = append(request.Moves, Move{name, step.To})
		} else {
			request.Trips = append(request.Trips, Trip{Shelf: name, Area: step.Area})
		}
	}
	return request
}

func (c *Coordinator) announce(job *missions.Job, kind, message string) {
	c.unsaved.jobs = append(c.unsaved.jobs, job)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Job: job.ID, Message: message})
}
