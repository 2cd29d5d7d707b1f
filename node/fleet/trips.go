package fleet

import (
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/live"
	"crest/planner/warehouse"
)

func (c *Coordinator) isUnchosen(s ledger.ShelfID) bool {
	_, unchosen := c.missions.AreaOf(s)
	return unchosen
}

// sendToArea leaves a shelf its goal if that is in the area, and otherwise leaves the choice to the planner.
// If another shelf has just got that goal, it gets a new one to wait on.
func (c *Coordinator) sendToArea(s ledger.ShelfID, area *warehouse.Area) {
	goal := c.missions.Goal(s)
	keeps := c.missions.Claimant(goal) == s
	c.missions.SetArea(s, area.Name, !keeps || !area.Contains(goal) || !c.missions.IsSpare(c.floor, goal))
	if !keeps {
		unclaimed := func(cell warehouse.Cell) bool { return c.missions.Claimant(cell) == none }
		goal = c.nearestCell(c.ledger.Place(s), func(cell warehouse.Cell) bool { return unclaimed(cell) && area.Contains(cell) }, unclaimed)
	}
	c.setGoal(s, goal)
}

// endTrips takes the steps of a job that has ended.
func (c *Coordinator) endTrips(steps []missions.Step) {
	for _, step := range steps {
		if step.Area != "" {
			c.missions.SetArea(step.Shelf, "", false)
			c.shelfChanged(step.Shelf)
		}
	}
}

// takeChoices gives shelves the cells that the planner has chosen for them, if all of those are still to be had.
func (c *Coordinator) takeChoices(choices []live.Choice) {
	for i, choice := range choices {
		s := ledger.ShelfID(choice.Shelf)
		if !c.isShelf(s) || c.onGoal(s) || !c.missions.IsSpare(c.floor, choice.Cell) {
			return
		}
		name, _ := c.missions.AreaOf(s)
		repeats := func(other live.Choice) bool { return other.Shelf == choice.Shelf || other.Cell == choice.Cell }
		claimant := c.missions.Claimant(choice.Cell)
		leaves := func(other live.Choice) bool { return ledger.ShelfID(other.Shelf) == claimant }
		if area := c.floor.AreaNamed(name); area == nil || !area.Contains(choice.Cell) || slices.ContainsFunc(choices[:i], repeats) ||
			claimant != none && !slices.ContainsFunc(choices, leaves) {
			return
		}
	}
	for _, choice := range choices {
		s := ledger.ShelfID(choice.Shelf)
		area, _ := c.missions.AreaOf(s)
		c.missions.SetArea(s, area, false)
		c.setGoal(s, choice.Cell)
	}
}

// roughGoal is a shelf's goal or, while that is unchosen, some cell of its area.
func (c *Coordinator) roughGoal(s ledger.ShelfID) warehouse.Cell {
	if name, unchosen := c.missions.AreaOf(s); unchosen {
		parts := c.floor.AreaNamed(name).Rectangles
		return parts[len(parts)/2].Min
	}
	return c.missions.Goal(s)
}
