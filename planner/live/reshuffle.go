package live

import (
	"math"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/release"
	"crest/planner/internal/schedule"
)

const (
	// breakToll is what the lifts that any break adds are worth, in moves.
	breakToll = 12
	// shortPlan is how many moves of a plan are worth waiting for, if its shelves stand in the way.
	shortPlan = 60
)

// reshuffle is work that takes a shelf plan. It lasts through all the plans that are made for it.
//
// Urgent work that cannot be done beside a plan breaks it. Before the next break, fewer moves must be left than at
// the last, by the toll and by as many as that one added. So breaks are finite, and the reshuffle ends.
type reshuffle struct {
	// limit is the last rank that it is for.
	limit schedule.Rank
	// brokenAt is how many moves were left at the last break, or 0, and breaksAt how many may be at the next.
	brokenAt, breaksAt int
	// optional is true if Direct was not stuck, and might do it too.
	optional bool
}

func newReshuffle(limit schedule.Rank) reshuffle {
	return reshuffle{limit: limit, breaksAt: math.MaxInt}
}

// replanned takes note of a new plan of so many moves.
func (r reshuffle) replanned(moves int) reshuffle {
	if r.brokenAt > 0 {
		r.breaksAt = r.brokenAt - max(moves-r.brokenAt, 0) - breakToll
	}
	return r
}

// brief is where a shelf plan takes each shelf from, and to. It never changes.
type brief struct{ starts, goals []grid.Cell }

// newBrief delivers the shelves up to a rank, and those that stand on their goals. The rest end where they are.
func newBrief(s *schedule.Schedule, limit schedule.Rank) brief {
	b := brief{starts: make([]grid.Cell, len(s.Shelves))}
	for i, shelf := range s.Shelves {
		b.starts[i] = shelf.At
	}
	b.goals = slices.Clone(b.starts)
	for i, shelf := range s.Shelves {
		for next := int32(i); !limit.Before(shelf.Rank) && next != None && b.goals[next] != s.Shelves[next].Goal; next = s.Occupant[b.goals[next]] {
			b.goals[next] = s.Shelves[next].Goal
		}
	}
	return b
}

// isFor reports whether a shelf is to end on another cell.
func (b brief) isFor(shelf int) bool {
	return shelf < len(b.starts) && b.starts[shelf] != b.goals[shelf]
}

// isStale reports whether any shelf is no longer wanted where the plan was to take it.
func (b brief) isStale(s *schedule.Schedule) bool {
	for i, shelf := range s.Shelves {
		if b.isFor(i) && shelf.Goal != b.goals[i] {
			return true
		}
	}
	return false
}

// following carries out a shelf plan, and serves other moves beside it.
type following struct {
	reshuffle
	brief
	graph release.Plan
	// aged is true once the plan has outlived a review, which may have moved a refuge into its way.
	aged bool
}

func (f *following) fork(s *schedule.Schedule) state {
	fork := *f
	fork.graph = f.graph.Fork(s)
	return &fork
}

func (f *following) want(p *Planner, recalled []int) {
	if slices.ContainsFunc(recalled, func(shelf int) bool { return f.isFor(shelf) && f.graph.Moves(int32(shelf)) }) {
		p.restart()
	}
}

func (f *following) review(p *Planner) {
	if f.aged = true; !f.graph.Review(p.forbidden) {
		p.requestShelfPlan(f.reshuffle, false)
	}
}

func (f *following) round(p *Planner, horizon schedule.Time) bool {
	s := p.schedule
	p.overhead += int64(len(s.Shelves) / shelvesInUnit)
	first, other := f.firsts(s)
	if other != None && s.Shelves[other].Before(first) && f.serveBeside(p, horizon, first) {
		return true
	}
	if other != None && f.optional && f.onlyPutsBack(s) {
		// Direct knows whether the other move needs those shelves aside too.
		p.restart()
		return true
	}
	if other != None && p.anyDue(horizon) && f.breaksFor(p, other, first.Priority) {
		f.yield(p, first.Priority)
		return true
	}
	outcome := f.graph.Round(horizon)
	p.noteAsides(f.graph.TakeAsides())
	switch {
	case outcome == schedule.Waiting:
		return other != None && f.serveBeside(p, horizon, schedule.LastRank)
	case outcome == schedule.Done:
		p.unfinished = 0
		p.restart()
	case outcome == schedule.Stuck && p.anyVisiting():
		return false
	case outcome == schedule.Stuck && f.aged:
		p.requestShelfPlan(f.reshuffle, false)
	case outcome == schedule.Stuck:
		p.giveUp(f.brief, None, "no working robot has a way to carry it")
	}
	return true
}

// firsts returns the first rank among the shelves that the plan has yet to take to their goals, and the first
// pending shelf that it will not take there, or None.
func (f *following) firsts(s *schedule.Schedule) (own schedule.Rank, other int32) {
	own, other = schedule.LastRank, None
	for i, shelf := range s.Shelves {
		planned := f.graph.Moves(int32(i)) && shelf.Goal == f.goals[i]
		switch {
		case planned && (f.isFor(i) || shelf.At != shelf.Goal) && shelf.Before(own):
			own = shelf.Rank
		case !planned && shelf.At != shelf.Goal && (other == None || shelf.Before(s.Shelves[other].Rank)):
			other = int32(i)
		}
	}
	return own, other
}

// onlyPutsBack reports whether all shelves that the plan is for have their last errands.
func (f *following) onlyPutsBack(s *schedule.Schedule) bool {
	for shelf := range s.Shelves {
		if f.isFor(shelf) && f.graph.Moves(int32(shelf)) {
			return false
		}
	}
	return true
}

// serveBeside delivers a shelf that comes before a rank, if the plan has no use for it or for its goal.
func (f *following) serveBeside(p *Planner, horizon schedule.Time, before schedule.Rank) bool {
	if !p.usesDirect() {
		return false
	}
	s := p.schedule
	shelf := p.direct.Beside(horizon, func(shelf int32) bool {
		at := s.Shelves[shelf]
		return at.Before(before) && f.graph.Allows(shelf, at.Goal)
	})
	p.noteKept()
	return shelf != None && f.graph.Follow(shelf)
}

// breaksFor reports whether the plan, which is of some priority, makes way for a shelf that cannot be served beside it.
func (f *following) breaksFor(p *Planner, shelf, priority int32) bool {
	switch left := f.graph.MovesLeft(); {
	case left == 0 || left > f.breaksAt:
		return false
	case !p.usesDirect():
		// Nothing is served beside a plan, so any new move has a claim.
		return true
	default:
		// A dig through the plan's own shelves would draw the urgent job into the same tangle.
		return p.schedule.Shelves[shelf].Priority > priority && (f.optional || left > shortPlan || !p.direct.Crosses(shelf, f.graph.Moves))
	}
}

// yield drops the plan. Direct serves what is above its priority, and then it is made again.
func (f *following) yield(p *Planner, priority int32) {
	next := f.reshuffle
	next.brokenAt = f.graph.MovesLeft()
	if !p.usesDirect() {
		p.requestShelfPlan(next, false)
		return
	}
	p.resume(schedule.Rank{Priority: priority + 1, Age: math.MaxUint64})
	p.enter(directing{next: next})
}

func (p *Planner) anyDue(horizon schedule.Time) bool {
	return slices.ContainsFunc(p.schedule.Robots, func(r schedule.Robot) bool { return r.IsFree() && r.Avail() <= horizon })
}
