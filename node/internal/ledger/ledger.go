// Package ledger decides who may be in each cell. It knows the order of visits and where each shelf is or may be.
//
// It trusts no planner: a step is cleared from facts alone, so a bad plan can cost progress and never a contact.
// It does not search and reads no clock, and each call costs in proportion to what it changes.
// Check states its invariants.
package ledger

import (
	"slices"

	"crest/planner/warehouse"
)

// RobotID and ShelfID count from 0 in the order of arrival. Neither is ever given to another robot or shelf.
type (
	RobotID int
	ShelfID int
)

// None is no robot, or no shelf.
const None = -1

// Action is what a step does.
type Action uint8

// A Move enters the next cell. A Lift or a Place stays on the cell of the step before it.
const (
	Move Action = iota
	Lift
	Place
)

// Step is one move or action of a route.
type Step struct {
	Cell   warehouse.Cell
	Action Action
	// Shelf is the one that is lifted or placed. It means nothing in a Move.
	Shelf ShelfID
}

type robot struct {
	// route[0] is the last confirmed step, and has the number first. It is empty for a robot off the floor.
	route []Step
	first uint64
	// cleared is the last step that the robot may start. It holds the cells of route[:cleared+1].
	cleared int
	load    ShelfID
	// reach are the cells that it may touch, having strayed.
	reach []warehouse.Cell
}

type shelf struct {
	// at is where it rests, or last rested if it has a carrier.
	at      warehouse.Cell
	carrier RobotID
	// mayRest are the cells on which it may have been left unseen.
	mayRest []warehouse.Cell
	// stuck, if set, is why it must not be lifted.
	stuck string
	// lifts counts the unconfirmed steps that lift it.
	lifts int
	// gone is true once it has left the floor.
	gone bool
}

// Ledger is the safety state of one floor.
type Ledger struct {
	floor   *warehouse.Floor
	robots  []robot
	shelves []shelf
	// queues lists for each cell the robots that will stay on it, in order, once for each stay. A holder is first.
	queues  map[warehouse.Cell][]RobotID
	resting map[warehouse.Cell]ShelfID
	// closed counts the reasons why no robot may enter a cell: an operator, a robot's reach, a shelf that may rest there.
	closed map[warehouse.Cell]int
	// shut are the cells that an operator closed, and bare those that no shelf may enter.
	shut, bare map[warehouse.Cell]bool
	// turns has the cell on which each shelf turns, and swept the shelf whose corners may reach into a cell.
	turns   map[ShelfID]warehouse.Cell
	swept   map[warehouse.Cell]ShelfID
	edition uint64
}

// Route returns a robot's last confirmed step and all that are planned after it. The caller must not change or keep it.
func (l *Ledger) Route(r RobotID) []Step { return l.robots[r].route }

// Clearance is the start of Route: the last confirmed step, and those that the robot may already be taking.
func (l *Ledger) Clearance(r RobotID) []Step {
	robot := &l.robots[r]
	return robot.route[:min(robot.cleared+1, len(robot.route))]
}

// Cleared counts the steps that a robot may take and has not confirmed.
func (l *Ledger) Cleared(r RobotID) int { return l.robots[r].cleared }

// First is the number of a robot's last confirmed step.
func (l *Ledger) First(r RobotID) uint64 { return l.robots[r].first }

// Load returns the shelf that a robot is confirmed to hold, or None.
func (l *Ledger) Load(r RobotID) ShelfID { return l.robots[r].load }

// Carrier returns the robot that is confirmed to hold a shelf, or None.
func (l *Ledger) Carrier(s ShelfID) RobotID { return l.shelves[s].carrier }

// Place returns where a shelf rests, or last rested if it has a carrier.
func (l *Ledger) Place(s ShelfID) warehouse.Cell { return l.shelves[s].at }

// WillLift reports whether any route has still to lift a shelf.
func (l *Ledger) WillLift(s ShelfID) bool { return l.shelves[s].lifts > 0 }

// ShelfOn returns the shelf that rests on a cell, or None.
func (l *Ledger) ShelfOn(cell warehouse.Cell) ShelfID {
	if s, rests := l.resting[cell]; rests {
		return s
	}
	return None
}

// Holder returns the robot whose clearance has a cell, or None.
func (l *Ledger) Holder(cell warehouse.Cell) RobotID {
	if queue := l.queues[cell]; len(queue) > 0 && visits(l.Clearance(queue[0]), cell) {
		return queue[0]
	}
	return None
}

// WaitsFor returns another robot that must leave a cell before a robot's next steps are cleared, or None.
func (l *Ledger) WaitsFor(r RobotID) RobotID {
	robot := &l.robots[r]
	for i := robot.cleared + 1; i < len(robot.route) && i <= robot.cleared+l.Stride(r, robot.cleared); i++ {
		if ahead := l.queues[robot.route[i].Cell][0]; ahead != r {
			return ahead
		}
	}
	return None
}

func visits(steps []Step, cell warehouse.Cell) bool {
	return slices.ContainsFunc(steps, func(step Step) bool { return step.Cell == cell })
}

// leave takes one of a robot's stays out of a cell's queue.
func (l *Ledger) leave(cell warehouse.Cell, at int) {
	if queue := slices.Delete(l.queues[cell], at, at+1); len(queue) > 0 {
		l.queues[cell] = queue
	} else {
		delete(l.queues, cell)
	}
}

// cut drops the steps of a route from an index on, which must not be cleared unless it is 0.
func (l *Ledger) cut(r RobotID, from int) {
	robot := &l.robots[r]
	for i, step := range robot.route[from:] {
		if step.Action == Move || from+i == 0 {
			last := len(l.queues[step.Cell]) - 1
			for l.queues[step.Cell][last] != r {
				last--
			}
			l.leave(step.Cell, last)
		} else if step.Action == Lift {
			l.shelves[step.Shelf].lifts--
		}
	}
	robot.route = robot.route[:from]
}
