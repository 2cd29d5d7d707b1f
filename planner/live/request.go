package live

import (
	"context"
	"errors"
	"slices"

	"crest/planner"
	"crest/planner/internal/grid"
	"crest/planner/internal/release"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

// Request is a stage one: too long for a round, so the caller runs it elsewhere.
type Request struct {
	problem shelfplan.Problem
	seed    uint64
	// shelves are those in the problem, in its order, and movers how many of them have somewhere to go.
	shelves []int
	movers  int
	// copied, unless it is nil, holds a contest for the plan.
	copied *Planner
}

// Answer is the outcome of a Request.
type Answer struct {
	request *Request
	plan    []shelfplan.Trajectory
	err     error
	verdict
}

// Run solves the request. It may run on any goroutine.
func (r *Request) Run(ctx context.Context) Answer {
	plan, err := shelfplan.Solve(ctx, r.problem, shelfplan.Options{Seed: r.seed, Effort: shelfplan.Quick})
	answer := Answer{request: r, plan: plan, err: err}
	if err == nil && r.copied != nil {
		answer.verdict = r.copied.contest(ctx, answer)
		answer.err = ctx.Err()
	}
	return answer
}

// awaiting waits for stage one. Nothing is committed meanwhile, as the plan starts from where the shelves are.
type awaiting struct {
	reshuffle
	brief
	request   *Request
	handedOut bool
	// tried is true if Direct has failed at all that the reshuffle is for.
	tried bool
	// partial is true if the request leaves some pending shelves where they are.
	partial bool
	// aged is true once it has outlived a review.
	aged bool
}

func (*awaiting) round(*Planner, schedule.Time) bool { return false }

func (a *awaiting) want(p *Planner, recalled []int) {
	if slices.ContainsFunc(recalled, a.isFor) {
		p.restart()
	}
}

func (a *awaiting) review(p *Planner) {
	a.aged = true
	if !slices.EqualFunc(p.schedule.Shelves, a.starts, func(shelf schedule.Shelf, start grid.Cell) bool { return shelf.At == start }) {
		p.requestShelfPlan(a.reshuffle, false)
	}
}

func (a *awaiting) fork(*schedule.Schedule) state {
	fork := *a
	fork.handedOut = false
	return &fork
}

// requestShelfPlan asks for a plan for the pending shelves of a reshuffle. Later ones are served beside it.
func (p *Planner) requestShelfPlan(r reshuffle, tried bool) { p.request(r, tried, r.limit) }

func (p *Planner) request(r reshuffle, tried bool, limit schedule.Rank) {
	s := p.schedule
	a := &awaiting{reshuffle: r, brief: newBrief(s, limit), tried: tried}
	a.request = &Request{problem: shelfplan.Problem{Grid: s.Grid, Forbidden: p.forbidden}, seed: p.config.Seed}
	for i, shelf := range s.Shelves {
		if shelf.At != None && !p.forbidden[shelf.At] {
			a.request.shelves = append(a.request.shelves, i)
			a.request.problem.Starts = append(a.request.problem.Starts, shelf.At)
			a.request.problem.Goals = append(a.request.problem.Goals, a.goals[i])
		}
		if a.isFor(i) {
			a.request.movers++
		}
		a.partial = a.partial || a.goals[i] != shelf.Goal
	}
	if a.request.movers == 0 {
		p.restart()
		return
	}
	p.resume(schedule.LastRank)
	p.enter(a)
	a.request.copied = p.contestCopy()
}

// Request returns the stage one that the planner waits for, once, or nil. It supersedes any earlier one.
func (p *Planner) Request() *Request {
	a, ok := p.state.(*awaiting)
	if !ok || a.handedOut {
		return nil
	}
	a.handedOut = true
	return a.request
}

// Solved takes the answer to a Request. It ignores that of a superseded one.
func (p *Planner) Solved(answer Answer) {
	a, ok := p.state.(*awaiting)
	if !ok || answer.request != a.request {
		return
	}
	switch p.stir(); {
	case answer.err == nil:
		p.goOn(a, answer)
	case !errors.Is(answer.err, warehouse.ErrUnsolvable) && !errors.Is(answer.err, warehouse.ErrOutOfTime):
		a.handedOut = false
	case !slices.Equal(a.request.problem.Forbidden, p.forbidden) || a.isStale(p.schedule):
		// A plan might have outlived the change, but the proof that there is none does not.
		p.requestShelfPlan(a.reshuffle, a.tried)
	case !a.tried:
		// Whatever the strategies, the shelves that have a free way must not wait for those that have none.
		p.resume(schedule.LastRank)
		p.enter(directing{next: newReshuffle(schedule.FirstRank), patient: true})
	case errors.Is(answer.err, warehouse.ErrOutOfTime):
		p.giveUp(a.brief, None, "the search for a way past the other shelves reached its limit")
	case a.partial:
		// The shelves that were to stay may be what is in the way.
		p.request(a.reshuffle, true, schedule.LastRank)
	default:
		shelf := culprit(answer.err)
		if shelf != None {
			shelf = a.request.shelves[shelf]
		}
		p.giveUp(a.brief, shelf, "there is no room for it to pass the other shelves")
	}
}

func (p *Planner) graphOf(a *awaiting, paths []shelfplan.Trajectory) release.Plan {
	plan := make([]shelfplan.Trajectory, len(a.starts))
	for i, start := range a.starts {
		plan[i] = shelfplan.Trajectory{Cells: []grid.Cell{start}, Steps: []int32{0}}
	}
	for i, shelf := range a.request.shelves {
		plan[shelf] = paths[i]
	}
	use := p.config.Strategies
	return release.NewCREST(p.schedule, plan, release.Options{STR: use&planner.STR != 0, DS: use&planner.DS != 0, GTR: use&planner.GTR != 0})
}

// giveUp blocks one shelf or, with None or one that is not pending, all that a plan was for. That lasts until
// the next review.
func (p *Planner) giveUp(b brief, culprit int, reason string) {
	s := p.schedule
	single := culprit != None && p.blocked[culprit] == "" && b.isFor(culprit)
	for i, shelf := range s.Shelves {
		if single && i == culprit || !single && b.isFor(i) && shelf.At != s.Grid.Index(p.conditions.Demands[i].Goal) {
			p.hopeless[i], p.gaveUp = reason, true
		}
	}
	p.setGoals()
	p.restart()
}

func (p *Planner) forgetHopeless() {
	clear(p.hopeless)
	p.gaveUp, p.retry = false, false
}
