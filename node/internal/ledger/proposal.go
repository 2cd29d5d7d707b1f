package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"crest/planner/warehouse"
)

// A refused proposal's error wraps one of these.
var (
	// ErrStale is for a proposal that the floor has overtaken.
	ErrStale = errors.New("the proposal is stale")
	// ErrMalformed is for one that no sound planner would make.
	ErrMalformed = errors.New("the proposal is malformed")
)

// Proposal replaces the uncleared ends of some routes.
type Proposal struct {
	// Edition is the ledger's when the planner last heard from it.
	Edition uint64
	Tails   []Tail
}

// Tail is what a robot is to do after one of its steps.
type Tail struct {
	Robot RobotID
	// After is the number of the last step that stays.
	After uint64
	Steps []Visit
}

// Visit is a step with its place in its cell's order.
type Visit struct {
	Step
	// Followers is how many stays on the cell come after this Move. Unlike a count from the front, it holds while robots pass.
	Followers int
}

// Edition rises whenever the order of visits changes by anything but a proposal or a robot's passing.
func (l *Ledger) Edition() uint64 { return l.edition }

// stay is a proposed entry of a cell's queue.
type stay struct {
	cell      warehouse.Cell
	followers int
	robot     RobotID
}

// Accept takes a proposal whole, or refuses it and changes nothing. It checks the form of the routes, and that no
// clearance is touched. Whether they can be driven is judged step by step, by Clear.
func (l *Ledger) Accept(proposal Proposal) error {
	if proposal.Edition != l.edition {
		return fmt.Errorf("%w: a robot was put somewhere else since", ErrStale)
	}
	var stays []stay
	growth, seen := map[warehouse.Cell]int{}, map[RobotID]bool{}
	for _, tail := range proposal.Tails {
		if tail.Robot < 0 || int(tail.Robot) >= len(l.robots) || seen[tail.Robot] {
			return fmt.Errorf("%w: robot %d is unknown, or listed twice", ErrMalformed, tail.Robot)
		}
		if err := l.checkTail(tail); err != nil {
			return err
		}
		seen[tail.Robot] = true
		robot := &l.robots[tail.Robot]
		for _, step := range robot.route[tail.After-robot.first+1:] {
			if step.Action == Move {
				growth[step.Cell]--
			}
		}
		for _, visit := range tail.Steps {
			if visit.Action == Move {
				growth[visit.Cell]++
				stays = append(stays, stay{visit.Cell, visit.Followers, tail.Robot})
			}
		}
	}
	slices.SortFunc(stays, func(a, b stay) int {
		return cmp.Or(a.cell.Y-b.cell.Y, a.cell.X-b.cell.X, cmp.Compare(a.followers, b.followers))
	})
	if err := l.checkOrder(stays, growth); err != nil {
		return err
	}
	l.replace(proposal.Tails, stays)
	return nil
}

func (l *Ledger) checkTail(tail Tail) error {
	robot := &l.robots[tail.Robot]
	if tail.After < robot.first+uint64(robot.cleared) {
		return fmt.Errorf("%w: robot %d is cleared past step %d", ErrStale, tail.Robot, tail.After)
	}
	if tail.After-robot.first >= uint64(len(robot.route)) {
		return fmt.Errorf("%w: robot %d has no step %d", ErrMalformed, tail.Robot, tail.After)
	}
	at := robot.route[tail.After-robot.first].Cell
	for _, visit := range tail.Steps {
		if !l.follows(at, visit.Step) {
			return fmt.Errorf("%w: robot %d cannot take its step on %v from %v", ErrMalformed, tail.Robot, visit.Cell, at)
		}
		at = visit.Cell
	}
	return nil
}

// follows reports whether a robot on a cell could take a step, were nothing in its way. So no route goes against a lane.
func (l *Ledger) follows(at warehouse.Cell, step Step) bool {
	if step.Action != Move {
		return step.Action <= Place && step.Cell == at && step.Shelf >= 0 && int(step.Shelf) < len(l.shelves)
	}
	dx, dy := step.Cell.X-at.X, step.Cell.Y-at.Y
	return l.floor.IsOpen(step.Cell) && dx*dx+dy*dy == 1 && l.floor.Allows(at, step.Cell)
}

// checkOrder takes the new stays sorted by cell and place, and how much longer each queue gets.
func (l *Ledger) checkOrder(stays []stay, growth map[warehouse.Cell]int) error {
	for i, s := range stays {
		length := len(l.queues[s.cell]) + growth[s.cell]
		switch {
		case s.followers < 0 || i > 0 && stays[i-1].cell == s.cell && stays[i-1].followers == s.followers:
			return fmt.Errorf("%w: the order on %v gives robot %d no place of its own", ErrMalformed, s.cell, s.robot)
		case s.followers >= length || s.followers == length-1 && l.Holder(s.cell) != None:
			return fmt.Errorf("%w: on %v, robot %d would come before one that is there or has passed", ErrStale, s.cell, s.robot)
		}
	}
	return nil
}

func (l *Ledger) replace(tails []Tail, stays []stay) {
	for _, tail := range tails {
		l.cut(tail.Robot, int(tail.After-l.robots[tail.Robot].first)+1)
		for _, visit := range tail.Steps {
			l.extend(tail.Robot, visit.Step)
		}
	}
	for _, s := range stays {
		queue := l.queues[s.cell]
		l.queues[s.cell] = slices.Insert(queue, len(queue)-s.followers, s.robot)
	}
}

// DropPlans ends every route with its clearance, so that another planner can start from the facts.
func (l *Ledger) DropPlans() {
	for r := range RobotID(len(l.robots)) {
		l.cut(r, len(l.Clearance(r)))
	}
	l.edition++
}
