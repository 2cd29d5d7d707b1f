package fleet

import (
	"cmp"
	"fmt"
	"slices"
	"unicode/utf8"

	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// longestName bounds robots' names and jobs' keys, in bytes.
const longestName = 256

// Pause asks every robot to stop on the next cell where it can. It is not an emergency stop.
func (c *Coordinator) Pause() { c.setPaused(true, "paused", "the fleet is paused") }

// Resume ends a pause.
func (c *Coordinator) Resume() { c.setPaused(false, "resumed", "the fleet has resumed") }

func (c *Coordinator) setPaused(paused bool, kind, message string) {
	if c.record.Paused != paused {
		c.record.Paused, c.unsaved.fleet = paused, true
		c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Message: message})
	}
}

// Close keeps robots out of cells. One that is already cleared into them is asked to stop, and may be too
// close to do so; one that stands on them may drive out.
func (c *Coordinator) Close(cells []warehouse.Cell) error {
	return c.changeClosed(cells, "cells_closed", sortedCells(slices.Concat(c.record.Closed, cells)))
}

// Reopen undoes Close. A cell that is not closed is ignored.
func (c *Coordinator) Reopen(cells []warehouse.Cell) error {
	sorted := sortedCells(slices.Clone(cells))
	return c.changeClosed(cells, "cells_reopened", slices.DeleteFunc(slices.Clone(c.record.Closed), func(cell warehouse.Cell) bool {
		_, found := slices.BinarySearchFunc(sorted, cell, compareCells)
		return found
	}))
}

func (c *Coordinator) changeClosed(named []warehouse.Cell, kind string, closed []warehouse.Cell) error {
	if len(named) == 0 {
		return refuse(Invalid, "no cell is named")
	}
	if err := c.checkCells(named); err != nil || len(closed) == len(c.record.Closed) {
		return err
	}
	c.record.Closed, c.unsaved.fleet = closed, true
	c.updateClosed()
	c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Message: fmt.Sprintf("closed cells: %d", len(closed))})
	return nil
}

func (c *Coordinator) checkCells(cells []warehouse.Cell) error {
	for _, cell := range cells {
		if !c.floor.IsOpen(cell) {
			return refuse(Invalid, "cell %v is a wall or off the floor", cell)
		}
	}
	return nil
}

func compareCells(a, b warehouse.Cell) int { return cmp.Or(a.Y-b.Y, a.X-b.X) }

func sortedCells(cells []warehouse.Cell) []warehouse.Cell {
	slices.SortFunc(cells, compareCells)
	return slices.Compact(cells)
}

func checkName(what, name string) error {
	if name == "" || len(name) > longestName || !utf8.ValidString(name) {
		return refuse(Invalid, "%s must be 1 to %d bytes of UTF-8 text", what, longestName)
	}
	return nil
}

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
	if r.seen && r.trouble == healthy && c.planner.Route(r.index).Cleared > 0 {
		return refuse(Conflict, "robot %q is moving; pause the fleet first", r.name)
	}
	return nil
}

// remove frees a robot's cells. A shelf that it held, or may have, must then be found by a person.
func (c *Coordinator) remove(r *robot) error {
	if err := c.checkStanding(r); err != nil {
		return err
	}
	records := c.robotRecords()
	for _, step := range c.clearance(r) {
		if step.Shelf == live.None || step.Action == live.Place && r.load == live.None {
			continue
		}
		s := &c.shelves[step.Shelf]
		if s.holder == r {
			s.at = records[r.index].Clearance[0].Cell
		}
		s.holder, s.stuck = nil, fmt.Sprintf("robot %s was removed while it had shelf %s; say where the shelf stands", r.name, s.name)
		c.unsaved.shelves.add(step.Shelf)
	}
	records[r.index].Clearance, r.load = nil, live.None
	if r.epoch != 0 {
		c.renumber(r)
	}
	r.health = health{}
	c.updateClosed()
	c.mustRebuild(records)
	return nil
}

// relocate makes one cell a robot's whole clearance. It gets no more until it has reported from there.
func (c *Coordinator) relocate(r *robot, cell warehouse.Cell) {
	records := c.robotRecords()
	records[r.index].Clearance = []Grant{{Cell: cell}}
	now := c.clock.elapsed
	r.health = health{soundAt: now, jammed: r.jammed, liftAlarm: r.liftAlarm}
	r.reports = reports{at: position{x: float64(cell.X), y: float64(cell.Y)}, poseAt: now, statusAt: now}
	c.unsaved.robots.add(r.index)
	c.updateClosed()
	c.mustRebuild(records)
}

// AddRobot adds a robot, which gets work once it has reported from its home.
func (c *Coordinator) AddRobot(name string, home warehouse.Cell) error {
	if err := cmp.Or(checkName("a robot's name", name), c.checkCells([]warehouse.Cell{home})); err != nil {
		return err
	}
	if c.robotByName[name] != nil {
		return refuse(Conflict, "there is already a robot %q", name)
	}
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
		grown.Shelves = append(grown.Shelves, warehouse.Shelf{Name: s.name, At: s.goal})
	}
	if err := planner.Check(grown); err != nil {
		return refuse(Invalid, "%v", err)
	}
	record := RobotRecord{Index: len(c.robots), Name: name, Home: home, Service: InService, Clearance: []Grant{{Cell: home}}}
	records := append(c.robotRecords(), record)
	if err := c.loadRobot(record.Index, record); err != nil {
		return refuse(Invalid, "%v", err)
	}
	c.unsaved.robots.add(record.Index)
	c.mustRebuild(records)
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "robot_added", Robot: name, Cell: &home, Message: fmt.Sprintf("robot %s added on %v", name, home)})
	return nil
}
