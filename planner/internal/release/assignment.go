package release

// The paper's ShelfAssignment.

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// candidate is a shelf of finite release time.
type candidate struct {
	at grid.Cell
	// rests is when its committed path ends, and opens the earliest arrival on its next waypoint.
	rests, opens ticks
	// handicap is what it costs to be less urgent than the most urgent candidate.
	handicap int32
}

// urgencyCost outweighs any delay. maxUrgencyRanks of it stay below forbidden.
const (
	urgencyCost     = 1 << 24
	maxUrgencyRanks = 32
)

// assignShelf matches robots to movable shelves, and commits the cheapest pair whose robot is within the horizon.
func (c *CREST) assignShelf(horizon ticks) bool {
	due := func(robot int) bool { return c.Robots[robot].Avail() <= horizon }
	for {
		c.findCandidates(horizon)
		if !slices.ContainsFunc(c.robots, due) {
			return false
		}
		pairs := c.match(c.price)
		best := slices.IndexFunc(pairs, func(p pair) bool { return due(p.robot) })
		if best < 0 {
			return false
		}
		if c.start(pairs[best].robot, pairs[best].shelf) {
			return true
		}
	}
}

// findCandidates lists the robots and shelves to match. A robot that will carry on once it is within the
// horizon is left out, and so is its shelf.
func (c *CREST) findCandidates(horizon ticks) {
	taken := func(robot int, shelf int32) bool {
		return robot != grid.None && shelf != grid.None && c.Robots[robot].Avail() > horizon && c.keeps(robot, shelf)
	}
	c.robots, c.shelves, c.candidates = c.robots[:0], c.shelves[:0], c.candidates[:0]
	for robot := range c.Robots {
		if c.usable(robot) && !taken(robot, c.held(robot)) {
			c.robots = append(c.robots, robot)
		}
	}
	for shelf := range int32(len(c.Shelves)) {
		if c.graph.Movable(shelf) && !taken(c.holder[shelf], shelf) {
			c.shelves = append(c.shelves, shelf)
			c.candidates = append(c.candidates, candidate{
				at: c.Shelves[shelf].At, rests: c.RestsFrom(shelf), opens: c.PassedAt(c.graph.Next(shelf)),
			})
		}
	}
	c.rankCandidates()
}

// rankCandidates handicaps shelves by rank. A shelf lends its own to the one that it is waiting for.
func (c *CREST) rankCandidates() {
	first, last := c.ranks(c.Schedule, c.graph)
	if !first.Before(last) {
		return
	}
	c.urgency = c.urgency[:0]
	for range c.Shelves {
		c.urgency = append(c.urgency, last)
	}
	for lender, shelf := range c.Shelves {
		if !c.lends(int32(lender)) {
			continue
		}
		for at := int32(lender); at != grid.None && c.graph.Left(at) > 0 && shelf.Before(c.urgency[at]); at = c.graph.Blocker(at) {
			c.urgency[at] = shelf.Rank
		}
	}
	for i, handicap := range handicaps(c.urgency, c.shelves) {
		c.candidates[i].handicap = handicap
	}
}

// handicaps returns, for some indexes of a list of ranks, what it costs each to come after the first of them.
func handicaps(urgency []schedule.Rank, indexes []int32) (costs []int32) {
	var levels []schedule.Rank
	for _, index := range indexes {
		levels = append(levels, urgency[index])
	}
	slices.SortFunc(levels, schedule.Rank.Compare)
	levels = slices.Compact(levels)
	for _, index := range indexes {
		level, _ := slices.BinarySearchFunc(levels, urgency[index], schedule.Rank.Compare)
		costs = append(costs, int32(min(level, maxUrgencyRanks))*urgencyCost)
	}
	return costs
}

// price is the paper's start(a, s) for each candidate.
func (c *CREST) price(robot int, costs []int32) {
	r := &c.Robots[robot]
	avail, timing, here := r.Avail(), r.Timing, c.distancesFrom(c.Schedule, r.End())
	for i, shelf := range c.candidates {
		distance := here.From(shelf.at)
		ready := max(avail+distance*timing.Move, shelf.rests) + timing.Lift
		if distance == 0 && c.holder[c.shelves[i]] == robot {
			ready = c.arrival(robot)
		}
		costs[i] = max(ready, shelf.opens-timing.Move) + shelf.handicap
		if distance >= grid.Unreachable || !c.MayTake(robot, c.shelves[i]) {
			costs[i] = forbidden
		}
	}
}

// outward has, as the field of a cell, the distances from that cell. It is nil until it is needed.
type outward struct{ reversed *grid.Distances }

// distancesFrom returns a field whose From is the distance from start. There are fewer robots than shelves,
// and only one moves on in a round, so a field for each robot costs less than one for each shelf.
func (o *outward) distancesFrom(s *schedule.Schedule, start grid.Cell) grid.Field {
	if !s.Grid.HasLanes() {
		return s.Distances.To(start)
	}
	if o.reversed == nil {
		reversed := *s.Grid
		reversed.Next = make([][4]grid.Cell, s.Grid.Size())
		for cell := range reversed.Next {
			for heading := range 4 {
				reversed.Next[cell][heading] = s.Grid.Previous(grid.Cell(cell), heading)
			}
		}
		o.reversed = grid.NewDistances(&reversed)
	}
	return o.reversed.To(start)
}
