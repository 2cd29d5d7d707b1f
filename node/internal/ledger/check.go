package ledger

import (
	"errors"
	"fmt"
	"maps"

	"crest/planner/warehouse"
)

// Check returns the invariants that do not hold. It reads the whole ledger. Together they rule out contact
// between robots that stay within their clearances.
func (l *Ledger) Check() error {
	var broken []error
	fail := func(format string, args ...any) { broken = append(broken, fmt.Errorf(format, args...)) }

	// 1. A shelf is on one robot, or rests alone on an open cell.
	resting := map[warehouse.Cell]ShelfID{}
	for s := range ShelfID(len(l.shelves)) {
		if l.shelves[s].gone {
			continue
		}
		at, carrier := l.Place(s), l.Carrier(s)
		if _, taken := resting[at]; carrier == None && (taken || !l.floor.IsOpen(at)) {
			fail("shelf %d is on %v, which is a wall or has another shelf", s, at)
		} else if carrier == None {
			resting[at] = s
		} else if l.Load(carrier) != s || len(l.Route(carrier)) == 0 {
			fail("shelf %d is on robot %d, which does not hold it", s, carrier)
		}
	}
	held := map[warehouse.Cell]bool{}
	for r := range RobotID(len(l.robots)) {
		load, clearance := l.Load(r), l.Clearance(r)
		if load != None && l.Carrier(load) != r {
			fail("robot %d holds shelf %d, which is not on it", r, load)
		}
		for i, step := range clearance {
			if _, rests := resting[step.Cell]; rests && load != None {
				// 2. No shelf rests in the clearance of a loaded robot.
				fail("loaded robot %d is cleared into the shelf on %v", r, step.Cell)
			}
			if i > 0 && step.Action != Move {
				// 3. A lift or a place ends its clearance, and is of the shelf that is there.
				if i < len(clearance)-1 || step.Action == Place && load != step.Shelf || step.Action == Lift && (load != None || l.ShelfOn(step.Cell) != step.Shelf) {
					fail("robot %d is cleared past an action on %v, or to act on a shelf that is not there", r, step.Cell)
				}
				continue
			}
			// 4. A cell is held once, by the robot that is first in its queue.
			if queue := l.queues[step.Cell]; held[step.Cell] || !l.floor.IsOpen(step.Cell) || len(queue) == 0 || queue[0] != r {
				fail("robot %d is cleared into %v, which is a wall or another robot's", r, step.Cell)
			}
			held[step.Cell] = true
		}
	}
	// 5. The indexes say what the routes and the shelves do.
	if !maps.Equal(resting, l.resting) || !l.routesMatchQueues() {
		fail("the indexes of the cells disagree with the routes or the shelves")
	}
	l.checkTurns(fail)
	return errors.Join(broken...)
}

func (l *Ledger) routesMatchQueues() bool {
	stays, lifts := map[stay]int{}, make([]int, len(l.shelves))
	for r, robot := range l.robots {
		for i, step := range robot.route {
			if i == 0 || step.Action == Move {
				stays[stay{cell: step.Cell, robot: RobotID(r)}]++
			} else if step.Action == Lift {
				lifts[step.Shelf]++
			}
		}
	}
	for cell, queue := range l.queues {
		for _, r := range queue {
			stays[stay{cell: cell, robot: r}]--
		}
	}
	agree := true
	for _, surplus := range stays {
		agree = agree && surplus == 0
	}
	for s, count := range lifts {
		agree = agree && l.shelves[s].lifts == count
	}
	return agree
}
