package live

import (
	"math"

	"crest/planner/internal/schedule"
)

// Every new job starts the strategy again. This file keeps a stream of them from starving the shelves
// that only a shelf plan can deliver.

// A shelf is overdue after so many later moves, and so many more for each shelf that is pending.
const overdueAfter, overduePerPending = 16, 8

// findOverdue counts the new moves that may overtake each pending shelf without a higher priority,
// and reports whether one has waited so long that Direct is unlikely ever to take it.
func (p *Planner) findOverdue(earlier []Demand) (found bool) {
	s, demands := p.schedule, p.conditions.Demands
	fresh := map[int32]int{}
	for shelf, old := range earlier {
		if old.Goal != demands[shelf].Goal {
			fresh[demands[shelf].Priority]++
		}
	}
	limit := overdueAfter + overduePerPending*s.Pending()
	for shelf, old := range earlier {
		if at := s.Shelves[shelf]; old.Goal != demands[shelf].Goal {
			p.overtaken[shelf] = 0
		} else if at.At != at.Goal {
			for priority, moves := range fresh {
				if priority <= at.Priority {
					p.overtaken[shelf] += moves
				}
			}
			found = found || p.overtaken[shelf] > limit
		}
	}
	return found
}

// circuit notices when Direct digs the same shelves to and fro. Offline that costs little, but here robots do it.
type circuit struct {
	// seen are the layouts since the number of pending shelves was first as low as fewest.
	seen   map[uint64]bool
	fewest int
}

// closes reports whether committed work leaves the shelves as it did before.
func (c *circuit) closes(s *schedule.Schedule) bool {
	if pending := s.Pending(); c.seen == nil || pending < c.fewest {
		c.seen, c.fewest = map[uint64]bool{}, pending
		return false
	}
	const prime = 1099511628211
	var layout uint64
	for _, shelf := range s.Shelves {
		layout = (layout ^ uint64(shelf.At)) * prime
	}
	again := c.seen[layout]
	c.seen[layout] = true
	return again
}

// overrule asks for a shelf plan before Direct has given up. Should there be none, Direct gets its full turn.
func (p *Planner) overrule() {
	p.retire()
	p.directTried = false
	clear(p.overtaken)
	p.requestShelfPlan()
}

// postpone puts back the goals that the shelf plan was made for, if all that has changed is that there are
// new moves of no higher priority. Those then wait until the plan is over. It reports whether it did.
func (p *Planner) postpone(before []schedule.Shelf, earlier []Demand) bool {
	s, highest := p.schedule, int32(math.MinInt32)
	for shelf, was := range before {
		if was.At != was.Goal && !p.postponed[shelf] {
			highest = max(highest, was.Priority)
		}
	}
	postponed := map[int]bool{}
	for shelf, was := range before {
		now := s.Shelves[shelf]
		isNew := was.At == was.Goal || p.postponed[shelf] && earlier[shelf].Goal == p.conditions.Demands[shelf].Goal
		switch {
		case now.At != was.At || now.Fixed != was.Fixed:
			return false
		case now.Goal == was.Goal:
		case !isNew || now.Priority > highest:
			return false
		default:
			postponed[shelf] = true
		}
	}
	for shelf, was := range before {
		s.Shelves[shelf].Goal = was.Goal
	}
	p.postponed = postponed
	return true
}
