package live

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// round commits a few errands, for visits or by the strategy in charge, whichever has the first claim on a robot.
// It reports whether another round may have more to do.
func (p *Planner) round(horizon schedule.Time) bool {
	if p.direct == nil || p.awaitsShelfPlan() {
		return false
	}
	if p.astir && p.tendQueues() {
		return true
	}
	p.findJam(horizon)
	callers := p.fetchable()
	if p.giveBackgroundItsShare(horizon) {
		return true
	}
	first, _ := p.direct.Front()
	strategyFirst := p.state != idle{} && len(callers) > 0 && first.Before(p.conditions.Demands[callers[0]].Visit.rank())
	if strategyFirst && p.jammed && !p.followsShelfPlan() {
		// Later visits must not keep up the jam for which an earlier move waits.
		callers = nil
	}
	if strategyFirst && p.strategyRound(horizon) || p.fetch(callers, horizon) || !strategyFirst && p.strategyRound(horizon) {
		return true
	}
	if p.standBy(horizon) {
		return true
	}
	// Time alone helps only those that wait for a robot to finish, or for a jam to clear.
	isBusy := func(r schedule.Robot) bool { return r.IsFree() && r.Avail() > horizon }
	p.astir = p.astir && (p.jammed || len(callers) > 0 && slices.ContainsFunc(p.schedule.Robots, isBusy))
	return false
}

func (p *Planner) strategyRound(horizon schedule.Time) bool {
	if first, _ := p.direct.Front(); len(p.callers) > 0 && p.rationsBackground() && first.Priority == BackgroundPriority {
		return p.giveBackgroundAnIdleRobot()
	}
	// A shelf plan's robots wait for each other by design, and the errand that is kept back may be the one that they need.
	if _, directs := p.state.(directing); directs && p.jammed && p.direct.Pending() > 0 && !p.hasFewUrgentMoves() {
		return false
	}
	more := p.state.round(p, horizon)
	if more {
		p.stir()
	}
	return more
}

// fetchable lists in their order the shelves for which a robot could be sent now, and says of the others what blocks them.
func (p *Planner) fetchable() []int {
	if !p.astir {
		return nil
	}
	p.overhead += int64(len(p.callers))
	plan, follows := p.state.(*following)
	shelves := slices.DeleteFunc(slices.Collect(maps.Keys(p.callers)), func(shelf int) bool {
		at, st := p.schedule.Shelves[shelf], p.named[p.conditions.Demands[shelf].Visit.Station]
		if at.At == None || p.vain[shelf] {
			return true
		}
		reason := p.whyNotFetched(shelf, st)
		p.setUnmet(shelf, reason)
		return at.Fixed || reason != "" || !p.admits(st) || p.isBehindJam(st) || follows && plan.graph.Moves(int32(shelf))
	})
	slices.SortFunc(shelves, func(a, b int) int {
		return cmp.Or(p.conditions.Demands[a].Visit.rank().Compare(p.conditions.Demands[b].Visit.rank()), a-b)
	})
	return shelves
}

func (p *Planner) whyNotFetched(shelf int, st *station) string {
	if st == nil {
		return ""
	}
	for robot := range p.schedule.Robots {
		if p.mayFetch(robot, shelf) && !p.isHeldUp(robot) && slices.Contains(p.roadsOf(robot), p.roads[p.schedule.Shelves[shelf].At]) {
			return st.reason
		}
	}
	if p.conditions.Demands[shelf].Visit.Faced {
		return cmp.Or(p.whyRobotCannot(shelf), "its visit asks for a face, and no robot at work that could take it can turn a shelf")
	}
	return cmp.Or(p.whyRobotCannot(shelf), "no working robot can reach it")
}

func (p *Planner) mayFetch(robot, shelf int) bool {
	demand := &p.conditions.Demands[shelf]
	return (!demand.HasRobot || demand.Robot == robot) && (!demand.Visit.Faced || p.canTurn[robot])
}

