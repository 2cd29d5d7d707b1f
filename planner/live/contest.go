package live

// No one way of planning is the best on every crowded floor. So a contest rehearses each, beside the rounds, and the
// one that ends first is taken.

import (
	"context"
	"math"
	"slices"

	"crest/planner/internal/carryplan"
	"crest/planner/internal/release"
	"crest/planner/internal/schedule"
)

const (
	// A contest is held for a knot of one in knotShare of the pending shelves.
	knotShare = 3
	// leastCrowded is the smallest knot that is worth one before any dig, and leastInShift while shelves visit stations.
	leastCrowded, leastInShift = 4, 12
	// The fleet gets no errand during a contest. So a knot must have a shelf for so many of the site's shelves and cells.
	shelvesForKnot, cellsForKnot = 500, 5000
	// entrantEffort bounds the rehearsal of each way.
	entrantEffort = 5_000_000
	// mostHaste is how often the work on a plan is halved while plans keep being dropped.
	mostHaste = 4
	// mostWinsOfDigs is how many contests may pass with no work finished, before Direct goes on until it is stuck.
	mostWinsOfDigs = 4
	// statesInUnit is how many of carryplan's states take as long as one of MLSIPP's.
	statesInUnit = 14
)

// way is how to go on once stage one has a plan.
type way uint8

const (
	// bySteps follows that plan, as the paper does, and byCarries one of whole carries that is made from it.
	bySteps way = iota
	byCarries
	// byDigs leaves Direct in charge.
	byDigs
)

// handicap is the percentage that is added to a way's time. Digs are the quickest to make way for other jobs. Carries
// must clearly beat the paper's way, as a rehearsal can be off by a few percent.
func (w way) handicap() schedule.Time {
	return [...]schedule.Time{bySteps: 2, byCarries: 10, byDigs: 0}[w]
}

// verdict is the outcome of a contest. Without one it is bySteps.
type verdict struct {
	way way
	// carries numbers the shelves as the Planner does.
	carries carryplan.Plan
	effort  int64
}

// Effort counts the work of the contest, if there was one, as Planner.Effort does. It leaves out stage one.
func (a Answer) Effort() int64 { return a.effort }

// frontPriority is the last rank of the first priority that is pending.
func (p *Planner) frontPriority() schedule.Rank {
	first, _ := p.direct.Front()
	return schedule.Rank{Priority: first.Priority, Age: math.MaxUint64}
}

// findsKnot reports whether a measure shows a knot, of at least so many shelves, for which a plan may beat Direct.
// It takes the measure only once Direct has made so many deliveries as calm says, and then puts that off again.
func (p *Planner) findsKnot(measure func(schedule.Rank) (knot, pending int), least int, calm *int) bool {
	s, limit, delivered := p.schedule, p.frontPriority(), p.direct.Attempts().Kept
	if delivered < *calm || limit.Priority == BackgroundPriority {
		return false
	}
	knot, pending := measure(limit)
	*calm = delivered + pending/8 + 1
	if len(p.callers) > 0 || p.anyVisiting() {
		least = leastInShift
	}
	return knot*knotShare >= pending && knot >= max(least, len(s.Shelves)/shelvesForKnot, s.Grid.Size()/cellsForKnot)
}

// contestCopy returns the copy on which a contest is held, or nil if there is to be none. Nothing ever changes that
// copy, as its Request may run more than once.
func (p *Planner) contestCopy() *Planner {
	if !p.usesDirect() || p.contends || p.schedule.Grid.Size() > rehearsedCells {
		return nil
	}
	p.overhead += int64(p.schedule.Grid.Size() / cellsInUnit)
	c := p.fork()
	c.unfinished, p.unfinished = p.unfinished, p.unfinished+1
	return c
}

// contest decides what to do with stage one's plan. Its Planner awaits that answer.
func (p *Planner) contest(ctx context.Context, answer Answer) verdict {
	r := answer.request
	carries, work := carryplan.Improve(ctx, r.problem, carryplan.Split(r.problem.Grid, answer.plan), p.carryOptions())
	for i := range carries {
		carries[i].Shelf = int32(r.shelves[carries[i].Shelf])
	}
	v, entrants := verdict{byCarries, carries, int64(work / statesInUnit)}, []way{byCarries, bySteps}
	if a, ok := p.state.(*awaiting); ok && a.optional && a.brokenAt == 0 {
		entrants = append(entrants, byDigs)
	}
	soonest := schedule.Never
	for _, entrant := range entrants {
		answer.verdict = verdict{way: entrant, carries: carries}
		end, effort := p.try(ctx, answer, soonest)
		v.effort += effort
		if end = min(end+end/100*entrant.handicap(), schedule.Never); end < soonest || end == soonest && end < schedule.Never {
			v.way, soonest = entrant, end
		}
	}
	return v
}

func (p *Planner) carryOptions() carryplan.Options {
	o := carryplan.Options{Timing: p.nominal, Haste: min(p.unfinished, mostHaste), Seed: p.config.Seed}
	for _, r := range p.schedule.Robots {
		if r.Available {
			o.Robots++
		}
	}
	return o
}

// try returns when all work would end after an answer, or else some time past a deadline, and the effort spent.
func (p *Planner) try(ctx context.Context, answer Answer, deadline schedule.Time) (end schedule.Time, effort int64) {
	c := p.fork()
	c.contends = true
	c.Solved(answer)
	moves := c.movesLeft()
	c.playOut(ctx, deadline, entrantEffort)
	o := c.outlook()
	switch left := c.movesLeft(); {
	case c.gaveUp || c.Effort() >= entrantEffort && answer.way == byDigs:
		return schedule.Never, c.Effort()
	case c.Effort() >= entrantEffort && 0 < left && left < moves:
		// The rest of a long plan is taken to go at the same pace.
		return schedule.Time(min(o.busy/o.robots*float64(moves)/float64(moves-left), float64(schedule.Never))), c.Effort()
	}
	o.extrapolate()
	for _, a := range o.actions {
		end = max(end, a.at)
	}
	return end, c.Effort()
}

// movesLeft counts those of the plan in charge, if any.
func (p *Planner) movesLeft() int {
	if f, ok := p.state.(*following); ok {
		return f.graph.MovesLeft()
	}
	return 0
}

// goOn does as an answer with a plan says.
func (p *Planner) goOn(a *awaiting, answer Answer) {
	switch answer.way {
	case bySteps:
		p.adopt(a, p.graphOf(a, answer.plan))
	case byCarries:
		p.adopt(a, release.NewCarrier(p.schedule, a.starts, slices.Clone(answer.carries)))
	case byDigs:
		p.resume(schedule.LastRank)
		calm := p.direct.Attempts().Kept + a.request.movers
		if p.unfinished >= mostWinsOfDigs {
			// Each contest makes Direct forget its digs, so with ever more of them it would never see a circle.
			calm = math.MaxInt
		}
		p.enter(directing{next: newReshuffle(schedule.FirstRank), calm: calm, calmAtDigs: calm})
	}
}

func (p *Planner) adopt(a *awaiting, plan release.Plan) {
	if !plan.Review(p.forbidden) {
		p.requestShelfPlan(a.reshuffle, false)
		return
	}
	p.enter(&following{reshuffle: a.replanned(plan.MovesLeft()), brief: a.brief, graph: plan, aged: a.aged})
}
