package ledger

import (
	"fmt"
	"slices"

	"crest/planner/warehouse"
)

// This file takes facts from a store or from a person. Each is refused if it would break an invariant.

// Standing is a robot as a store has it.
type Standing struct {
	// Clearance starts with the last confirmed step. It is empty for a robot off the floor.
	Clearance []Step
	Load      ShelfID
}

// New returns a ledger of robots and of the shelves' places, which are numbered as they are given.
func New(floor *warehouse.Floor, robots []Standing, shelves []warehouse.Cell) (*Ledger, error) {
	l := &Ledger{
		floor: floor, queues: map[warehouse.Cell][]RobotID{}, resting: make(map[warehouse.Cell]ShelfID, len(shelves)),
		closed: map[warehouse.Cell]int{}, shut: map[warehouse.Cell]bool{}, bare: map[warehouse.Cell]bool{},
		turns: map[ShelfID]warehouse.Cell{}, swept: map[warehouse.Cell]ShelfID{},
	}
	for _, at := range shelves {
		l.shelves = append(l.shelves, shelf{at: at, carrier: None})
	}
	for _, given := range robots {
		if err := l.load(l.AddRobot(), given); err != nil {
			return nil, err
		}
	}
	for s, shelf := range l.shelves {
		if shelf.carrier == None {
			l.resting[shelf.at] = ShelfID(s)
		}
	}
	return l, l.Check()
}

func (l *Ledger) load(r RobotID, given Standing) error {
	robot := &l.robots[r]
	for i, step := range given.Clearance {
		if i == 0 {
			step = Step{Cell: step.Cell}
		} else if !l.follows(given.Clearance[i-1].Cell, step) {
			return fmt.Errorf("the clearance of robot %d breaks at %v", r, step.Cell)
		}
		if l.extend(r, step); step.Action == Move {
			l.queues[step.Cell] = append(l.queues[step.Cell], r)
		}
		robot.cleared = i
	}
	if robot.load = given.Load; given.Load != None {
		l.shelves[given.Load].carrier = r
	}
	return nil
}

// AddRobot adds a robot that is off the floor.
func (l *Ledger) AddRobot() RobotID {
	l.robots = append(l.robots, robot{load: None})
	return RobotID(len(l.robots) - 1)
}

// AddShelf adds a shelf on a cell that has room for it.
func (l *Ledger) AddShelf(at warehouse.Cell) ShelfID {
	l.shelves, l.resting[at] = append(l.shelves, shelf{at: at, carrier: None}), ShelfID(len(l.shelves))
	return l.resting[at]
}

// RemoveShelf takes a shelf that no robot Handles off the floor for good. No lift of it is cleared afterwards.
func (l *Ledger) RemoveShelf(s ShelfID) {
	delete(l.resting, l.shelves[s].at)
	l.shelves[s].gone = true
	l.EndTurn(s)
}

// Clash is why a fact was refused: a robot or a shelf is in its way. The other of the two is None.
type Clash struct {
	Robot RobotID
	Shelf ShelfID
	// Turning is true if it is the corners of that shelf, as it turns.
	Turning bool
}

// RoomForRobot returns what keeps a robot, with any load, from being put on an open cell, or nil.
func (l *Ledger) RoomForRobot(r RobotID, cell warehouse.Cell) *Clash {
	if holder := l.Holder(cell); holder != None && holder != r {
		return &Clash{Robot: holder, Shelf: None}
	}
	if l.Load(r) == None {
		return nil
	}
	return l.RoomForShelf(l.Load(r), cell)
}

// PutRobot makes one cell a robot's whole route. It goes ahead of all who were to come there.
func (l *Ledger) PutRobot(r RobotID, cell warehouse.Cell) *Clash {
	if clash := l.RoomForRobot(r, cell); clash != nil {
		return clash
	}
	l.uproot(r)
	l.extend(r, Step{Cell: cell})
	l.queues[cell] = slices.Insert(l.queues[cell], 0, r)
	return nil
}

// RemoveRobot takes a robot off the floor. Any load is left on the cell of the cleared step with the given index.
func (l *Ledger) RemoveRobot(r RobotID, leftAt int) {
	if load := l.Load(r); load != None {
		l.rest(load, l.Clearance(r)[leftAt].Cell)
	}
	l.uproot(r)
}

func (l *Ledger) uproot(r RobotID) {
	l.cut(r, 0)
	l.robots[r].cleared = 0
	l.edition++
}

// Handles returns the shelf that a robot holds or is cleared to lift, or None.
func (l *Ledger) Handles(r RobotID) ShelfID {
	if robot := &l.robots[r]; robot.cleared > 0 && robot.route[robot.cleared].Action == Lift {
		return robot.route[robot.cleared].Shelf
	}
	return l.Load(r)
}

// Mover returns the robot that is cleared to lift, carry or place a shelf, or None.
func (l *Ledger) Mover(s ShelfID) RobotID {
	r := l.Carrier(s)
	if r == None {
		r = l.Holder(l.Place(s))
	}
	if r == None || l.Cleared(r) == 0 || l.Handles(r) != s {
		return None
	}
	return r
}

// RoomForShelf returns what keeps a shelf from an open cell, or nil: another shelf, a robot with another load, or another's turn.
func (l *Ledger) RoomForShelf(s ShelfID, cell warehouse.Cell) *Clash {
	if resting := l.ShelfOn(cell); resting != None && resting != s {
		return &Clash{Robot: None, Shelf: resting}
	}
	if holder := l.Holder(cell); holder != None && l.Load(holder) != None && l.Load(holder) != s {
		return &Clash{Robot: holder, Shelf: None}
	}
	return l.sweptByOther(s, cell)
}

// PutShelf records that a shelf rests on a cell, whoever was thought to hold it.
func (l *Ledger) PutShelf(s ShelfID, cell warehouse.Cell) *Clash {
	if mover := l.Mover(s); mover != None {
		return &Clash{Robot: mover, Shelf: None}
	}
	if clash := l.RoomForShelf(s, cell); clash != nil {
		return clash
	}
	l.rest(s, cell)
	return nil
}

// TakeUp records that an empty robot with no cleared step proves to hold a shelf, if that can be so.
func (l *Ledger) TakeUp(r RobotID, s ShelfID) bool {
	possible := l.Cleared(r) == 0 && l.Load(r) == None && l.Carrier(s) == None && l.Mover(s) == None &&
		l.RoomForShelf(s, l.Route(r)[0].Cell) == nil
	if possible {
		l.raise(r, s)
	}
	return possible
}

func (l *Ledger) raise(r RobotID, s ShelfID) {
	delete(l.resting, l.shelves[s].at)
	l.robots[r].load, l.shelves[s].carrier = s, r
}

func (l *Ledger) rest(s ShelfID, cell warehouse.Cell) {
	shelf := &l.shelves[s]
	if shelf.carrier == None {
		delete(l.resting, shelf.at)
	} else {
		l.robots[shelf.carrier].load = None
	}
	shelf.at, shelf.carrier, l.resting[cell] = cell, None, s
}
