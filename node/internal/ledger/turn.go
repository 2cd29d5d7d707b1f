package ledger

import (
	"maps"
	"slices"

	"crest/planner/warehouse"
)

// A shelf that turns on the spot sweeps its cell and the four beside it. Its corners stay short of the other four
// around it: a shelf is narrower than a cell, so half its diagonal is shorter than the way to their nearest corners.
// The sweep is the shelf's and not the robot's, as a robot may be taken from under a shelf that stands diagonal.

func sweepOf(c warehouse.Cell) [5]warehouse.Cell {
	return [5]warehouse.Cell{c, c.Beside(warehouse.East), c.Beside(warehouse.North), c.Beside(warehouse.West), c.Beside(warehouse.South)}
}

// InWayOfTurn returns a cell that keeps a robot's load from turning where the robot stands, if there is one.
func (l *Ledger) InWayOfTurn(r RobotID) (warehouse.Cell, bool) {
	for i, cell := range sweepOf(l.Route(r)[0].Cell) {
		if !l.floor.IsOpen(cell) || i > 0 && l.IsClosed(cell) || l.RoomForShelf(l.Load(r), cell) != nil {
			return cell, true
		}
	}
	return warehouse.Cell{}, false
}

// BeginTurn lets a robot turn its load if that is safe, and reports whether it did. Until EndTurn no other shelf
// enters the sweep, that one is not lifted, and the robot that holds it is cleared for nothing.
func (l *Ledger) BeginTurn(r RobotID) bool {
	if l.Load(r) == None || l.Cleared(r) > 0 || l.isTurning(l.Load(r)) {
		return false
	}
	if _, obstructed := l.InWayOfTurn(r); obstructed {
		return false
	}
	l.ResumeTurn(l.Load(r), l.Route(r)[0].Cell)
	return true
}

// ResumeTurn takes a turn from a store. Check says whether that can be so.
func (l *Ledger) ResumeTurn(s ShelfID, at warehouse.Cell) {
	l.turns[s] = at
	for _, cell := range sweepOf(at) {
		l.swept[cell] = s
	}
}

// EndTurn records that a shelf is square to the grid, and will stay so.
func (l *Ledger) EndTurn(s ShelfID) {
	delete(l.turns, s)
	maps.DeleteFunc(l.swept, func(_ warehouse.Cell, by ShelfID) bool { return by == s })
}

// AnyTurning reports whether any turn has begun and not ended.
func (l *Ledger) AnyTurning() bool { return len(l.turns) > 0 }

func (l *Ledger) isTurning(s ShelfID) bool {
	_, turning := l.turns[s]
	return turning
}

// sweptByOther returns the clash of a shelf, or of a new one for None, with another's turn, or nil.
func (l *Ledger) sweptByOther(s ShelfID, cell warehouse.Cell) *Clash {
	if by, swept := l.swept[cell]; swept && by != s {
		return &Clash{Robot: None, Shelf: by, Turning: true}
	}
	return nil
}

// checkTurns is the sixth invariant: a turn has its sweep to itself, and nobody is cleared to move its shelf.
func (l *Ledger) checkTurns(fail func(format string, args ...any)) {
	for _, s := range slices.Sorted(maps.Keys(l.turns)) {
		if mover := l.Mover(s); mover != None {
			fail("robot %d is cleared to move shelf %d, which is turning", mover, s)
		}
		for _, cell := range sweepOf(l.turns[s]) {
			if by, swept := l.swept[cell]; !swept || by != s || !l.floor.IsOpen(cell) || l.RoomForShelf(s, cell) != nil {
				fail("shelf %d turns through %v, which is a wall or another shelf's", s, cell)
			}
		}
	}
}
