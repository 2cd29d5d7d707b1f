package fleet

import (
	"cmp"
	"iter"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// shelf is what the coordinator knows of one shelf. Its place is in the ledger, and its goal in the missions.
type shelf struct {
	name string
	// key is the Index of its record. A deleted shelf keeps its ID, and has no record.
	key     int
	deleted bool
	// blocked is the planner's reason why it cannot reach its goal.
	blocked string
	// newGoalIn is the first round that hears of its present goal.
	newGoalIn uint64
	// facing is where its front looks, and visited counts its visits to stations.
	facing  warehouse.Side
	visited int
	// turn is nil unless it may stand diagonal. It is replaced, and never changed, as records share it.
	turn *TurnRecord
	// presentedAt is the station that is making its first visit, or nil.
	presentedAt *station
	// defeated is the robot that has used up its attempts to lift it, if one has.
	defeated *robot
	// inspection is its alarm, if something may have touched it.
	inspection *Notice
}

// shelfIDs yields the shelves that are not deleted.
func (c *Coordinator) shelfIDs() iter.Seq[ledger.ShelfID] {
	return func(yield func(ledger.ShelfID) bool) {
		for s := ledger.ShelfID(0); int(s) < len(c.shelves) && (c.shelves[s].deleted || yield(s)); {
			s++
		}
	}
}

// onGoal is false while a shelf's goal is only where it waits, for a visit or for a cell of an area.
func (c *Coordinator) onGoal(s ledger.ShelfID) bool {
	return c.isInPlace(s) && !c.isUnchosen(s) && len(c.missions.Visits(s)) == 0
}

// isInPlace is false for a stuck shelf even on its goal, as nobody has seen it there.
func (c *Coordinator) isInPlace(s ledger.ShelfID) bool {
	return c.ledger.Carrier(s) == none && c.ledger.Place(s) == c.missions.Goal(s) && c.ledger.Stuck(s) == ""
}

// shelfChanged passes on what the ledger or a new goal has changed of a shelf. left are cells that it may have left.
func (c *Coordinator) shelfChanged(s ledger.ShelfID, left ...warehouse.Cell) {
	c.missions.Locate(s, c.onGoal(s))
	if c.ledger.Carrier(s) == none && c.ledger.Stuck(s) == "" && len(c.missions.Visits(s)) == 0 && c.floor.StationOn(c.ledger.Place(s)) == nil {
		c.missions.Stored(s)
	}
	if c.onGoal(s) && c.missions.UserOf(s) == nil {
		c.missions.SetArea(s, "", false)
	}
	c.tellOfStoring()
	c.repayIfBack(s)
	c.unsaved.shelves.add(s)
	for _, cell := range append(left, c.ledger.Place(s)) {
		c.liaison.news.cells[cell] = true
	}
}

// repayIfBack frees the jobs for which shelves were moved aside, or were to be, if those are on their goals to stay.
func (c *Coordinator) repayIfBack(shelves ...ledger.ShelfID) {
	for _, s := range shelves {
		if c.isInPlace(s) && !c.ledger.WillLift(s) && c.missions.Repay(s) {
			c.unsaved.shelves.add(s)
		}
	}
}

func (c *Coordinator) setGoal(s ledger.ShelfID, goal warehouse.Cell) {
	if c.missions.Goal(s) != goal {
		c.shelves[s].newGoalIn = c.liaison.rounds + 1
	}
	c.missions.SetGoal(s, goal)
	c.shelfChanged(s)
}

func (c *Coordinator) setStuck(s ledger.ShelfID, reason string) {
	if reason = cmp.Or(reason, c.doubtOfFacing(s)); c.ledger.Stuck(s) != reason {
		wasFree := c.ledger.Stuck(s) == ""
		if c.ledger.SetStuck(s, reason); wasFree {
			c.tellOfStuckShelf(s)
		}
		c.demandChanged(s)
	}
	c.shelfChanged(s)
}

// demandChanged has the next round hear what is now wanted of a shelf.
func (c *Coordinator) demandChanged(s ledger.ShelfID) {
	c.liaison.news.shelves[s], c.shelves[s].newGoalIn = true, c.liaison.rounds+1
}

// isNewToPlanner reports whether the routes were made without knowing what is now wanted of a shelf.
func (c *Coordinator) isNewToPlanner(s ledger.ShelfID) bool {
	return c.shelves[s].newGoalIn > c.liaison.lastTaken
}

// blockedReason says why a shelf that is off its goal cannot get there as things are, or is empty.
func (c *Coordinator) blockedReason(s ledger.ShelfID) string {
	switch carrier := c.ledger.Carrier(s); {
	case c.onGoal(s) || !c.record.Assembled:
		return ""
	case c.ledger.Stuck(s) != "":
		return c.ledger.Stuck(s)
	case carrier != none && c.robots[carrier].trouble != healthy:
		return "robot " + c.robots[carrier].name + " holds it, and " + c.robots[carrier].detail
	}
	if st, reason := c.nextVisit(s); reason != "" || c.isNewToPlanner(s) || st != nil && st.presented == s {
		return reason
	}
	return c.shelves[s].blocked
}

// anyShelfCanGo reports whether any shelf is off its goal, and not blocked.
func (c *Coordinator) anyShelfCanGo() bool {
	for s := range c.missions.Astray() {
		if c.blockedReason(s) == "" {
			return true
		}
	}
	return false
}
