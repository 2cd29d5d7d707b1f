package missions

import (
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// HoldKind says what a hold is for, and so how long its lease lasts.
type HoldKind uint8

// Home is a hold that is leased for good, also while its robot is off the floor.
const Home HoldKind = iota

// Hold is a place where a robot may stand for ever without cutting anyone off. Every route ends on one.
type Hold struct {
	Kind HoldKind
	Cell warehouse.Cell
}

// Lease gives a hold to a robot in place of any that it had, and reports whether the hold was free.
// A new robot must have the next ID.
func (b *Board) Lease(r ledger.RobotID, hold Hold) bool {
	if lessee := b.Lessee(hold.Cell); lessee != ledger.None && lessee != r {
		return false
	}
	if int(r) == len(b.holds) {
		b.holds = append(b.holds, hold)
	}
	delete(b.lessees, b.holds[r].Cell)
	b.holds[r], b.lessees[hold.Cell] = hold, r
	return true
}

// HoldOf returns the hold on which a robot's route must end.
func (b *Board) HoldOf(r ledger.RobotID) Hold { return b.holds[r] }

// Lessee returns the robot that has the hold on a cell, or None.
func (b *Board) Lessee(cell warehouse.Cell) ledger.RobotID {
	if r, leased := b.lessees[cell]; leased {
		return r
	}
	return ledger.None
}
