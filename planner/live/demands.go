package live

import (
	"maps"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// firstJobAge puts the moves of jobs after those of none.
const firstJobAge = 1 << 63

// want changes some demands. Call it like Review, and only after one. It costs in proportion to the changes unless
// one of them recalls an errand or concerns a blocked shelf, which takes a review.
func (p *Planner) want(changes map[int]Demand) {
	s, shelves := p.schedule, slices.Sorted(maps.Keys(changes))
	if slices.ContainsFunc(shelves, func(shelf int) bool { return !p.isLocal(shelf, changes) }) {
		conditions := p.conditions
		conditions.Demands = slices.Clone(conditions.Demands)
		for _, shelf := range shelves {
			conditions.Demands[shelf] = changes[shelf]
		}
		p.Review(conditions)
		return
	}
	p.changes++
	p.overhead += int64(len(shelves))
	var recalled []int
	for _, shelf := range shelves {
		if p.recalls(shelf, changes[shelf]) {
			recalled = append(recalled, shelf)
		}
		if goal := changes[shelf].Goal; goal != p.conditions.Demands[shelf].Goal && s.Shelves[shelf].At != None {
			s.Shelves[shelf].Goal, p.retry = s.Grid.Index(goal), p.gaveUp
		}
		p.setDemand(shelf, changes[shelf])
		p.direct.Notice(int32(shelf))
	}
	p.state.want(p, recalled)
	p.stir()
}

// isLocal reports whether one of some changes leaves every route, and every shelf's reason for being blocked, as it is.
func (p *Planner) isLocal(shelf int, changes map[int]Demand) bool {
	s, was, demand := p.schedule, p.conditions.Demands[shelf], changes[shelf]
	switch {
	case demand.Stuck != was.Stuck || demand.Gone != was.Gone:
		return false
	case demand.HasRobot != was.HasRobot || demand.Robot != was.Robot:
		return false
	case s.Shelves[shelf].At == None:
		same := demand.Visit.Station == was.Visit.Station && (was.Visit.Turns || !demand.Visit.Turns)
		return demand.Gone || (same || s.Entry(p.bearerOf(shelf)) == 0) && p.isUnwanted(s.Grid.Index(demand.Goal), shelf, changes)
	case demand.waitsForVisit() != was.waitsForVisit() || demand.waitsForVisit() && demand.Goal != was.Goal:
		return false
	case demand.Goal == was.Goal:
		return true
	case demand.HasRobot:
		return false
	}
	goal := s.Grid.Index(demand.Goal)
	if p.blocked[shelf] != "" || p.forbidden[goal] || !s.Grid.MayPlace(goal) || p.regions[goal] != p.regions[s.Shelves[shelf].At] ||
		!s.Settled(int32(shelf)) && p.recalls(shelf, demand) {
		return false
	}
	return p.isUnwanted(goal, shelf, changes)
}

// isUnwanted reports whether no other shelf will have a cell as its goal. A blocked one may have been left there,
// and must then step aside.
func (p *Planner) isUnwanted(goal grid.Cell, shelf int, changes map[int]Demand) bool {
	other := int(p.direct.Wanted(goal))
	if other == None || other == shelf {
		return true
	}
	change, changed := changes[other]
	return changed && change.Goal != p.conditions.Demands[other].Goal
}

// recalls reports whether a demand makes what is planned for a shelf unwanted. A new move for a shelf that is only being
// moved aside does not: a stream of those would keep undoing the work for which it makes way.
func (p *Planner) recalls(shelf int, demand Demand) bool {
	s, was := p.schedule, p.conditions.Demands[shelf]
	if p.direct == nil || demand.Goal == was.Goal || demand.Gone || s.Shelves[shelf].At == None {
		return false
	}
	return !p.displaced[shelf] || demand.Job <= was.Job && !s.RestsOn(int32(shelf), s.Grid.Index(was.Goal))
}

// setDemand keeps a demand, and ranks its shelf if it is new.
func (p *Planner) setDemand(shelf int, demand Demand) {
	was, rank := p.conditions.Demands[shelf], &p.schedule.Shelves[shelf].Rank
	p.conditions.Demands[shelf] = demand
	if _, calls := p.callers[shelf]; calls && demand.Visit.Station == "" {
		delete(p.callers, shelf)
		p.setUnmet(shelf, "")
	} else if !calls && demand.Visit.Station != "" {
		p.callers[shelf] = 0
	}
	if p.claim(shelf, was, demand); demand.Gone {
		delete(p.displaced, shelf)
		return
	}
	if demand.Area != "" {
		p.open[shelf] = true
	}
	moved := demand.Goal != was.Goal || p.direct == nil
	if moved && p.displaced[shelf] && p.schedule.Shelves[shelf].At != None && p.schedule.Settled(int32(shelf)) && !p.followsShelfPlan() {
		delete(p.displaced, shelf)
	}
	if moved {
		p.senders[shelf] = demand.Job
	}
	if p.direct != nil && (moved || p.isSent(shelf)) {
		p.direct.SetPutBack(int32(shelf), false)
	}
	switch {
	case !moved && demand.Job == was.Job && demand.Priority == was.Priority:
	case demand.Job != 0:
		*rank = schedule.Rank{Priority: demand.Priority, Age: firstJobAge | demand.Job}
	case moved || was.Job != 0:
		*rank = schedule.Rank{Priority: demand.Priority, Age: p.changes}
	default:
		rank.Priority = demand.Priority
	}
}

// claim keeps the index of the demanded goals. Shelves may exchange theirs one call at a time.
func (p *Planner) claim(shelf int, was, now Demand) {
	g := p.schedule.Grid
	if p.demanded.Get(g.Index(was.Goal)) == int32(shelf) {
		p.demanded.Set(g.Index(was.Goal), None)
	}
	if !now.Gone {
		p.demanded.Set(g.Index(now.Goal), int32(shelf))
	}
}
