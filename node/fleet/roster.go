package fleet

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"crest/planner"
	"crest/planner/live"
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
		if err := c.remove(r); err != nil {
			return err
		}
	case service != Removed && r.service == Removed:
		if other := c.holderOf(r.home); other != nil {
			return refuse(Conflict, "robot %q is passing over the home %v of robot %q; try again in a moment", other.name, r.home, name)
		}
		r.epoch, r.first = 0, 0
		c.relocate(r, r.home)
	}
	if service == InService {
		r.jammed, r.liftAlarm = false, nil
	}
	r.service, c.reviewDue = service, true
	c.unsaved.robots.add(r.index)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_service", Robot: name, Message: fmt.Sprintf("robot %s: service is now %q", name, service)})
	return nil
}

// checkStanding refuses to act on a person's word about a robot that is, for all we know, driving.
func (c *Coordinator) checkStanding(r *robot) error {
	switch {
	case r.trouble != healthy || c.planner.Route(r.index).Cleared == 0:
		return nil
	case r.seen:
		return refuse(Conflict, "robot %q is moving; pause the fleet first", r.name)
	}
	return refuse(Conflict, "robot %q may be moving, as it has not reported since the restart; try again in %v", r.name, c.config.SilenceTimeout)
}

// remove frees a robot's cells. A shelf that it held, or may have, must then be found by a person,
// and until then the cells where that shelf may stand are closed.
func (c *Coordinator) remove(r *robot) error {
	if err := c.checkStanding(r); err != nil {
		return err
	}
	records, clearance := c.robotRecords(), c.clearance(r)
	if shelf := c.mayHaveLifted(r); shelf != live.None {
		c.doubt(shelf, r.reach...)
		c.loseWith(r, shelf)
	}
	for _, step := range clearance {
		if step.Shelf == live.None || step.Action == live.Place && r.load == live.None {
			continue
		}
		s := &c.shelves[step.Shelf]
		if step.Cell != clearance[0].Cell && r.load != live.None {
			c.doubt(step.Shelf, clearance[0].Cell, step.Cell)
		}
		if s.holder == r {
			c.doubt(step.Shelf, r.reach...)
			along, _ := c.locate(r)
			s.at = clearance[int(math.Round(along))].Cell
		}
		c.loseWith(r, step.Shelf)
	}
	records[r.index].Clearance, records[r.index].Load, r.load, r.mayHold = nil, "", live.None, live.None
	if r.epoch != 0 {
		c.renumber(r)
	}
	r.health = health{}
	c.updateClosed()
	c.rebuild(records)
	return nil
}

func (c *Coordinator) loseWith(r *robot, shelf int) {
	s := &c.shelves[shelf]
	s.holder, s.stuck = nil, fmt.Sprintf("robot %s was removed while it had shelf %s; say where the shelf stands", r.name, s.name)
	c.unsaved.shelves.add(shelf)
}

// relocate makes one cell a robot's whole clearance. It gets no more until it has reported from there.
func (c *Coordinator) relocate(r *robot, cell warehouse.Cell) {
	records := c.robotRecords()
	records[r.index].Clearance = []Grant{{Cell: cell}}
	now := c.clock.elapsed
	r.health = health{inHand: true, soundAt: now, freeAt: now, jammed: r.jammed, liftAlarm: r.liftAlarm}
	r.reports = reports{at: position{x: float64(cell.X), y: float64(cell.Y)}, poseAt: now, statusAt: now}
	r.cameFrom = cell
	c.unsaved.robots.add(r.index)
	c.updateClosed()
	c.rebuild(records)
}

// AddRobot adds a robot, which gets work once it has reported from its home.
func (c *Coordinator) AddRobot(name string, home warehouse.Cell) error {
	if err := cmp.Or(checkName("a robot's name", name), c.checkCells([]warehouse.Cell{home})); err != nil {
		return err
	}
	if c.robotByName[name] != nil {
		return refuse(Conflict, "there is already a robot %q", name)
	}
	if err := c.checkNewHome(name, home); err != nil {
		return err
	}
	record := RobotRecord{Index: len(c.robots), Name: name, Home: home, Service: InService, Clearance: []Grant{{Cell: home}}}
	fresh, err := c.newPlanner(append(c.robotRecords(), record))
	if err != nil {
		return refuse(Invalid, "%v", err)
	}
	if stuck := fresh.Impossible(c.goals()); stuck != live.None && c.planner.Impossible(c.goals()) == live.None {
		return refuse(Conflict, "a home on %v would leave shelf %q no way to its goal", home, c.shelves[stuck].name)
	}
	if err := c.loadRobot(record.Index, record); err != nil {
		return refuse(Invalid, "%v", err)
	}
	c.usePlanner(fresh)
	c.unsaved.robots.add(record.Index)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_added", Robot: name, Cell: &home, Message: fmt.Sprintf("robot %s added on %v", name, home)})
	return nil
}

// checkNewHome refuses a cell that is in use, or that would cut the floor as a home.
func (c *Coordinator) checkNewHome(name string, home warehouse.Cell) error {
	if other := c.holderOf(home); other != nil {
		return refuse(Conflict, "robot %q is on cell %v, or cleared into it", other.name, home)
	}
	grown := &warehouse.Scenario{Floor: c.floor}
	for _, r := range c.robots {
		grown.Robots = append(grown.Robots, warehouse.Robot{Name: r.name, At: r.home})
	}
	grown.Robots = append(grown.Robots, warehouse.Robot{Name: name, At: home})
	for _, s := range c.shelves {
		if s.at == home || s.goal == home {
			return refuse(Conflict, "cell %v is the place or the goal of shelf %q", home, s.name)
		}
		if slices.Contains(s.mayRest, home) {
			return refuse(Conflict, "shelf %q may stand on cell %v; say where it stands first", s.name, home)
		}
		grown.Shelves = append(grown.Shelves, warehouse.Shelf{Name: s.name, At: s.goal})
	}
	if err := planner.Check(grown); err != nil {
		return refuse(Invalid, "%v", err)
	}
	return nil
}
