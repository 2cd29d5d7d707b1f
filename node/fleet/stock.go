package fleet

import (
	"cmp"
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// AddShelf records that a person has put a new shelf on a cell, which becomes its place.
func (c *Coordinator) AddShelf(name string, at warehouse.Cell) error {
	if err := c.checkNewShelf(name, at); err != nil {
		return err
	}
	s := c.ledger.AddShelf(at)
	c.stock(ShelfRecord{Index: c.nextKeys.shelf, Name: name, Goal: at})
	c.reportShelf(s)
	c.shelfChanged(s)
	c.tell(Notice{Kind: "shelf_added", Shelf: name, Cell: &at}, "shelf %s added on %v", name, at)
	return nil
}

func (c *Coordinator) checkNewShelf(name string, at warehouse.Cell) error {
	if err := cmp.Or(checkName("a shelf's name", name), c.checkCells([]warehouse.Cell{at}), c.checkNoHold(at)); err != nil {
		return err
	}
	if _, taken := c.shelfByName[name]; taken {
		return c.refuse(Conflict, "there is already a shelf %q", name)
	}
	if !c.floor.MayPlace(at) {
		return c.refuse(Invalid, "no shelf may be put down on cell %v", at)
	}
	return c.checkNoShelf(at)
}

// checkNoShelf refuses a cell on which a shelf is, may be, or is to be.
func (c *Coordinator) checkNoShelf(cell warehouse.Cell) error {
	if s := max(c.ledger.ShelfOn(cell), c.missions.Claimant(cell)); s != none {
		return c.refuse(Conflict, "cell %v is the place or the goal of shelf %q", cell, c.shelves[s].name)
	}
	if job := c.missions.NextAt(cell); job != nil {
		return c.refuse(Conflict, "cell %v is wanted by job %d, which is queued", cell, job.ID)
	}
	if clash := c.ledger.RoomForShelf(none, cell); clash != nil {
		return c.refuseClash(clash, cell, "loaded robot %q is on cell %v, or cleared into it; try again once it has passed")
	}
	// A shelf in doubt is stuck or carried, and so is not on its goal.
	doubted := ledger.ShelfID(none)
	for s := range c.missions.Astray() {
		if slices.Contains(c.ledger.MayRest(s), cell) {
			doubted = max(doubted, s)
		}
	}
	if doubted != none {
		return c.refuse(Conflict, "shelf %q may stand on cell %v; say where it stands first", c.shelves[doubted].name, cell)
	}
	return nil
}

// stock takes in a shelf that the ledger has, and whose goal is free.
func (c *Coordinator) stock(saved ShelfRecord) {
	c.shelfByName[saved.Name], c.nextKeys.shelf = ledger.ShelfID(len(c.shelves)), saved.Index+1
	c.shelves = append(c.shelves, shelf{name: saved.Name, key: saved.Index, inspection: saved.Inspection, facing: saved.Facing, visited: saved.Visited})
	c.missions.AddShelf(saved.Goal)
	c.heat.Add(saved.Visited, 1)
}

// reportShelf is for a shelf that has come or gone.
func (c *Coordinator) reportShelf(s ledger.ShelfID) {
	c.liaison.news.shelves[s], c.liaison.news.cells[c.ledger.Place(s)], c.liaison.news.closures = true, true, true
	c.shelves[s].newGoalIn = c.liaison.rounds + 1
	c.layoutEdition++
}

// DeleteShelf records that a person has taken a shelf off the floor. That frees its cell and its name.
func (c *Coordinator) DeleteShelf(name string) error {
	s, known := c.shelfByName[name]
	if !known {
		return c.refuse(NotFound, "there is no shelf %q", name)
	}
	if job := cmp.Or(c.missions.UserOf(s), c.missions.NextFor(s)); job != nil {
		return c.refuse(Conflict, "shelf %q is in job %d; let that end, or cancel it, first", name, job.ID)
	}
	for _, r := range c.robots {
		if c.ledger.Handles(r.id) == s || r.retry == name && r.service != Removed {
			return c.refuse(Conflict, "robot %q holds shelf %q or is about to lift it; let it be put down, or correct its position, first", r.name, name)
		}
	}
	c.endDoubt(s)
	c.reportShelf(s)
	c.ledger.RemoveShelf(s)
	c.missions.RemoveShelf(s)
	c.heat.Add(c.shelves[s].visited, -1)
	delete(c.shelfByName, name)
	c.shelves[s].deleted, c.unsaved.forgottenShelves = true, append(c.unsaved.forgottenShelves, c.shelves[s].key)
	at := c.ledger.Place(s)
	c.tell(Notice{Kind: "shelf_deleted", Shelf: name, Cell: &at}, "shelf %s deleted from %v", name, at)
	return nil
}
