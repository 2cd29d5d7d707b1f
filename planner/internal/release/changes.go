package release

// What a live caller needs to keep a shelf plan while other things change.

import (
	"maps"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// MovesLeft counts the moves of the plan that are not yet committed.
func (c *CREST) MovesLeft() int { return c.graph.Moves() }

// Moves reports whether the plan has yet to move a shelf.
func (c *CREST) Moves(shelf int32) bool { return c.graph.Left(shelf) > 0 }

// Allows reports whether a shelf may be taken to a cell by other means, without harm to the plan.
func (c *CREST) Allows(shelf int32, to grid.Cell) bool { return c.graph.MayRelocate(shelf, to) }

// Follow takes note of where a shelf now rests, and reports whether the plan allows that.
func (c *CREST) Follow(shelf int32) bool {
	at := c.Shelves[shelf].At
	if at != c.graph.At(shelf) && c.Allows(shelf, at) {
		c.graph.Relocate(shelf, at)
	}
	return at == c.graph.At(shelf)
}

// Review takes note of any change to the schedule, and reports whether the rest of the plan is still possible.
func (c *CREST) Review(forbidden []bool) bool {
	c.refused = make([][]int32, len(c.Robots))
	for shelf := range int32(len(c.Shelves)) {
		if !c.Follow(shelf) ||
			c.Moves(shelf) && slices.ContainsFunc(c.graph.Remainder(shelf).Cells, func(cell grid.Cell) bool { return forbidden[cell] }) {
			return false
		}
	}
	return true
}

// Fork returns a strategy that carries out the rest of the plan on a copy of the schedule.
func (c *CREST) Fork(s *schedule.Schedule) *CREST {
	plan := make([]shelfplan.Trajectory, len(c.Shelves))
	for shelf := range plan {
		plan[shelf] = c.graph.Remainder(int32(shelf))
	}
	clone := NewCREST(s, plan, c.options)
	clone.principal, clone.displacedFor = slices.Clone(c.principal), maps.Clone(c.displacedFor)
	return clone
}
