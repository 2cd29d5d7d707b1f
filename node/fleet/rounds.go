package fleet

import (
	"context"
	"math"
	"time"

	"crest/node/internal/planning"
	"crest/planner/live"
)

// The effort of one round, in search states. A count keeps rounds short and still lets a seed replay.
const (
	assignEffort = 10_000
	repairEffort = 4_000
	// robotsPerScale is the fleet that those are for.
	robotsPerScale = 300
)

// phase is what the planner is to do next without waiting for time to pass.
type phase uint8

const (
	resting phase = iota
	repairing
	assigning
)

// Round returns one bounded round of planning if one is due, or nil. Call it after Advance. Cells are cleared while
// it runs, and there is no other until it is answered or has taken minutes, when it may be cancelled.
func (c *Coordinator) Round() *Solve {
	l := &c.liaison
	if !c.record.Assembled || l.round != nil || c.clock.beat < l.restUntil {
		return nil
	}
	upheaval := c.hasUpheaval()
	hadNews := upheaval || l.refused() || c.hasWishes()
	retime := upheaval || c.isRetimeDue(hadNews)
	if !retime && !hadNews && l.next == resting {
		return nil
	}
	brief := c.brief(upheaval)
	c.setTasks(brief, retime, upheaval)
	brief.Rehearse = c.wantsRehearsal()
	out := &round{beat: c.clock.beat, elapsed: c.clock.elapsed, hadNews: hadNews, assigns: brief.AssignEffort > 0}
	l.fence.raise(c.clock.beat, l.hasShelfPlan, hadNews || brief.AssignEffort+brief.RepairEffort > 0)
	l.round, l.rounds = out, l.rounds+1
	planner := l.planner
	return plannerSolve(func(ctx context.Context) Answer {
		answer := planner.Round(ctx, brief)
		if answer == nil {
			return Answer{}
		}
		return Answer{func() { c.takeAnswer(out, answer) }, time.Duration(answer.Effort) * time.Microsecond}
	}, func(err error) { c.takeAnswer(out, &planning.Answer{Defect: err}) })
}

// setTasks gives a small fleet's round every phase. A large fleet's has one, so that its proposal is soon in.
func (c *Coordinator) setTasks(brief *planning.Brief, retime, upheaval bool) {
	l, onePhase := &c.liaison, c.scale() > 1
	if brief.Retime = retime; retime {
		// Robots without a route come before better routes.
		if l.next = repairing; upheaval || l.behind || c.config.FixedOrder || c.record.Paused {
			l.next = assigning
		}
		if onePhase {
			return
		}
	}
	if l.next == repairing {
		if brief.RepairEffort, l.next = c.scale()*repairEffort, assigning; onePhase {
			return
		}
	}
	brief.AssignEffort, brief.Horizon = min(c.scale(), 2)*assignEffort, c.horizon()
	if c.config.FixedOrder {
		brief.AssignEffort, brief.Horizon = math.MaxInt32, math.MaxInt64
	}
}

func (c *Coordinator) isRetimeDue(hadNews bool) bool {
	switch l := &c.liaison; {
	case c.clock.beat-l.retimedAt < c.roundPeriod():
		return false
	case hadNews || l.behind:
		return true
	case c.config.FixedOrder || c.record.Paused:
		return false
	}
	for _, r := range c.robots {
		if len(c.ledger.Route(r.id)) > 1 && r.duty() != live.Immobile {
			return true
		}
	}
	return c.liaison.hasWork
}

// scale makes the rounds of a large fleet longer and rarer, since each re-times every route.
func (c *Coordinator) scale() int { return 1 + len(c.robotByName)/robotsPerScale }

func (c *Coordinator) roundPeriod() time.Duration {
	return time.Duration(c.scale()) * c.site.Motion.Timing.Move / 2
}

// horizon is how soon a robot's work must end for it to get more. It comes before the robot is cleared
// to put its shelf down, so that the dependency graph can still have it carry on.
func (c *Coordinator) horizon() time.Duration {
	motion := &c.site.Motion
	return time.Duration(motion.Lookahead)*motion.Timing.Move + motion.Timing.Turn + motion.Timing.Lift + c.roundPeriod()
}
