package live

import (
	"context"
	"errors"
	"slices"
	"time"

	"crest/planner"
	"crest/planner/internal/direct"
	"crest/planner/internal/grid"
	"crest/planner/internal/release"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

// dispatch is the strategy in charge. At most one of direct, request and graph is set.
type dispatch struct {
	direct *direct.Direct
	// request is the stage one that the planner waits for, and handedOut whether the caller has it.
	request   *Request
	handedOut bool
	graph     *release.CREST
	// aged is true once the request or the graph has outlived a review, which may have moved a refuge into its way.
	aged bool
	// directTried is true if Direct has had its turn at what is pending.
	directTried bool
	// patient is true if Direct may go round in circles, because stage one has failed.
	patient bool
	circuit circuit
	// postponed are the shelves whose new goals wait until the shelf plan is over.
	postponed map[int]bool
	// retired sums the attempts of the strategies that were in charge before.
	retired Statistics
}

// Attempts counts how often a strategy was tried, and how often its result was kept.
type Attempts = planner.Attempts

// Statistics count attempts since the Planner was made.
type Statistics struct{ Direct, STR, DS, GTR, Repair Attempts }

// Statistics returns the counts so far.
func (p *Planner) Statistics() Statistics {
	total := p.retired
	add := func(sum *Attempts, more schedule.Attempts) {
		sum.Tried, sum.Kept = sum.Tried+more.Tried, sum.Kept+more.Kept
	}
	if p.direct != nil {
		add(&total.Direct, p.direct.Attempts())
	}
	if p.graph != nil {
		str, ds, gtr := p.graph.Attempts()
		add(&total.STR, str)
		add(&total.DS, ds)
		add(&total.GTR, gtr)
	}
	return total
}

func (p *Planner) retire() {
	if len(p.postponed) > 0 {
		p.setGoals()
	}
	p.dispatch = dispatch{directTried: p.directTried, retired: p.Statistics()}
}

// restart puts the first strategy in charge of whatever is pending.
func (p *Planner) restart() {
	p.retire()
	switch {
	case p.schedule.Pending() == 0:
	case p.config.Strategies&planner.Direct != 0:
		p.startDirect()
	default:
		p.directTried = false
		p.requestShelfPlan()
	}
}

func (p *Planner) startDirect() {
	p.retire()
	p.direct, p.directTried = direct.New(p.schedule, p.config.Seed), true
}

// HasWork reports whether any errand is still to be committed.
func (p *Planner) HasWork() bool { return p.direct != nil || p.graph != nil || p.request != nil }

// followsShelfPlan reports whether a shelf plan, or the request for one, is in charge.
func (p *Planner) followsShelfPlan() bool { return p.graph != nil || p.request != nil }

// Assign commits errands for the robots whose work ends within the horizon of the last Retime.
// It starts nothing new once it has spent effort, in search states, and then reports that it has more to do.
func (p *Planner) Assign(horizon time.Duration, effort int) (more bool) {
	s := p.schedule
	within := schedule.Never
	if horizon < time.Duration(schedule.Never>>10)*p.tick {
		within = p.ticks(horizon)
	}
	defer p.remember()
	for limit := s.Expansions + int64(effort); s.Expansions < limit; limit -= roundCost {
		var strategy interface {
			schedule.Strategy
			TakeAsides() []schedule.Aside
		}
		switch {
		case p.direct != nil:
			strategy = p.direct
		case p.graph != nil:
			strategy = p.graph
		default:
			return false
		}
		outcome := strategy.Round(within)
		p.overhead += int64(len(s.Robots)/robotsInUnit + 1)
		p.noteAsides(strategy.TakeAsides())
		switch outcome {
		case schedule.Waiting:
			return false
		case schedule.Committed:
			if p.direct != nil && !p.patient && p.circuit.closes(s) {
				p.overrule()
			}
		case schedule.Done:
			p.restart()
		case schedule.Stuck:
			p.handOver()
		}
	}
	return true
}

// handOver passes what the strategy in charge could not do to the next one.
func (p *Planner) handOver() {
	if p.graph != nil && !p.aged {
		p.giveUp(None, "no working robot has a way to carry it")
		return
	}
	p.retire()
	p.requestShelfPlan()
}

// giveUp blocks one shelf, or with None every pending one, until the next review.
func (p *Planner) giveUp(culprit int, reason string) {
	s := p.schedule
	single := culprit != None && p.blocked[culprit] == "" && s.Shelves[culprit].At != s.Shelves[culprit].Goal
	for i, shelf := range s.Shelves {
		if single && i == culprit || !single && !p.postponed[i] && shelf.At != s.Grid.Index(p.conditions.Demands[i].Goal) {
			p.hopeless[i] = reason
		}
	}
	p.setGoals()
	p.restart()
}

// Request is a stage one: too long for a round, so the caller runs it elsewhere.
type Request struct {
	problem shelfplan.Problem
	seed    uint64
	// shelves are those in the problem, in its order.
	shelves []int
}

// Answer is the outcome of a Request.
type Answer struct {
	request *Request
	plan    []shelfplan.Trajectory
	err     error
}

// Run solves the request. It may run on any goroutine.
func (r *Request) Run(ctx context.Context) Answer {
	plan, err := shelfplan.Solve(ctx, r.problem, shelfplan.Options{Seed: r.seed, Effort: shelfplan.Quick})
	return Answer{r, plan, err}
}

func (p *Planner) requestShelfPlan() {
	s := p.schedule
	request := &Request{problem: shelfplan.Problem{Grid: s.Grid, Forbidden: p.forbidden(p.robotWalls())}, seed: p.config.Seed}
	for i, shelf := range s.Shelves {
		if !request.problem.Forbidden[shelf.At] {
			request.shelves = append(request.shelves, i)
			request.problem.Starts = append(request.problem.Starts, shelf.At)
			request.problem.Goals = append(request.problem.Goals, shelf.Goal)
		}
	}
	p.request = request
}

// Request returns the stage one that the planner waits for, once, or nil. It supersedes any earlier one.
func (p *Planner) Request() *Request {
	if p.request == nil || p.handedOut {
		return nil
	}
	p.handedOut = true
	return p.request
}

// Solved takes the answer to a Request. It ignores that of a superseded one.
func (p *Planner) Solved(answer Answer) {
	if answer.request == nil || answer.request != p.request {
		return
	}
	defer p.remember()
	switch {
	case answer.err == nil:
		p.request = nil
		p.startGraph(answer)
	case !errors.Is(answer.err, warehouse.ErrUnsolvable) && !errors.Is(answer.err, warehouse.ErrOutOfTime):
		p.handedOut = false
	case !slices.Equal(answer.request.problem.Forbidden, p.forbidden(p.robotWalls())):
		// A plan would have outlived the change, but the proof that there is none does not.
		p.retire()
		p.requestShelfPlan()
	case !p.directTried:
		// Whatever the strategies, the shelves that have a free way must not wait for those that have none.
		p.startDirect()
		p.patient = true
	case errors.Is(answer.err, warehouse.ErrOutOfTime):
		p.giveUp(None, "the search for a way past the other shelves reached its limit")
	default:
		shelf := culprit(answer.err)
		if shelf != None {
			shelf = answer.request.shelves[shelf]
		}
		p.giveUp(shelf, "there is no room for it to pass the other shelves")
	}
}

func (p *Planner) startGraph(answer Answer) {
	plan := make([]shelfplan.Trajectory, len(p.schedule.Shelves))
	for i, shelf := range p.schedule.Shelves {
		plan[i] = shelfplan.Trajectory{Cells: []grid.Cell{shelf.At}, Steps: []int32{0}}
	}
	for i, shelf := range answer.request.shelves {
		plan[shelf] = answer.plan[i]
	}
	use := p.config.Strategies
	p.graph = release.NewCREST(p.schedule, plan, release.Options{STR: use&planner.STR != 0, DS: use&planner.DS != 0, GTR: use&planner.GTR != 0})
}
