package fleet

import (
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/planning"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// liaison is the coordinator's side of its talk with the planner: a brief goes out, and an answer comes back
// before the next one does.
type liaison struct {
	hire func() planning.Planner
	// planner is nil until the next round hires one, which then hears everything.
	planner planning.Planner
	// round is nil unless a brief is out.
	round *round
	// rounds counts the briefs, and lastTaken is the latest whose proposal the ledger took.
	rounds, lastTaken uint64
	news              news
	// edition and closed are as the planner last heard them.
	edition uint64
	closed  []warehouse.Cell

	next      phase
	retimedAt time.Duration
	// hasWork, behind and hasShelfPlan are from the latest answer.
	hasWork, behind, hasShelfPlan bool
	// solve is the shelf plan that is wanted, until it is handed out.
	solve *live.Request
	// solves rises whenever the one that was last handed out is no longer wanted.
	solves uint64
	// solving is true until that one is answered.
	solving bool

	fence fence
	oversight
}

// round is a brief that is out.
type round struct {
	// beat and elapsed are when it went out, by the two clocks.
	beat, elapsed time.Duration
	// hadNews is true if it told of more than the robots' progress. assigns is true if it asked for errands.
	hadNews, assigns bool
}

// news is what the planner has yet to hear, besides what the ledger, the missions and each robot's briefing tell.
type news struct {
	// cells may have another shelf, and shelves another demand or place.
	cells    map[warehouse.Cell]bool
	shelves  map[ledger.ShelfID]bool
	closures bool
	// shelfPlan is the answer to a solve.
	shelfPlan *live.Answer
}

func newNews() news {
	return news{cells: map[warehouse.Cell]bool{}, shelves: map[ledger.ShelfID]bool{}}
}

// briefing is what the planner knows of one robot, and has said of it.
type briefing struct {
	toldDuty live.Duty
	// passed are the steps confirmed since the last brief, and replaced is true if its route was replaced meanwhile.
	passed   []ledger.Step
	replaced bool
	// fixedTo is the number of the last step that the planner leaves alone in this round.
	fixedTo uint64
	times   planning.Times
}

func newLiaison(hire func() planning.Planner) liaison {
	return liaison{hire: hire, news: newNews(), fence: fence{length: shortestFence}, oversight: oversight{patience: plannerPatience}}
}

func (c *Coordinator) realPlanner() planning.Planner {
	config := live.Config{Strategies: c.config.Strategies, Seed: c.config.Seed, Timing: c.site.Motion.Timing}
	stopwatch := c.config.Stopwatch
	return planning.New(c.floor, config, func(phase string) func() {
		if stopwatch == nil {
			return func() {}
		}
		return stopwatch(Phase(phase))
	})
}

// refused reports whether the planner has proposed what the ledger does not have.
func (l *liaison) refused() bool { return l.round == nil && l.lastTaken < l.rounds }

// owesErrands reports whether errands are on their way that need not wait for time to pass.
func (l *liaison) owesErrands() bool { return l.hasWork && l.next != resting }

// hasUpheaval reports whether the planner has yet to hear of something that rules routes out.
func (c *Coordinator) hasUpheaval() bool {
	l := &c.liaison
	if l.planner == nil || l.news.closures || l.edition != c.ledger.Edition() {
		return true
	}
	for _, r := range c.robots {
		if r.replaced || r.toldDuty != c.plannedDuty(r) || r.toldTurns != c.canTurn(r) && len(c.stations) > 0 {
			return true
		}
	}
	return false
}

func (c *Coordinator) hasWishes() bool {
	l := &c.liaison
	return c.missions.HasChanged() || len(l.news.shelves) > 0 || l.news.shelfPlan != nil
}

// plannerIsContent reports whether the planner has heard all, and has nothing left to propose.
func (c *Coordinator) plannerIsContent() bool {
	l := &c.liaison
	return !l.hasWork && !l.refused() && (l.round == nil || !l.round.hadNews) && !c.hasWishes() && !c.hasUpheaval()
}

// plannedDuty is a robot's duty, but for one that has only just left its lane. The ledger guards that one
// from the start. The planner takes it to be late, so that a noisy pose undoes no plan.
func (c *Coordinator) plannedDuty(r *robot) live.Duty {
	if c.isExcused(r) {
		return r.dutyIfHealthy()
	}
	return r.duty()
}

func (c *Coordinator) isExcused(r *robot) bool {
	return r.trouble == strayed && r.toldDuty != live.Immobile && c.clock.beat-r.onLaneAt <= patience
}

// expected is how long from now a step of a robot's route should be over, or 0 if the planner has not said.
func (c *Coordinator) expected(r *robot, index int) time.Duration {
	if at := c.ledger.First(r.id) + uint64(index) - r.times.First; at < uint64(len(r.times.Finish)) {
		return max(r.times.Finish[at]-(c.clock.beat-c.liaison.retimedAt), 0)
	}
	return 0
}
