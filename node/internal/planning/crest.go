package planning

import (
	"context"
	"time"

	"crest/node/internal/ledger"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// Stopwatch is called when a phase starts, and what it returns when that ends.
type Stopwatch func(phase string) (stop func())

// The names of the phases. A round contains the other three.
const (
	PhaseRound  = "round"
	PhaseRetime = "retime"
	PhaseAssign = "assign"
	PhaseRepair = "repair"
)

// crest is the Planner that runs planner/live.
type crest struct {
	floor     *warehouse.Floor
	config    live.Config
	stopwatch Stopwatch
	// planner is nil before the first brief.
	planner *live.Planner
	// effort is the planner's at the end of the last round.
	effort int64
	// asides wait until a proposal with their errands is taken.
	asides []live.Aside
}

// New returns the real planner. Its first round does the setting up.
func New(floor *warehouse.Floor, config live.Config, stopwatch Stopwatch) Planner {
	return &crest{floor: floor, config: config, stopwatch: stopwatch}
}

func (c *crest) Round(_ context.Context, brief *Brief) *Answer {
	defer c.stopwatch(PhaseRound)()
	answer := &Answer{}
	if answer.Defect = c.plan(brief, answer); answer.Defect == nil {
		c.report(brief, answer)
	}
	if c.planner != nil {
		answer.Effort, c.effort = c.planner.Effort()-c.effort, c.planner.Effort()
	}
	return answer
}

func (c *crest) plan(brief *Brief, answer *Answer) (err error) {
	changes := changesOf(brief)
	if c.planner == nil {
		if c.planner, err = live.New(c.floor, nil, nil, c.config); err != nil {
			return err
		}
	}
	p := c.planner
	if answer.Retimed = p.Hear(changes) || brief.Retime; answer.Retimed {
		if err := c.retime(brief); err != nil {
			return err
		}
	}
	p.Adapt()
	if brief.ShelfPlan != nil {
		p.Solved(*brief.ShelfPlan)
	}
	if brief.RepairEffort > 0 {
		stop := c.stopwatch(PhaseRepair)
		p.Repair(brief.RepairEffort)
		stop()
	}
	if brief.AssignEffort > 0 && p.HasWork() {
		defer c.stopwatch(PhaseAssign)()
		answer.Behind = p.Assign(brief.Horizon, brief.AssignEffort)
	}
	return nil
}

func (c *crest) retime(brief *Brief) error {
	defer c.stopwatch(PhaseRetime)()
	progress := make([]live.Progress, len(brief.Robots))
	for i := range progress {
		progress[i] = brief.Robots[i].Progress
	}
	return c.planner.Retime(progress)
}

func (c *crest) report(brief *Brief, answer *Answer) {
	p := c.planner
	proposal := p.Propose()
	if brief.Taken {
		c.asides = nil
	}
	c.asides = append(c.asides, proposal.Asides...)
	answer.Asides, answer.Choices, answer.Proposal = c.asides, proposal.Choices, proposalOf(brief, proposal.Tails)
	answer.HasWork, answer.HasShelfPlan, answer.Request, answer.Statistics = p.HasWork(), proposal.HasShelfPlan, p.Request(), p.Statistics()
	answer.Blocked = make(map[ledger.ShelfID]string, len(proposal.Blocked))
	for _, shelf := range proposal.Blocked {
		answer.Blocked[ledger.ShelfID(shelf)] = p.Blocked(shelf)
	}
	if answer.Retimed {
		for robot := range brief.Robots {
			answer.Times = append(answer.Times, c.times(brief, robot))
		}
	} else {
		for _, tail := range proposal.Tails {
			answer.Times = append(answer.Times, c.times(brief, tail.Robot))
		}
	}
	if brief.Rehearse {
		answer.Rehearsal = p.Rehearse()
	}
}

// timedHomeward is how many steps of the way home get a time while a robot has other work first.
const timedHomeward = 64

func (c *crest) times(brief *Brief, robot int) Times {
	route := c.planner.Route(robot)
	if route.Work > route.Cleared {
		route.Steps = min(route.Steps, route.Work+1+timedHomeward)
	}
	times := Times{ledger.RobotID(robot), brief.Robots[robot].First, make([]time.Duration, route.Steps)}
	for i := range times.Finish {
		times.Finish[i] = c.planner.Step(robot, i).Finish
	}
	return times
}
