package fleet

import (
	"context"
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// exam is the part of checking a command that needs a pass over the whole floor.
type exam struct {
	// The subject is a job's steps or a new home. lastJob and robots tell whether another command has come since.
	steps   []missions.Step
	home    warehouse.Cell
	lastJob uint64
	robots  int
	// prepare copies what the judge reads, so that it can run on any goroutine.
	prepare func() (judge func() error)
	verdict error
}

// ExamineJob returns the long part of the checks of Submit, or nil if this job has none.
// Once that is Solved, Submit is quick, unless another job or robot has been added in between.
func (c *Coordinator) ExamineJob(request JobRequest) *Solve {
	steps, earlier, err := c.checkJob(request)
	if earlier != nil || err != nil {
		return nil
	}
	return c.handOut(c.jobExam(steps))
}

// ExamineRobot is to AddRobot what ExamineJob is to Submit.
func (c *Coordinator) ExamineRobot(name string, home warehouse.Cell) *Solve {
	if c.checkNewRobot(name, home) != nil {
		return nil
	}
	return c.handOut(c.robotExam(name, home))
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
	case done != nil && done.lastJob == e.lastJob && done.robots == e.robots && done.home == e.home && slices.Equal(done.steps, e.steps):
		return done.verdict
	}
	return e.prepare()()
}

// layout is a copy of where the shelves are and belong, and where they may never go.
type layout struct {
	floor                *warehouse.Floor
	homes, starts, goals []warehouse.Cell
	names                []string
}

func (c *Coordinator) layout() layout {
	l := layout{floor: c.floor}
	for _, r := range c.robots {
		l.homes = append(l.homes, c.missions.HoldOf(r.id).Cell)
	}
	for s := range c.shelfIDs() {
		at := c.ledger.Place(s)
		if carrier := c.ledger.Carrier(s); carrier != none {
			at = c.lastCell(c.robots[carrier])
		}
		l.starts, l.goals, l.names = append(l.starts, at), append(l.goals, c.missions.Goal(s)), append(l.names, c.shelves[s].name)
	}
	return l
}

// impossible returns a shelf that could not reach its goal even with no cell closed and every robot at work, or none.
func (l layout) impossible() int { return live.Impossible(l.floor, l.homes, l.starts, l.goals) }

// jobExam checks that a job's shelves could ever pass one another. It is nil if a short search shows that.
func (c *Coordinator) jobExam(steps []missions.Step) *exam {
	if c.missions.HaveFreeWays(c.floor, steps) {
		return nil
	}
	return &exam{steps: steps, lastJob: c.record.LastJob, robots: len(c.robots), prepare: func() func() error {
		before := c.layout()
		return func() error { return before.judgeJob(steps) }
	}}
}

func (l layout) judgeJob(steps []missions.Step) error {
	after := l
	after.goals = slices.Clone(l.goals)
	for _, step := range steps {
		after.goals[step.Shelf] = step.To
	}
	// From the present goals only this job's shelves must move, which is quicker to judge.
	if live.Impossible(l.floor, l.homes, l.goals, after.goals) == none {
		return nil
	}
	stuck := after.impossible()
	moved := slices.ContainsFunc(steps, func(step missions.Step) bool { return step.Shelf == ledger.ShelfID(stuck) })
	// If a person has left the shelves in a state with no solution, that must not bar every new job.
	if stuck == none || !moved && l.impossible() != none {
		return nil
	}
	return refuse(Invalid, "shelf %q has no way to %v past the walls, the homes and the other shelves", l.names[stuck], after.goals[stuck])
}

// robotExam checks that a new robot's home cuts nobody off.
func (c *Coordinator) robotExam(name string, home warehouse.Cell) *exam {
	return &exam{home: home, lastJob: c.record.LastJob, robots: len(c.robots), prepare: func() func() error {
		before, robots := c.layout(), make([]warehouse.Robot, len(c.robots))
		for i, r := range c.robots {
			robots[i] = warehouse.Robot{Name: r.name, At: before.homes[i]}
		}
		return func() error { return before.judgeHome(append(robots, warehouse.Robot{Name: name, At: home})) }
	}}
}

// judgeHome takes every robot on its home, the new one last.
func (l layout) judgeHome(robots []warehouse.Robot) error {
	grown, home := &warehouse.Scenario{Floor: l.floor, Robots: robots}, robots[len(robots)-1].At
	for s, goal := range l.goals {
		grown.Shelves = append(grown.Shelves, warehouse.Shelf{Name: l.names[s], At: goal})
	}
	if err := planner.Check(grown); err != nil {
		return refuse(Invalid, "%v", err)
	}
	after := l
	after.homes = append(slices.Clip(l.homes), home)
	if stuck := after.impossible(); stuck != none && l.impossible() == none {
		return refuse(Conflict, "a home on %v would leave shelf %q no way to its goal", home, l.names[stuck])
	}
	return nil
}
