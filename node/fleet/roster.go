package fleet

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/link"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

func (s Service) known() bool { return s == InService || s == OutOfService || s == Removed }

// SetService takes a robot out of service, removes it from the floor, or puts it back. A removed robot
// comes back on its home or, with none, near where it started. One that was sent somewhere is called back.
// Putting a robot in service also ends the alarm of its lift, which it tries again.
func (c *Coordinator) SetService(name string, service Service) error {
	r := c.robotByName[name]
	switch {
	case r == nil:
		return c.refuse(NotFound, "there is no robot %q", name)
	case !service.known():
		return c.refuse(Invalid, "unknown service state %q: use in, out or removed", service)
	case service == Removed && r.service != Removed:
		if err := c.checkStanding(r); err != nil {
			return err
		}
		c.remove(r)
	case service != Removed && r.service == Removed:
		home := c.entryOf(r)
		if c.homeOf(r) == nil {
			// Another may be parked there for good.
			home, _ = missions.Nearest(c.floor, home, c.floor.IsOpen, func(cell warehouse.Cell) bool { return c.ledger.Holder(cell) == none })
		}
		if other := c.ledger.Holder(home); other != none {
			return c.refuse(Conflict, "robot %q is passing over the home %v of robot %q; try again in a moment", c.robots[other].name, home, name)
		}
		r.Epoch, r.First = 0, 0
		c.relocate(r, home)
	}
	if service == InService {
		r.jammed, r.liftAlarm, r.turnAlarm, r.power.benched = false, nil, nil, false
	}
	r.service = service
	c.lease(r, missions.Stop, nil)
	c.unsaved.robots.add(r.id)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_service", Robot: name, Message: fmt.Sprintf("robot %s: service is now %q", name, service)})
	return nil
}

// checkStanding refuses to act on a person's word about a robot that is, for all we know, driving.
func (c *Coordinator) checkStanding(r *robot) error {
	switch {
	case r.trouble != healthy || c.clearedWaypoints(r) == 0:
		return nil
	case r.seen:
		return c.refuse(Conflict, "robot %q is moving; pause the fleet first", r.name)
	}
	return c.refuse(Conflict, "robot %q may be moving, as it has not reported since the restart; try again in %v", r.name, c.config.SilenceTimeout)
}

// remove frees a robot's cells. A shelf that it held, or may have, must then be found by a person,
// and until then the cells where that shelf may stand are closed.
func (c *Coordinator) remove(r *robot) {
	suspect, handled := c.mayHaveLifted(r), c.ledger.Handles(r.id)
	cells := slices.Compact(cellsOf(c.ledger.Clearance(r.id)))
	if suspect != none {
		c.doubt(suspect, c.ledger.Reach(r.id)...)
	}
	if c.isLoaded(r) {
		if len(cells) > 1 {
			c.doubt(handled, cells...)
		}
		c.doubt(handled, c.ledger.Reach(r.id)...)
	}
	along, _ := c.locate(r)
	c.replaceRoute(r, func() {
		c.ledger.RemoveRobot(r.id, int(math.Round(along)))
		for _, s := range []ledger.ShelfID{suspect, handled} {
			if s != none {
				c.setStuck(s, fmt.Sprintf("robot %s was removed while it had shelf %s; say where the shelf stands", r.name, c.shelves[s].name))
			}
		}
	})
	if r.mayHold = none; r.Epoch != 0 {
		c.renumber(r)
	}
	c.setReach(r, nil)
	c.forgetBattery(r)
	r.health, r.power = health{}, power{}
}

// AddRobot adds a robot, which gets work once it has reported from its home.
// It may take seconds on a large floor, unless ExamineRobot was used.
func (c *Coordinator) AddRobot(name string, home warehouse.Cell) error {
	return c.AddRobotAt(name, home, &home)
}

// AddRobotAt adds a robot, which gets work once it has reported from a cell. With nil for a home it parks or,
// on a floor with no parking, has that cell as its home. It is as slow as AddRobot, unless ExamineRobotAt was used.
func (c *Coordinator) AddRobotAt(name string, at warehouse.Cell, home *warehouse.Cell) error {
	return c.AddVehicle(name, at, home, warehouse.Vehicle{})
}

// AddVehicle is AddRobotAt for a robot that may speak VDA 5050.
func (c *Coordinator) AddVehicle(name string, at warehouse.Cell, home *warehouse.Cell, vehicle warehouse.Vehicle) error {
	if err := warehouse.CheckVehicle(vehicle); err != nil {
		return c.refuse(Invalid, "%v", err)
	}
	for _, other := range c.robots {
		if vehicle.VDA5050 != "" && other.vehicle.VDA5050 == vehicle.VDA5050 && !other.deleted {
			return c.refuse(Conflict, "robot %q is already the vehicle %q", other.name, vehicle.VDA5050)
		}
	}
	arrival := c.arrivalOf(name, at, home)
	if err := c.judgeHold(arrival); err != nil {
		return err
	}
	c.ledger.PutRobot(c.ledger.AddRobot(), at)
	r := c.enrol(RobotRecord{
		Index: c.nextKeys.robot, Name: name, Home: *cmp.Or(arrival.cell, &at), Parks: arrival.cell == nil, Service: InService, Clearance: []Grant{{Cell: at}},
		Vehicle: vehicle,
	})
	c.layoutEdition++
	c.unsaved.robots.add(r.id)
	c.tell(Notice{Kind: "robot_added", Robot: name, Cell: &at}, "robot %s added on %v", name, at)
	return nil
}

func (c *Coordinator) arrivalOf(name string, at warehouse.Cell, home *warehouse.Cell) holdChange {
	if home == nil && !c.floor.HasParking() {
		home = &at
	}
	return holdChange{name, &at, missions.Home, home}
}

// checkNewRobot refuses a name or a cell that is in use.
func (c *Coordinator) checkNewRobot(name string, at warehouse.Cell) error {
	if err := cmp.Or(checkName("a robot's name", name), c.checkCells([]warehouse.Cell{at})); err != nil {
		return err
	}
	if c.robotByName[name] != nil {
		return c.refuse(Conflict, "there is already a robot %q", name)
	}
	if other := c.ledger.Holder(at); other != none {
		return c.refuse(Conflict, "robot %q is on cell %v, or cleared into it", c.robots[other].name, at)
	}
	return nil
}

// DeleteRobot forgets a robot that is removed. That frees its name and its home.
func (c *Coordinator) DeleteRobot(name string) error {
	r := c.robotByName[name]
	switch {
	case r == nil:
		return c.refuse(NotFound, "there is no robot %q", name)
	case r.service != Removed:
		return c.refuse(Conflict, "robot %q may still be on the floor; take it off, and mark it as removed, first", name)
	}
	for _, job := range c.missions.Jobs() {
		if job.Robot == name && (job.State == missions.Running || job.State == missions.Queued) {
			return c.refuse(Conflict, "job %d names robot %q; cancel that job first", job.ID, name)
		}
	}
	for s := range c.shelfIDs() {
		if c.shelves[s].defeated == r {
			c.shelves[s].defeated = nil
			c.unsaved.shelves.add(s)
		}
	}
	c.lease(r, missions.Home, nil)
	r.Link = link.New(&c.site, 0, 0, r.entry, c.clock.elapsed)
	r.deleted, r.inspection, c.unsaved.forgottenRobots = true, nil, append(c.unsaved.forgottenRobots, r.key)
	delete(c.robotByName, name)
	c.layoutEdition++
	c.tell(Notice{Kind: "robot_deleted", Robot: name}, "robot %s deleted", name)
	return nil
}
