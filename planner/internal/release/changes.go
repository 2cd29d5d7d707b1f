package release

// What a live caller needs to keep a shelf plan while other things change.

import (
	"maps"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// Plan is a strategy that carries out a plan for the shelves.
type Plan interface {
	schedule.Strategy
	// MovesLeft counts the moves of the plan that are not yet committed.
	MovesLeft() int
	// Moves reports whether the plan has yet to move a shelf.
	Moves(shelf int32) bool
	// Allows reports whether a shelf may be taken to a cell by other means, without harm to the plan.
	Allows(shelf int32, to grid.Cell) bool
	// Follow takes note of where a shelf now rests, and reports whether the plan allows that.
	Follow(shelf int32) bool
	// Review takes note of any change to the schedule, shelves that were added or deleted among them,
	// and reports whether the rest of the plan is still possible.
	Review(forbidden []bool) bool
	// Fork returns a strategy that carries out the rest of the plan on a copy of the schedule.
	// If a change has made the plan impossible, the fork's Review says so too.
	Fork(s *schedule.Schedule) Plan
	TakeAsides() []schedule.Aside
	// Attempts counts the uses of each of the paper's strategies so far.
	Attempts() (str, ds, gtr schedule.Attempts)
}

// MovesLeft is as in Plan.
func (c *CREST) MovesLeft() int { return c.graph.Moves() }

// Moves is as in Plan.
func (c *CREST) Moves(shelf int32) bool {
	return int(shelf) < c.graph.Shelves() && c.graph.Left(shelf) > 0
}

// Allows is as in Plan.
func (c *CREST) Allows(shelf int32, to grid.Cell) bool {
	c.grow()
	return c.graph.MayRelocate(shelf, to)
}

// Follow is as in Plan.
func (c *CREST) Follow(shelf int32) bool {
	c.grow()
	switch at := c.Shelves[shelf].At; {
	case at == c.graph.At(shelf):
	case at == grid.None:
		c.graph.Delete(shelf)
		c.forget(shelf)
	case c.graph.MayRelocate(shelf, at):
		c.graph.Relocate(shelf, at)
	default:
		return false
	}
	return true
}

// Review is as in Plan.
func (c *CREST) Review(forbidden []bool) bool {
	c.refused = make([][]int32, len(c.Robots))
	if !c.followAll() {
		return false
	}
	for shelf := range int32(len(c.Shelves)) {
		if c.Moves(shelf) && slices.ContainsFunc(c.graph.Remainder(shelf).Cells, func(cell grid.Cell) bool { return forbidden[cell] }) {
			return false
		}
	}
	return true
}

// followAll follows the deleted shelves first, as another may stand where one of them was, or was to go.
func (c *CREST) followAll() bool {
	for shelf := range int32(len(c.Shelves)) {
		if c.Shelves[shelf].At == grid.None {
			c.Follow(shelf)
		}
	}
	for shelf := range int32(len(c.Shelves)) {
		if !c.Follow(shelf) {
			return false
		}
	}
	return true
}

// grow makes room for the shelves that were appended to the schedule. They are off the floor until they are followed.
func (c *CREST) grow() {
	for c.graph.Shelves() < len(c.Shelves) {
		c.graph.Add()
		c.principal = append(c.principal, false)
	}
	for len(c.holder) < len(c.Shelves) {
		c.holder, c.obstructions = append(c.holder, grid.None), append(c.obstructions, obstruction{blocker: grid.None})
	}
}

// Fork is as in Plan.
func (c *CREST) Fork(s *schedule.Schedule) Plan {
	plan := make([]shelfplan.Trajectory, c.graph.Shelves())
	for shelf := range plan {
		plan[shelf] = c.graph.Remainder(int32(shelf))
	}
	clone := NewCREST(s, plan, c.options)
	copy(clone.principal, c.principal)
	clone.displacedFor = maps.Clone(c.displacedFor)
	clone.followAll()
	return clone
}
