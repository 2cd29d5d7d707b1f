package fleet

import (
	"cmp"
	"fmt"

	"crest/node/drive"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// CorrectRobot records that a person has moved a robot, with any shelf that it holds, to a cell.
// Its old clearance is void, and it gets a new one once it has reported from there.
// A shelf that it may have lifted is stuck until its lift proves to be up, or the shelf is corrected.
func (c *Coordinator) CorrectRobot(name string, at warehouse.Cell) error {
	r := c.robotByName[name]
	if r == nil {
		return refuse(NotFound, "there is no robot %q", name)
	}
	if r.service == Removed {
		return refuse(Conflict, "robot %q is removed; put it back in service first", name)
	}
	if err := cmp.Or(c.checkCells([]warehouse.Cell{at}), c.checkStanding(r)); err != nil {
		return err
	}
	if other := c.holderOf(at); other != nil && other != r {
		return refuse(Conflict, "robot %q is on cell %v, or cleared into it", other.name, at)
	}
	if r.load != live.None {
		if err := c.checkRoomForShelf(r.load, at, r); err != nil {
			return err
		}
	}
	c.doubtMovedRobot(r, at)
	// A robot that has no epoch yet gets one when it is seen, above the one that it then reports.
	if r.epoch != 0 {
		c.renumber(r)
	}
	c.relocate(r, at)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_corrected", Robot: name, Cell: &at, Message: fmt.Sprintf("robot %s is now on %v", name, at)})
	return nil
}

// CorrectShelf records that a shelf rests on a cell, and lets robots lift it again if it was stuck.
// A shelf of a running job carries on from there. Any other stays, unless that cell is another's goal.
func (c *Coordinator) CorrectShelf(name string, at warehouse.Cell) error {
	index, known := c.shelfByName[name]
	if !known {
		return refuse(NotFound, "there is no shelf %q", name)
	}
	s := &c.shelves[index]
	if err := cmp.Or(c.checkCells([]warehouse.Cell{at}), c.checkShelfIsDown(index), c.checkRoomForShelf(index, at, s.holder)); err != nil {
		return err
	}
	if r := s.holder; r != nil {
		r.load, r.jammed, r.liftAlarm = live.None, false, nil
		c.unsaved.robots.add(r.index)
	}
	s.at, s.holder, s.stuck, s.defeated = at, nil, "", nil
	if s.job == nil {
		c.settle([]int{index})
	}
	c.endDoubt(index)
	c.countDelivery(s)
	c.unsaved.shelves.add(index)
	c.rebuild(c.robotRecords())
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "shelf_corrected", Shelf: name, Cell: &at, Message: fmt.Sprintf("shelf %s is now on %v", name, at)})
	return nil
}

// checkShelfIsDown refuses a shelf that a robot has, or may have, on its lift.
func (c *Coordinator) checkShelfIsDown(index int) error {
	s := &c.shelves[index]
	for _, r := range c.robots {
		cleared := c.planner.Route(r.index).Cleared
		if cleared > 0 && c.planner.Step(r.index, cleared).Shelf == index || s.holder == r && r.status.Lift != drive.LiftDown {
			return refuse(Conflict, "robot %q holds shelf %q or is cleared to lift it; pause the fleet and lower its lift, or remove it, first", r.name, s.name)
		}
	}
	return nil
}

// checkRoomForShelf refuses a cell that a shelf cannot stand on, or that a loaded robot other than its carrier may enter.
func (c *Coordinator) checkRoomForShelf(index int, at warehouse.Cell, carrier *robot) error {
	if owner := c.homes()[at]; owner != nil {
		return refuse(Invalid, "cell %v is the home of robot %q, where no shelf may be", at, owner.name)
	}
	for other, s := range c.shelves {
		if other != index && s.holder == nil && s.at == at {
			return refuse(Conflict, "shelf %q rests on cell %v", s.name, at)
		}
	}
	if r := c.holderOf(at); r != nil && r != carrier && r.load != live.None {
		return refuse(Conflict, "loaded robot %q is on cell %v, or cleared into it; pause the fleet first", r.name, at)
	}
	return nil
}
