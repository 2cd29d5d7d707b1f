package release

// When CREST tries STR, DS and GTR, and the world in which the graph estimates them.

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// obstruction is why a shelf is blocked.
type obstruction struct {
	cell     grid.Cell
	blocker  int32
	assigned bool
}

// world starts each shelf when its committed path ends, but none without a robot before the earliest is available.
type world struct {
	*CREST
	earliest ticks
}

func (w world) Start(shelf int32) ticks {
	if w.assigned(shelf) {
		return w.RestsFrom(shelf)
	}
	return max(w.RestsFrom(shelf), w.earliest)
}

func (c *CREST) assigned(shelf int32) bool { return c.holder[shelf] != grid.None }

// estimate brings the graph's times up to date, once a round.
func (c *CREST) estimate() {
	if c.estimated {
		return
	}
	earliest, move := schedule.Never, schedule.Never
	for robot := range c.Robots {
		if r := &c.Robots[robot]; c.usable(robot) {
			earliest, move = min(earliest, r.Avail()), min(move, r.Timing.Move)
		}
	}
	c.graph.Estimate(world{c, earliest}, move)
	c.estimated = true
}

// unblock tries DS and then GTR on a shelf that a robot holds, once for each obstruction.
func (c *CREST) unblock(shelf int32) {
	if !c.options.DS && !c.options.GTR || c.graph.Movable(shelf) {
		return
	}
	blocker := c.graph.Blocker(shelf)
	now := obstruction{c.graph.Next(shelf), blocker, c.assigned(blocker)}
	if c.obstructions[shelf] == now {
		return
	}
	c.obstructions[shelf] = now
	c.estimate()
	if c.options.DS && count(&c.ds, c.graph.Switch(shelf)) {
		return
	}
	if c.options.GTR {
		count(&c.gtr, c.graph.ReplanGroup(shelf, c.assigned))
	}
}

// shorten tries STR on a shelf that is about to be carried, and so counts as assigned.
func (c *CREST) shorten(shelf int32) {
	if c.options.STR {
		c.estimate()
		count(&c.str, c.graph.ReplanSingle(shelf, c.RestsFrom(shelf)))
	}
}

func count(attempts *schedule.Attempts, kept bool) bool {
	attempts.Tried++
	if kept {
		attempts.Kept++
	}
	return kept
}
