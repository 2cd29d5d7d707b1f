package fleet

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// exam is the part of checking a command that needs a pass over the whole floor.
type exam struct {
	// The subject is a job's steps or a change of a hold. lastJob and edition tell whether another command has come since.
	steps            []missions.Step
	change           string
	lastJob, edition uint64
	// prepare copies what the judge reads, so that it can run on any goroutine.
	prepare func() (judge func() error)
	verdict error
}

// ExamineJob returns the long part of the checks of Submit, or nil if this job has none. Once that is Solved,
// Submit is quick, unless a job has been added or the site changed in between.
func (c *Coordinator) ExamineJob(request JobRequest) *Solve {
	job, earlier, err := c.checkJob(request)
	if earlier != nil || err != nil {
		return nil
	}
	return c.handOut(c.jobExam(job))
}

// ExamineRobot is to AddRobot what ExamineJob is to Submit.
func (c *Coordinator) ExamineRobot(name string, home warehouse.Cell) *Solve {
	return c.ExamineRobotAt(name, home, &home)
}

// ExamineRobotAt is the same for AddRobotAt.
func (c *Coordinator) ExamineRobotAt(name string, at warehouse.Cell, home *warehouse.Cell) *Solve {
	return c.examineHold(c.arrivalOf(name, at, home))
}

// ExamineHome is the same for SetHome.
func (c *Coordinator) ExamineHome(name string, home *warehouse.Cell) *Solve {
	return c.examineHold(holdChange{name, nil, missions.Home, home})
}

// ExamineSend is the same for SendRobot.
func (c *Coordinator) ExamineSend(name string, to warehouse.Cell) *Solve {
	return c.examineHold(holdChange{name, nil, missions.Stop, &to})
}

func (c *Coordinator) examineHold(change holdChange) *Solve {
	if c.checkHoldChange(change) != nil {
		return nil
	}
	return c.handOut(c.holdExam(change))
}

func (c *Coordinator) handOut(e *exam) *Solve {
	if e == nil {
		return nil
	}
	judge := e.prepare()
	return newSolve(func(context.Context) Answer {
		verdict := judge()
		return Answer{take: func() { e.verdict, c.examined = verdict, e }}
	})
}

// verdict takes that of the same exam if it was handed out, and otherwise reaches one on the spot.
func (c *Coordinator) verdict(e *exam) error {
	done := c.examined
	switch c.examined = nil; {
	case e == nil:
		return nil
	case done != nil && done.lastJob == e.lastJob && done.edition == e.edition && done.change == e.change && reflect.DeepEqual(done.steps, e.steps):
		return done.verdict
	}
	return e.prepare()()
}

// jobExam checks that a job's shelves could ever get where they are sent. It is nil if a short search shows that.
func (c *Coordinator) jobExam(job *missions.Job) *exam {
	steps, queued := slices.DeleteFunc(slices.Clone(job.Steps), func(step missions.Step) bool { return step.Returns }), job.State == missions.Queued
	if c.missions.HaveFreeWays(c.floor, steps) {
		return nil
	}
	return &exam{steps: steps, change: fmt.Sprint(queued), lastJob: c.record.LastJob, edition: c.layoutEdition, prepare: func() func() error {
		before := c.layout()
		return func() error { return before.judgeJob(steps, queued) }
	}}
}

// holdExam checks that a change of a hold cuts nobody off.
func (c *Coordinator) holdExam(change holdChange) *exam {
	subject := fmt.Sprintf("%q %v %v %v", change.robot, change.at, change.kind, change.cell)
	return &exam{change: subject, lastJob: c.record.LastJob, edition: c.layoutEdition, prepare: func() func() error {
		before, robots := c.layout(), c.standings()
		before.later = c.laterMoves()
		return func() error { return before.judgeHold(robots, change) }
	}}
}