// fetch sends a robot for one of some shelves, which are in their order. Within the slack it takes the pair that is
// soonest under way.
func (p *Planner) fetch(callers []int, horizon schedule.Time) bool {
	s := p.schedule
	for robot := range s.Robots {
		// One that was withdrawn on its way goes on, and spares a place and a lift.
		if r := &s.Robots[robot]; len(callers) > 0 && r.IsFree() && r.Route[r.Work].Kind == schedule.Place {
			shelf := r.Route[r.Work].Shelf
			if slices.Contains(callers, int(shelf)) && s.StillHolds(robot, shelf) && p.mayFetch(robot, int(shelf)) && p.take(robot, int(shelf)) {
				return true
			}
		}
	}
	for len(callers) > 0 {
		rivals := p.rivals(callers)
		if robot, index := p.soonestPair(rivals, horizon); robot != None {
			if p.take(robot, rivals[index]) {
				for _, overtaken := range rivals[:index] {
					p.callers[overtaken]++
				}
			} else {
				p.vain[rivals[index]] = true
				p.setUnmet(rivals[index], fmt.Sprintf("no way was found for it to station %s", p.conditions.Demands[rivals[index]].Visit.Station))
			}
			return true
		}
		callers = callers[len(rivals):]
	}
	return false
}

// rivals returns the first of some shelves, with those that may be taken in its place.
func (p *Planner) rivals(callers []int) []int {
	slack, count := max(16, 2*len(p.schedule.Robots)), 1
	priority := func(i int) int32 { return p.conditions.Demands[callers[i]].Visit.Priority }
	for p.callers[callers[0]] < slack && count < min(len(callers), slack) && priority(count) == priority(0) {
		count++
	}
	return callers[:count]
}

// soonestPair returns a robot that is due and the index of a shelf, or None.
func (p *Planner) soonestPair(shelves []int, horizon schedule.Time) (robot, index int) {
	s, soonest := p.schedule, int64(math.MaxInt64)
	robot = None
	for candidate := range s.Robots {
		r := &s.Robots[candidate]
		if !r.IsFree() || r.Avail() > horizon {
			continue
		}
		roads := p.roadsOf(candidate)
		for i, shelf := range shelves {
			at := s.Shelves[shelf].At
			if !p.mayFetch(candidate, shelf) || !slices.Contains(roads, p.roads[at]) {
				continue
			}
			trip := int64(min(s.Distances.To(at).From(r.End()), grid.Unreachable)) * int64(r.Timing.Move)
			if lift := max(int64(max(r.Avail(), 0))+trip, int64(s.RestsFrom(int32(shelf)))); lift < soonest {
				robot, index, soonest = candidate, i, lift
			}
		}
		p.overhead += int64(len(shelves) / shelvesInUnit)
	}
	return robot, index
}

// take commits a shelf's way to its station, with a dig if it needs one.
func (p *Planner) take(robot, shelf int) bool {
	s := p.schedule
	st, at := p.named[p.conditions.Demands[shelf].Visit.Station], s.Shelves[shelf].At
	if slices.ContainsFunc(st.entrances, func(c grid.Cell) bool { return c == at || p.direct.HasWay(at, c) }) {
		return p.sendIn(robot, shelf)
	}
	// A shelf plan that is being followed has no room for a dig.
	if p.followsShelfPlan() || !p.direct.Uncover(int32(shelf), st.entrances, func() bool { return p.commitEntry(robot, shelf) }) {
		return false
	}
	p.noteAsides(p.direct.TakeAsides())
	p.tellStrategy()
	return true
}

func (p *Planner) sendIn(robot, shelf int) bool {
	if !p.commitEntry(robot, shelf) {
		return false
	}
	p.direct.Notice(int32(shelf))
	p.tellStrategy()
	return true
}

func (p *Planner) commitEntry(robot, shelf int) bool {
	s, visit := p.schedule, p.conditions.Demands[shelf].Visit
	turned := s.Robots[robot].Turns
	if s.Robots[robot].Turns = visit.Turns; !s.Enter(robot, int32(shelf), p.named[visit.Station].Station) {
		s.Robots[robot].Turns = turned
		return false
	}
	// What a dig moves aside for it goes back in the visit's turn.
	s.Shelves[shelf].Goal, s.Shelves[shelf].Rank, p.callers[shelf] = None, visit.rank(), 0
	delete(p.displaced, shelf)
	p.setUnmet(shelf, "")
	return true
}
