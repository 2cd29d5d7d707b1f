package fleet

import (
	"fmt"
	"strings"
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/planning"
	"crest/planner/live"
)

const (
	// plannerAlarmAfter is how long a round may take unremarked, and plannerPatience before its planner is replaced.
	plannerAlarmAfter = 30 * time.Second
	plannerPatience   = 2 * time.Minute
	// defectRest keeps a planner that fails every time from taking a whole core.
	defectRest = time.Second
	// idlePatience is how long every robot may stand while there is work that nothing blocks.
	idlePatience = time.Minute
	// deadlockPeriod is how often the waits are searched for a circle.
	deadlockPeriod = 5 * time.Second
)

// oversight notices a planner that is wrong or silent, and replaces it.
type oversight struct {
	// defect is the first time that a planner was found at fault.
	defect    error
	restUntil time.Duration
	// overdue is true from the alarm until the next answer. patience doubles meanwhile, as the work may just be long.
	overdue   bool
	patience  time.Duration
	nextCheck time.Duration
	// busyAt is when a step was last cleared, or the fleet last had a reason to stand.
	busyAt time.Duration
}

func (o *oversight) answered() { o.overdue, o.patience = false, plannerPatience }

// UsePlanner dismisses the planner, and takes each later one from hire. With nil it goes back to the real one.
// It is for this module's own tests.
func (c *Coordinator) UsePlanner(hire func() planning.Planner) {
	if hire == nil {
		hire = c.realPlanner
	}
	c.liaison.hire, c.liaison.defect = hire, nil
	c.dismissPlanner()
}

// dismissPlanner drops every uncleared step. The next round starts a planner from the facts.
func (c *Coordinator) dismissPlanner() {
	l := &c.liaison
	var lifted []ledger.ShelfID
	for _, r := range c.robots {
		lifted = append(lifted, c.plannedLifts(r.id)...)
	}
	c.ledger.DropPlans()
	c.repayIfBack(lifted...)
	c.tally.retirePlanner()
	l.solves++
	l.planner, l.round, l.solve, l.news.shelfPlan, l.hasShelfPlan, l.solving = nil, nil, nil, nil, false, false
}

func (c *Coordinator) blamePlanner(err error) {
	c.noteDefect("routes dropped and planned again", err)
	c.liaison.restUntil = c.clock.beat + defectRest
	c.dismissPlanner()
}

func (c *Coordinator) noteDefect(outcome string, err error) {
	if c.liaison.defect == nil {
		c.liaison.defect = err
	}
	cause, _, _ := strings.Cut(err.Error(), "\n")
	c.notices = append(c.notices, Notice{Severity: Error, Kind: "planner_defect", Message: outcome + ": " + cause})
}

func (c *Coordinator) watchPlanner() {
	l := &c.liaison
	if l.round != nil {
		waited := c.clock.elapsed - l.round.elapsed
		if waited > plannerAlarmAfter && !l.overdue {
			l.overdue, c.notices = true, append(c.notices, overdueAlarm())
		}
		if l.overdue {
			l.busyAt = c.clock.elapsed
		}
		if waited > l.patience {
			l.patience *= 2
			c.dismissPlanner()
		}
	}
	if c.clock.beat >= l.nextCheck && l.lastTaken == l.rounds {
		l.nextCheck = c.clock.beat + deadlockPeriod
		if r := c.findDeadlock(); r != none && !c.hasUpheaval() {
			c.blamePlanner(fmt.Errorf("robot %s would wait for ever for robot %s", c.robots[r].name, c.robots[c.ledger.WaitsFor(r)].name))
		}
		if c.hasReasonToStand() {
			l.busyAt = c.clock.elapsed
		} else if c.clock.elapsed-l.busyAt > idlePatience {
			l.busyAt = c.clock.elapsed
			c.blamePlanner(fmt.Errorf("no robot has been cleared for %v, though there is work that nothing blocks", idlePatience))
		}
	}
}

// hasReasonToStand is false if only the planner can be why no step is cleared.
func (c *Coordinator) hasReasonToStand() bool {
	if !c.record.Assembled || c.record.Paused || c.liaison.solving || c.hasUpheaval() || c.ledger.AnyTurning() || c.isAnyPresented() {
		return true
	}
	for _, r := range c.robots {
		if r.toldDuty != live.Immobile && (c.ledger.Cleared(r.id) > 0 || !c.isFit(r)) {
			return true
		}
	}
	return !c.anyShelfCanGo()
}

func overdueAlarm() Notice {
	return Notice{Severity: Error, Kind: "planner_silent", Message: fmt.Sprintf(
		"the planner has not answered for %v, so robots stop at the ends of their routes; "+
			"it is started anew if that goes on, and meanwhile check that the node has a processor core to spare", plannerAlarmAfter)}
}

// findDeadlock returns a robot in a circle of robots that each wait for the next, or none.
func (c *Coordinator) findDeadlock() ledger.RobotID {
	// walk is the number, from 1, of the walk that first came to each robot.
	walk := make([]int, len(c.robots))
	for start := range c.robots {
		r := ledger.RobotID(start)
		for r != none && walk[r] == 0 && c.ledger.Cleared(r) == 0 {
			walk[r], r = start+1, c.ledger.WaitsFor(r)
		}
		if r != none && walk[r] == start+1 {
			return r
		}
	}
	return none
}
