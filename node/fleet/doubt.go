package fleet

import (
	"fmt"
	"time"

	"crest/node/drive"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// freshStatus is how long a status is taken to tell where the lift is now.
const freshStatus = time.Second

// doubt closes cells on which a robot may have left a shelf unseen, so that no other is carried into it.
// The caller must update the closed cells.
func (c *Coordinator) doubt(shelf int, cells ...warehouse.Cell) {
	c.shelves[shelf].mayRest = sortedCells(append(c.shelves[shelf].mayRest, cells...))
	c.unsaved.shelves.add(shelf)
}

// endDoubt reopens those cells, once a person or a lift has shown where the shelf is.
func (c *Coordinator) endDoubt(shelf int) {
	for _, r := range c.robots {
		if r.mayHold == shelf {
			r.mayHold = live.None
			c.unsaved.robots.add(r.index)
		}
	}
	if s := &c.shelves[shelf]; len(s.mayRest) > 0 {
		s.mayRest = nil
		c.unsaved.shelves.add(shelf)
		c.updateClosed()
	}
}

// mayHaveLifted returns the shelf that an empty robot may have on its lift all the same, or None.
func (c *Coordinator) mayHaveLifted(r *robot) int {
	cleared := c.planner.Route(r.index).Cleared
	reportsDown := r.hasStatus && r.status.Lift == drive.LiftDown
	switch shelf := c.handled(r); {
	case r.load != live.None:
		return live.None
	case shelf != live.None:
		if reportsDown && c.clock.elapsed-r.statusAt <= freshStatus && r.reached < r.first+uint64(cleared) {
			return live.None
		}
		return shelf
	case r.mayHold != live.None:
		return r.mayHold
	case r.hasStatus && !reportsDown:
		return c.shelfOn(c.planner.Step(r.index, 0).Cell)
	}
	return live.None
}

// doubtMovedRobot takes account of the shelf that a robot may have dropped or taken along as a person moved it.
func (c *Coordinator) doubtMovedRobot(r *robot, to warehouse.Cell) {
	if r.load != live.None {
		for _, step := range c.clearance(r) {
			c.doubt(r.load, step.Cell)
		}
		c.doubt(r.load, r.reach...)
		return
	}
	if r.mayHold = c.mayHaveLifted(r); r.mayHold == live.None {
		return
	}
	s := &c.shelves[r.mayHold]
	c.doubt(r.mayHold, s.at, to)
	c.doubt(r.mayHold, r.reach...)
	s.stuck = fmt.Sprintf("robot %s was moved to %v and may have lifted shelf %s on %v before; say where the shelf stands", r.name, to, s.name, s.at)
	c.jobsStale = true
}

// heedLift settles what the lift of a robot that a person has moved can show. A lift that is up has its shelf.
// One that is down shows only that the robot is free: the shelf may have been set down on the way.
func (c *Coordinator) heedLift(r *robot) {
	if r.status.Epoch != r.epoch {
		return
	}
	switch up := r.status.Lift == drive.LiftUp; {
	case r.load != live.None && up && len(c.shelves[r.load].mayRest) > 0:
		c.endDoubt(r.load)
	case r.mayHold == live.None:
	case r.status.Lift == drive.LiftDown:
		r.mayHold = live.None
		c.unsaved.robots.add(r.index)
	case up && c.planner.Route(r.index).Cleared == 0 && c.checkRoomForShelf(r.mayHold, c.planner.Step(r.index, 0).Cell, r) == nil:
		s := &c.shelves[r.mayHold]
		r.load, s.holder, s.stuck = r.mayHold, r, ""
		c.endDoubt(r.load)
		c.rebuild(c.robotRecords())
	}
}
