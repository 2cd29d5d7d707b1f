package live

import (
	"time"

	"crest/planner"
	"crest/planner/internal/direct"
	"crest/planner/internal/schedule"
)

// dispatch is how errands are chosen.
type dispatch struct {
	state state
	// direct is made by the first review, and hears of every change from then on, whoever is in charge.
	direct *direct.Direct
	// retired sums the attempts of repairs and of past shelf plans.
	retired Statistics
	// contends is true for a copy that is rehearsed in a contest. It holds none of its own.
	contends bool
	// unfinished counts the contests since a plan or Direct last came to its end.
	unfinished int
}

// state is the strategy in charge. Each method may put another in its place.
//
//	idle ──▶ directing ──▶ awaiting ──▶ following ──▶ idle
//	             ▲             │            │
//	             ├─ digs win ──┘            │
//	             └───── urgent work ────────┘
type state interface {
	// round commits a few errands, and reports whether another round may have more to do.
	round(p *Planner, horizon schedule.Time) bool
	// want follows new demands, of which some recall their shelves. review follows it if anything else may have changed.
	want(p *Planner, recalled []int)
	review(p *Planner)
	// fork returns the state for a copy of the schedule.
	fork(s *schedule.Schedule) state
}

// idle has nothing to commit.
type idle struct{}

func (idle) round(*Planner, schedule.Time) bool { return false }
func (idle) want(p *Planner, _ []int)           { p.start() }
func (idle) review(*Planner)                    {}
func (idle) fork(*schedule.Schedule) state      { return idle{} }

// directing has Direct in charge.
type directing struct {
	// next is the reshuffle that follows if Direct is stuck. It is not new if it has made way for urgent work.
	next reshuffle
	// patient is true if stage one has failed, so that Direct must try every shelf before it gives up.
	patient bool
	// calm and calmAtDigs are the deliveries that Direct must have made before the next look for a knot.
	calm, calmAtDigs int
}

func (directing) want(*Planner, []int)            {}
func (directing) review(*Planner)                 {}
func (d directing) fork(*schedule.Schedule) state { return d }

func (d directing) round(p *Planner, horizon schedule.Time) bool {
	if p.direct.Circles = direct.StopAtCircles; d.patient {
		p.direct.Circles = direct.SkipCircles
	}
	outcome, knotted := d.direct(p, horizon)
	p.noteAsides(p.direct.TakeAsides())
	switch p.state = d; {
	case knotted:
		next := newReshuffle(p.frontPriority())
		next.optional = true
		p.requestShelfPlan(next, false)
	case outcome == schedule.Done && d.next.brokenAt == 0:
		p.unfinished = 0
		p.start()
	case outcome == schedule.Done:
		p.restart()
	case outcome == schedule.Stuck && p.direct.LacksRobots() && p.anyVisiting():
		return false
	case outcome == schedule.Stuck:
		failed, tried := p.direct.Failed()
		if d.next.limit.Before(failed) {
			d.next.limit = failed
		}
		p.requestShelfPlan(d.next, tried && d.next.brokenAt == 0)
	}
	return outcome != schedule.Waiting
}

// direct has Direct do a round, unless a knot shows before it or at a dig.
func (d *directing) direct(p *Planner, horizon schedule.Time) (outcome schedule.Outcome, knotted bool) {
	if d.patient || d.next.brokenAt > 0 || p.contends {
		return p.direct.Round(horizon), false
	}
	if p.findsKnot(p.direct.Crowded, leastCrowded, &d.calm) {
		return schedule.Stuck, true
	}
	p.direct.Balks = func() bool {
		knotted = p.findsKnot(p.direct.Shut, 1, &d.calmAtDigs)
		return knotted
	}
	outcome = p.direct.Round(horizon)
	p.direct.Balks = nil
	return outcome, knotted
}

// start puts the first strategy in charge of whatever is pending. Direct must know the schedule, and have no limit.
func (p *Planner) start() {
	if p.direct.Pending() == 0 && p.retry {
		// Other goals may have made room for the hopeless shelves. Trying is dear, so it waits for a lull.
		p.forgetHopeless()
		p.setGoals()
		p.direct.Resume(schedule.LastRank)
	}
	switch {
	case p.direct.Pending() == 0:
		p.enter(idle{})
	case p.usesDirect():
		p.enter(directing{next: newReshuffle(schedule.FirstRank)})
	default:
		p.requestShelfPlan(newReshuffle(schedule.LastRank), false)
	}
}

// restart is start after a shelf plan.
func (p *Planner) restart() {
	p.resume(schedule.LastRank)
	p.start()
}

func (p *Planner) resume(limit schedule.Rank) {
	p.overhead += int64(len(p.schedule.Shelves) / shelvesInUnit)
	p.direct.Resume(limit)
}

func (p *Planner) enter(next state) {
	p.retired = p.withShelfPlan(p.retired)
	p.state = next
}

func (p *Planner) usesDirect() bool { return p.config.Strategies&planner.Direct != 0 }

// HasWork reports whether any errand is still to be committed.
func (p *Planner) HasWork() bool { return p.state != idle{} || p.astir }

// followsShelfPlan reports whether a shelf plan, or the request for one, is in charge.
func (p *Planner) followsShelfPlan() bool {
	_, follows := p.state.(*following)
	return follows || p.awaitsShelfPlan()
}

func (p *Planner) awaitsShelfPlan() bool {
	_, awaits := p.state.(*awaiting)
	return awaits
}

// Assign commits errands for the robots whose work ends within the horizon of the last Retime.
// It starts nothing new once it has spent effort, in search states, and then reports that it has more to do.
func (p *Planner) Assign(horizon time.Duration, effort int) (more bool) {
	s := p.schedule
	within := schedule.Never
	if horizon < time.Duration(schedule.Never>>10)*p.tick {
		within = p.ticks(horizon)
	}
	for limit := s.Expansions + int64(effort); s.Expansions < limit; limit -= roundCost {
		if p.overhead += int64(len(s.Robots)/robotsInUnit + 1); !p.round(within) {
			return false
		}
	}
	return true
}

// Attempts counts how often a strategy was tried, and how often its result was kept.
type Attempts = planner.Attempts

// Statistics count attempts since the Planner was made.
type Statistics struct{ Direct, STR, DS, GTR, Repair Attempts }

// Statistics returns the counts so far.
func (p *Planner) Statistics() Statistics {
	total := p.withShelfPlan(p.retired)
	if p.direct != nil {
		add(&total.Direct, p.direct.Attempts())
	}
	return total
}

// withShelfPlan adds the attempts of the shelf plan in charge, if any.
func (p *Planner) withShelfPlan(total Statistics) Statistics {
	if f, ok := p.state.(*following); ok {
		str, ds, gtr := f.graph.Attempts()
		add(&total.STR, str)
		add(&total.DS, ds)
		add(&total.GTR, gtr)
	}
	return total
}

func add(sum *Attempts, more schedule.Attempts) {
	sum.Tried, sum.Kept = sum.Tried+more.Tried, sum.Kept+more.Kept
}
