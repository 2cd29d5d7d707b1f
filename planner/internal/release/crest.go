package release

// Algorithm 1 of the CREST paper. One Round is one pass of its inner loop that ends in a commit.

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// Options choose the constraint-release strategies.
type Options struct{ STR, DS, GTR bool }

// CREST is a schedule.Strategy, for offline and live schedules.
type CREST struct {
	execution
	options      Options
	str, ds, gtr schedule.Attempts

	// holders are the robots that can carry on without a lift, earliest first. holder is that robot for each shelf, or None.
	holders []pair
	holder  []int

	candidates []candidate
	urgency    []schedule.Rank
	outward

	// estimated is set while the graph's times hold: from the first attempt of a round to its end.
	estimated bool
	// obstructions holds the last one of each shelf that DS and GTR were tried on.
	obstructions []obstruction

	sakes
}

// NewCREST prepares CREST. plan[i] belongs to s.Shelves[i], and starts where that will rest.
func NewCREST(s *schedule.Schedule, plan []shelfplan.Trajectory, o Options) *CREST {
	c := &CREST{execution: newExecution(s, plan), options: o}
	c.sakes = newSakes(len(plan), func(shelf int) bool { return plan[shelf].Cells[0] != plan[shelf].Cells[plan[shelf].Moves()] })
	c.grow()
	return c
}

// Attempts counts the uses of each strategy so far.
func (c *CREST) Attempts() (str, ds, gtr schedule.Attempts) { return c.str, c.ds, c.gtr }

// Round commits one errand.
func (c *CREST) Round(horizon ticks) schedule.Outcome {
	if c.Pending() == 0 || c.graph.Moves() == 0 {
		return schedule.Done
	}
	// The strategies' work counts against a live round's budget too.
	defer func(before int64) { c.Expansions += c.graph.Work() - before }(c.graph.Work())
	c.estimated = false
	c.findHolders()
	if c.carryOn(horizon) || c.assignShelf(horizon) {
		return schedule.Committed
	}
	for robot := range c.Robots {
		if c.usable(robot) && c.Robots[robot].Avail() > horizon {
			return schedule.Waiting
		}
	}
	clear(c.refused)
	if c.assignShelf(horizon) {
		return schedule.Committed
	}
	if c.graph.Moves() == 0 {
		return schedule.Done
	}
	return schedule.Stuck
}

func (c *CREST) findHolders() {
	for _, h := range c.holders {
		c.holder[h.shelf] = grid.None
	}
	c.holders = c.holders[:0]
	for robot := range c.Robots {
		if shelf := c.held(robot); shelf != grid.None {
			c.holders, c.holder[shelf] = append(c.holders, pair{robot, shelf, c.Robots[robot].Avail()}), robot
		}
	}
	slices.SortStableFunc(c.holders, func(a, b pair) int { return cmp.Compare(a.cost, b.cost) })
}

// carryOn gives the earliest robot whose shelf is released in time the next segment of that shelf.
func (c *CREST) carryOn(horizon ticks) bool {
	for _, h := range c.holders {
		if c.Robots[h.robot].Avail() > horizon {
			break
		}
		c.unblock(h.shelf)
		if c.keeps(h.robot, h.shelf) && c.start(h.robot, h.shelf) {
			return true
		}
	}
	return false
}

// keeps reports whether the robot that holds a shelf would wait for its release no longer than a switch takes.
func (c *CREST) keeps(robot int, shelf int32) bool {
	timing := c.Robots[robot].Timing
	return c.graph.Movable(shelf) && !slices.Contains(c.refused[robot], shelf) &&
		c.PassedAt(c.graph.Next(shelf)) <= c.arrival(robot)+timing.Move+patience(timing)
}

// patience is the paper's 2Δ.
func patience(timing schedule.Timing) ticks { return timing.Place + timing.Lift }

// start commits a movable shelf's segment, up to a waypoint that is constrained or released too late.
// It fails if the robot has no way, or if STR finds that the shelf need not move after all.
func (c *CREST) start(robot int, shelf int32) bool {
	if c.shorten(shelf); c.graph.Left(shelf) == 0 {
		return false
	}
	r, from := &c.Robots[robot], c.Shelves[shelf].At
	at := c.arrival(robot)
	if c.holder[shelf] != robot {
		at = max(r.Avail()+c.Distances.Between(r.End(), from)*r.Timing.Move, c.RestsFrom(shelf)) + r.Timing.Lift
	}
	c.via = append(c.via[:0], from)
	mayEnd := false
	for cell := range c.graph.Segment(shelf) {
		at += r.Timing.Move
		if !slices.Contains(c.via, cell) {
			opens := c.PassedAt(cell)
			if mayEnd && opens > at+patience(r.Timing) {
				break
			}
			at = max(at, opens)
		}
		c.via, mayEnd = append(c.via, cell), mayEnd || c.Grid.MayPlace(cell)
	}
	if !c.carry(robot, schedule.Errand{Shelf: shelf}) {
		return false
	}
	if from == c.Shelves[shelf].Goal {
		c.noteAside(c.graph, shelf, from)
	}
	return true
}
