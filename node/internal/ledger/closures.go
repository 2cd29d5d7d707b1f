package ledger

import (
	"cmp"
	"maps"
	"slices"

	"crest/planner/warehouse"
)

// This file holds what keeps robots out of cells and away from shelves. None of it takes a clearance back.

// IsClosed reports whether no robot may be cleared into a cell.
func (l *Ledger) IsClosed(cell warehouse.Cell) bool { return l.closed[cell] > 0 }

// AnyClosed reports whether any cell is closed.
func (l *Ledger) AnyClosed() bool { return len(l.closed) > 0 }

// Closed lists the cells that are closed for any reason, leaving out the reach of some robots.
func (l *Ledger) Closed(without ...RobotID) []warehouse.Cell {
	reasons := maps.Clone(l.closed)
	for _, r := range without {
		count(reasons, l.robots[r].reach, -1)
	}
	return sorted(slices.Collect(maps.Keys(reasons)))
}

// Shut lists the cells that an operator has closed.
func (l *Ledger) Shut() []warehouse.Cell { return sorted(slices.Collect(maps.Keys(l.shut))) }

// SetShut closes or reopens cells on an operator's word. It returns those that changed, and how many are now shut.
func (l *Ledger) SetShut(cells []warehouse.Cell, shut bool) (changed []warehouse.Cell, total int) {
	for i, cell := range cells {
		switch {
		case l.shut[cell] == shut:
			continue
		case shut:
			l.shut[cell] = true
			count(l.closed, cells[i:i+1], 1)
		default:
			delete(l.shut, cell)
			count(l.closed, cells[i:i+1], -1)
		}
		changed = append(changed, cell)
	}
	return changed, len(l.shut)
}

// Reach returns the cells that a strayed robot may touch. The caller may keep the list, and must not change it.
func (l *Ledger) Reach(r RobotID) []warehouse.Cell { return l.robots[r].reach }

// SetReach closes those cells in place of the earlier ones, and reports whether they differ.
func (l *Ledger) SetReach(r RobotID, cells []warehouse.Cell) bool {
	return l.closeInstead(&l.robots[r].reach, cells)
}

// MayRest returns the cells on which a shelf may have been left unseen. The caller may keep the list, and must not change it.
func (l *Ledger) MayRest(s ShelfID) []warehouse.Cell { return l.shelves[s].mayRest }

// SetMayRest closes those cells in place of the earlier ones, and reports whether they differ.
func (l *Ledger) SetMayRest(s ShelfID, cells []warehouse.Cell) bool {
	return l.closeInstead(&l.shelves[s].mayRest, cells)
}

func (l *Ledger) closeInstead(old *[]warehouse.Cell, cells []warehouse.Cell) bool {
	if cells = sorted(slices.Clone(cells)); slices.Equal(*old, cells) {
		return false
	}
	count(l.closed, *old, -1)
	count(l.closed, cells, 1)
	*old = cells
	return true
}

// Stuck says why a shelf must not be lifted, or is empty.
func (l *Ledger) Stuck(s ShelfID) string { return l.shelves[s].stuck }

// SetStuck forbids lifting a shelf, or with no reason allows it again.
func (l *Ledger) SetStuck(s ShelfID, reason string) { l.shelves[s].stuck = reason }

// SetBare keeps loaded robots out of a cell, or lets them in again.
func (l *Ledger) SetBare(cell warehouse.Cell, bare bool) {
	if l.bare[cell] = bare; !bare {
		delete(l.bare, cell)
	}
}

func count(reasons map[warehouse.Cell]int, cells []warehouse.Cell, change int) {
	for _, cell := range cells {
		if reasons[cell] += change; reasons[cell] == 0 {
			delete(reasons, cell)
		}
	}
}

func sorted(cells []warehouse.Cell) []warehouse.Cell {
	slices.SortFunc(cells, func(a, b warehouse.Cell) int { return cmp.Or(a.Y-b.Y, a.X-b.X) })
	return slices.Compact(cells)
}
