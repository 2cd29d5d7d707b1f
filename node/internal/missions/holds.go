package missions

import (
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// HoldKind says what a hold is for. A hold is a cell where a robot may stand for ever without cutting anyone off,
// and which no shelf enters. A robot with none waits wherever the planner parks it.
type HoldKind uint8

const (
	// Home is leased for good, also while its robot is off the floor.
	Home HoldKind = iota
	// Stop is where a robot was sent. Its routes end there, and not at home.
	Stop
	// Charger is where a robot is to charge. Its routes end there, unless it has a Stop.
	Charger
)

type lease struct {
	robot ledger.RobotID
	kind  HoldKind
}

// Lease gives a robot a hold in place of any that it had of that kind, or with nil takes that away.
// The cell must be no other robot's.
func (b *Board) Lease(r ledger.RobotID, kind HoldKind, cell *warehouse.Cell) {
	if old := b.holds[lease{r, kind}]; old != nil {
		delete(b.lessees, *old)
	}
	if delete(b.holds, lease{r, kind}); cell != nil {
		own := *cell
		b.holds[lease{r, kind}] = &own
	}
	for _, kind := range []HoldKind{Home, Stop, Charger} {
		if held := b.HoldOf(r, kind); held != nil {
			b.lessees[*held] = r
		}
	}
}

// HoldOf returns a robot's hold of a kind, or nil. The caller may keep the cell, and must not change it.
func (b *Board) HoldOf(r ledger.RobotID, kind HoldKind) *warehouse.Cell {
	return b.holds[lease{r, kind}]
}

// Lessee returns the robot that has the hold on a cell, or None.
func (b *Board) Lessee(cell warehouse.Cell) ledger.RobotID {
	if r, leased := b.lessees[cell]; leased {
		return r
	}
	return ledger.None
}
