package fleet

import (
	"cmp"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// CorrectRobot records that a person has moved a robot, with any shelf that it holds, to a cell.
// Its old clearance is void, and it gets a new one once it has reported from there.
// A shelf that it may have lifted is stuck until its lift proves to be up, or the shelf is corrected.
func (c *Coordinator) CorrectRobot(name string, at warehouse.Cell) error {
	r := c.robotByName[name]
	if r == nil {
		return c.refuse(NotFound, "there is no robot %q", name)
	}
	if r.service == Removed {
		return c.refuse(Conflict, "robot %q is removed; put it back in service first", name)
	}
	if err := cmp.Or(c.checkCells([]warehouse.Cell{at}), c.checkStanding(r), c.checkRoomForRobot(r, at)); err != nil {
		return err
	}
	c.doubtMovedRobot(r, at)
	// A robot that has no epoch yet gets one when it is seen, above the one that it then reports.
	if r.Epoch != 0 {
		c.renumber(r)
	}
	c.relocate(r, at)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_corrected", Robot: name, Cell: &at, Message: c.sprintf("robot %s is now on %v", name, at)})
	return nil
}

// relocate makes one cell, which has room for it, a robot's whole clearance. It gets no more until it has reported from there.
func (c *Coordinator) relocate(r *robot, cell warehouse.Cell) {
	if route := c.ledger.Route(r.id); len(route) > 0 && route[0].Cell == cell {
		c.takeBack(r)
	} else {
		c.replaceRoute(r, func() { c.ledger.PutRobot(r.id, cell) })
	}
	c.setReach(r, nil)
	now := c.clock.elapsed
	r.health = health{inHand: true, soundAt: now, freeAt: now, onLaneAt: c.clock.beat, jammed: r.jammed, liftAlarm: r.liftAlarm}
	r.Expect(cell, now)
	r.cameFrom = cell
	c.unsaved.robots.add(r.id)
}

// replaceRoute wraps a change of the ledger by which a robot's route is no longer the planner's.
func (c *Coordinator) replaceRoute(r *robot, change func()) {
	lifted := c.plannedLifts(r.id)
	change()
	r.replaced = true
	c.repayIfBack(lifted...)
}

// CorrectShelf records that a shelf rests on a cell, and lets robots lift it again if it was stuck.
// A shelf of a running job carries on from there. Any other stays, unless that cell is another's goal.
func (c *Coordinator) CorrectShelf(name string, at warehouse.Cell) error {
	s, known := c.shelfByName[name]
	if !known {
		return c.refuse(NotFound, "there is no shelf %q", name)
	}
	if err := cmp.Or(c.checkCells([]warehouse.Cell{at}), c.checkShelfIsDown(s), c.checkNoHold(at)); err != nil {
		return err
	}
	carrier, was := c.ledger.Carrier(s), c.ledger.Place(s)
	// A shelf that was moved aside, and is where it was put, must still go back.
	isNews := carrier != none || was != at || c.ledger.Stuck(s) != ""
	if clash := c.ledger.PutShelf(s, at); clash != nil {
		return c.refuseClash(clash, at, "loaded robot %q is on cell %v, or cleared into it; pause the fleet first")
	}
	if carrier != none {
		r := c.robots[carrier]
		r.jammed, r.liftAlarm, r.replaced = false, nil, true
		c.unsaved.robots.add(carrier)
	}
	c.shelves[s].defeated, c.liaison.news.shelves[s] = nil, true
	c.setStuck(s, "")
	c.shelfChanged(s, was)
	if (c.missions.JobOf(s) == nil || c.isUnchosen(s)) && isNews {
		c.settle([]ledger.ShelfID{s})
	}
	c.endDoubt(s)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "shelf_corrected", Shelf: name, Cell: &at, Message: c.sprintf("shelf %s is now on %v", name, at)})
	return nil
}

// checkShelfIsDown refuses a shelf that a robot has, or may have, on its lift.
func (c *Coordinator) checkShelfIsDown(s ledger.ShelfID) error {
	r := c.ledger.Mover(s)
	if carrier := c.ledger.Carrier(s); carrier != none && c.robots[carrier].Status.Lift != drive.LiftDown {
		r = carrier
	}
	if r == none {
		return nil
	}
	return c.refuse(Conflict, "robot %q holds shelf %q or is cleared to lift it; pause the fleet and lower its lift, or remove it, first",
		c.robots[r].name, c.shelves[s].name)
}

func (c *Coordinator) checkRoomForRobot(r *robot, at warehouse.Cell) error {
	if clash := c.ledger.RoomForRobot(r.id, at); clash != nil {
		return c.refuseClash(clash, at, "robot %q is on cell %v, or cleared into it")
	}
	if c.isLoaded(r) {
		return c.checkNoHold(at)
	}
	return nil
}

// refuseClash names what is in the way on a cell. ifRobot takes a robot's name and the cell.
func (c *Coordinator) refuseClash(clash *ledger.Clash, at warehouse.Cell, ifRobot string) error {
	if clash.Robot != none {
		return c.refuse(Conflict, ifRobot, c.robots[clash.Robot].name, at)
	}
	if clash.Turning {
		return c.refuse(Conflict, "the corners of shelf %q may reach into cell %v; let its turn end, or %s", c.shelves[clash.Shelf].name, at, adviceFacing)
	}
	return c.refuse(Conflict, "shelf %q rests on cell %v", c.shelves[clash.Shelf].name, at)
}
