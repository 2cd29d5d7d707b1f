package fleet

import (
	"math"
	"time"

	"crest/planner/live"
)

// The effort of one round, in search states. A count keeps rounds short and still lets a seed replay.
const (
	assignEffort = 10_000
	repairEffort = 4_000
	// retimeEffort is in steps of routes, whatever the fleet.
	retimeEffort = 80_000
	// robotsPerScale is the fleet that those are for.
	robotsPerScale = 300
)

// rounds is when planning runs.
type rounds struct {
	// backlog is true when there are errands to commit that must not wait for the next periodic round.
	backlog, repairDue   bool
	plannedAt, retimedAt time.Duration
	progress             []live.Progress
}

// Plan runs one bounded round of planning if one is due, and reports whether it did. Call it after
// sending the output of Advance; if it reports true, call Advance again.
func (c *Coordinator) Plan() bool {
	if !c.record.Assembled {
		return false
	}
	fresh := c.reviewDue || !c.planner.Retiming() && c.isRetimeDue()
	unfinished := c.planner.Retiming() || c.repairDue || c.backlog
	if !fresh && (!unfinished || c.clock.beat == c.plannedAt) {
		return false
	}
	defer c.time(PhaseRound)()
	c.plannedAt = c.clock.beat
	// No cell is cleared during a round, so a large fleet's has only one phase.
	onePhase := c.scale() > 1
	if fresh {
		// Robots without a route come before better routes.
		c.repairDue = !c.reviewDue && !c.backlog && !c.config.FixedOrder && !c.record.Paused
	}
	if fresh || c.planner.Retiming() {
		if c.retime(fresh); c.planner.Retiming() {
			return true
		}
		if c.reviewDue {
			c.review()
		}
		if c.backlog = c.planner.HasWork(); onePhase {
			return true
		}
	}
	if c.repairDue {
		if c.repair(); onePhase {
			return true
		}
	}
	c.assign()
	return true
}

func (c *Coordinator) repair() {
	defer c.time(PhaseRepair)()
	c.planner.Repair(c.scale() * repairEffort)
	c.repairDue = false
}

func (c *Coordinator) assign() {
	if c.backlog = false; !c.planner.HasWork() {
		return
	}
	defer c.time(PhaseAssign)()
	effort, horizon := min(c.scale(), 2)*assignEffort, c.horizon()
	if c.config.FixedOrder {
		effort, horizon = math.MaxInt32, math.MaxInt64
	}
	c.backlog = c.planner.Assign(horizon, effort)
	c.jobsStale = c.jobsStale || !c.planner.HasWork()
}

func (c *Coordinator) isRetimeDue() bool {
	switch {
	case c.clock.beat-c.retimedAt < c.roundPeriod():
		return false
	case c.backlog:
		return true
	case c.config.FixedOrder || c.record.Paused:
		return false
	}
	for _, r := range c.robots {
		if c.planner.Route(r.index).Steps > 1 && r.duty() != live.Immobile {
			return true
		}
	}
	return c.planner.HasWork()
}

// scale makes the rounds of a large fleet longer and rarer, since each re-times every route.
func (c *Coordinator) scale() int { return 1 + len(c.robots)/robotsPerScale }

func (c *Coordinator) roundPeriod() time.Duration {
	return time.Duration(c.scale()) * c.motion.timing.Move / 2
}

// horizon is how soon a robot's work must end for it to get more. It comes before the robot is cleared
// to put its shelf down, so that the dependency graph can still have it carry on.
func (c *Coordinator) horizon() time.Duration {
	timing := c.motion.timing
	return time.Duration(c.motion.lookahead)*timing.Move + timing.Turn + timing.Lift + c.roundPeriod()
}

func (c *Coordinator) time(phase Phase) (stop func()) {
	if c.config.Stopwatch == nil {
		return func() {}
	}
	return c.config.Stopwatch(phase)
}

// retime gives the planner the robots' real progress. Should it find its routes unsound, they are
// dropped before any more of them is cleared, and planning starts again from the clearances.
func (c *Coordinator) retime(fresh bool) {
	defer c.time(PhaseRetime)()
	if fresh {
		c.retimedAt, c.progress = c.clock.beat, c.progress[:0]
		for _, r := range c.robots {
			c.progress = append(c.progress, c.measure(r))
		}
		c.planner.StartRetime(c.progress)
	}
	steps := retimeEffort
	if c.reviewDue {
		steps = math.MaxInt
	}
	err := c.planner.ContinueRetime(steps)
	if err == nil {
		return
	}
	if c.defect == nil {
		c.defect = err
	}
	c.notices = append(c.notices, Notice{Severity: Error, Kind: "planner_defect", Message: "routes dropped and planned again: " + err.Error()})
	c.rebuild(c.robotRecords())
	if err := c.planner.Retime(c.progress); err != nil {
		c.Pause()
	}
}

func (c *Coordinator) measure(r *robot) live.Progress {
	progress := live.Progress{Yaw: r.at.yaw, DrivePace: r.pace.drive, LiftPace: r.pace.lift, Delay: r.pace.delay()}
	if c.planner.Route(r.index).Cleared == 0 {
		progress.Delay = max(r.retryAt-c.clock.beat, 0)
	} else if c.planner.Step(r.index, 1).Action == live.Move {
		progress.Done, _ = c.locate(r)
	} else {
		progress.Done = min(float64(c.clock.beat-r.pace.stepFrom)/float64(c.motion.timing.Lift)/max(r.pace.lift, 0.5), 0.9)
	}
	return progress
}

// review hands the planner the present conditions.
func (c *Coordinator) review() {
	conditions := live.Conditions{Closed: c.closedCells()}
	for _, r := range c.robots {
		conditions.Duties = append(conditions.Duties, r.duty())
	}
	for _, s := range c.shelves {
		demand := live.Demand{Goal: s.goal, Stuck: s.stuck}
		if s.job != nil {
			demand.Priority = s.job.Priority
		}
		conditions.Demands = append(conditions.Demands, demand)
	}
	c.planner.Review(conditions)
	c.reviewDue, c.jobsStale = false, true
}
