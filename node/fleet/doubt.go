package fleet

import (
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// freshStatus is how long a status is taken to tell where the lift is now.
const freshStatus = time.Second

// doubt closes cells on which a robot may have left a shelf unseen, so that no other is carried into it.
func (c *Coordinator) doubt(s ledger.ShelfID, cells ...warehouse.Cell) {
	c.setMayRest(s, slices.Concat(c.ledger.MayRest(s), cells))
}

func (c *Coordinator) setMayRest(s ledger.ShelfID, cells []warehouse.Cell) {
	if c.ledger.SetMayRest(s, cells) {
		c.liaison.news.closures = true
		c.unsaved.shelves.add(s)
	}
}

// endDoubt reopens those cells, once a person or a lift has shown where the shelf is.
func (c *Coordinator) endDoubt(s ledger.ShelfID) {
	if len(c.ledger.MayRest(s)) == 0 {
		return
	}
	for _, r := range c.robots {
		if r.mayHold == s {
			r.mayHold = none
			c.unsaved.robots.add(r.id)
		}
	}
	c.setMayRest(s, nil)
}

// mayHaveLifted returns the shelf that an empty robot may have on its lift all the same, or none.
func (c *Coordinator) mayHaveLifted(r *robot) ledger.ShelfID {
	reportsDown := r.HasStatus && r.Status.Lift == drive.LiftDown
	switch s := c.ledger.Handles(r.id); {
	case c.isLoaded(r):
		return none
	case s != none:
		if reportsDown && c.clock.elapsed-r.StatusAt <= freshStatus && r.Reached < r.First+uint64(c.ledger.Cleared(r.id)) {
			return none
		}
		return s
	case r.mayHold != none:
		return r.mayHold
	case r.HasStatus && !reportsDown:
		return c.ledger.ShelfOn(c.lastCell(r))
	}
	return none
}

// doubtMovedRobot takes account of the shelf that a robot may have dropped or taken along as a person moved it.
func (c *Coordinator) doubtMovedRobot(r *robot, to warehouse.Cell) {
	if load := c.ledger.Load(r.id); load != none {
		c.doubt(load, append(cellsOf(c.ledger.Clearance(r.id)), c.ledger.Reach(r.id)...)...)
		return
	}
	if r.mayHold = c.mayHaveLifted(r); r.mayHold == none {
		return
	}
	at := c.ledger.Place(r.mayHold)
	c.doubt(r.mayHold, append([]warehouse.Cell{at, to}, c.ledger.Reach(r.id)...)...)
	c.setStuck(r.mayHold, c.sprintf("robot %s was moved to %v and may have lifted shelf %s on %v before; say where the shelf stands",
		r.name, to, c.shelves[r.mayHold].name, at))
}

func cellsOf(steps []ledger.Step) []warehouse.Cell {
	cells := make([]warehouse.Cell, len(steps))
	for i, step := range steps {
		cells[i] = step.Cell
	}
	return cells
}

// heedLift settles what the lift of a robot that a person has moved can show. A lift that is up has its shelf.
// One that is down shows only that the robot is free: the shelf may have been set down on the way.
func (c *Coordinator) heedLift(r *robot) {
	if r.Status.Epoch != r.Epoch {
		return
	}
	switch up := r.Status.Lift == drive.LiftUp; {
	case c.isLoaded(r) && up:
		c.endDoubt(c.ledger.Load(r.id))
	case r.mayHold == none:
	case r.Status.Lift == drive.LiftDown:
		r.mayHold = none
		c.unsaved.robots.add(r.id)
	case up && c.checkNoHold(c.lastCell(r)) == nil && c.ledger.TakeUp(r.id, r.mayHold):
		s := r.mayHold
		r.replaced = true
		c.setStuck(s, "")
		c.endDoubt(s)
	}
}
