package fleet

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

func (s Service) known() bool { return s == InService || s == OutOfService || s == Removed }

// SetService takes a robot out of service, removes it from the floor, or puts it back. A removed robot
// comes back on its home. Putting a robot in service also ends the alarm of its lift, which it tries again.
func (c *Coordinator) SetService(name string, service Service) error {
	r := c.robotByName[name]
	switch {
	case r == nil:
		return refuse(NotFound, "there is no robot %q", name)
	case !service.known():
		return refuse(Invalid, "unknown service state %q: use in, out or removed", service)
	case service == Removed && r.service != Removed:
		if err := c.checkStanding(r); err != nil {
			return err
		}
		c.remove(r)
	case service != Removed && r.service == Removed:
		home := c.missions.HoldOf(r.id).Cell
		if other := c.ledger.Holder(home); other != none {
			return refuse(Conflict, "robot %q is passing over the home %v of robot %q; try again in a moment", c.robots[other].name, home, name)
		}
		r.Epoch, r.First = 0, 0
		c.relocate(r, home)
	}
	if service == InService {
		r.jammed, r.liftAlarm = false, nil
	}
	r.service = service
	c.unsaved.robots.add(r.id)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_service", Robot: name, Message: fmt.Sprintf("robot %s: service is now %q", name, service)})
	return nil
}

// checkStanding refuses to act on a person's word about a robot that is, for all we know, driving.
func (c *Coordinator) checkStanding(r *robot) error {
	switch {
	case r.trouble != healthy || c.ledger.Cleared(r.id) == 0:
		return nil
	case r.seen:
		return refuse(Conflict, "robot %q is moving; pause the fleet first", r.name)
	}
	return refuse(Conflict, "robot %q may be moving, as it has not reported since the restart; try again in %v", r.name, c.config.SilenceTimeout)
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
	r.health = health{}
}

// AddRobot adds a robot, which gets work once it has reported from its home.
// It may take seconds on a large floor, unless ExamineRobot was used.
func (c *Coordinator) AddRobot(name string, home warehouse.Cell) error {
	if err := c.checkNewRobot(name, home); err != nil {
		return err
	}
	if err := c.verdict(c.robotExam(name, home)); err != nil {
		return err
	}
	id := c.ledger.AddRobot()
	c.ledger.PutRobot(id, home)
	c.enrol(RobotRecord{Index: int(id), Name: name, Home: home, Service: InService, Clearance: []Grant{{Cell: home}}})
	c.unsaved.robots.add(id)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_added", Robot: name, Cell: &home, Message: fmt.Sprintf("robot %s added on %v", name, home)})
	return nil
}

// checkNewRobot refuses a name or a cell that is in use.
func (c *Coordinator) checkNewRobot(name string, home warehouse.Cell) error {
	if err := cmp.Or(checkName("a robot's name", name), c.checkCells([]warehouse.Cell{home})); err != nil {
		return err
	}
	if c.robotByName[name] != nil {
		return refuse(Conflict, "there is already a robot %q", name)
	}
	if other := c.ledger.Holder(home); other != none {
		return refuse(Conflict, "robot %q is on cell %v, or cleared into it", c.robots[other].name, home)
	}
	if owner := c.missions.Lessee(home); owner != none {
		return refuse(Invalid, "cell %v is the home of robot %q", home, c.robots[owner].name)
	}
	if s := max(c.ledger.ShelfOn(home), c.missions.Claimant(home)); s != none {
		return refuse(Conflict, "cell %v is the place or the goal of shelf %q", home, c.shelves[s].name)
	}
	// A shelf in doubt is stuck or carried, and so is not on its goal.
	doubted := ledger.ShelfID(none)
	for s := range c.missions.Astray() {
		if slices.Contains(c.ledger.MayRest(s), home) {
			doubted = max(doubted, s)
		}
	}
	if doubted != none {
		return refuse(Conflict, "shelf %q may stand on cell %v; say where it stands first", c.shelves[doubted].name, home)
	}
	return nil
}
