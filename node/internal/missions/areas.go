package missions

import (
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// SetArea says to which area a shelf's job sends it, or with "" to none. While its cell there is unchosen, its goal
// is only where it waits. The caller then calls Locate.
func (b *Board) SetArea(s ledger.ShelfID, area string, unchosen bool) {
	shelf := &b.shelves[s]
	if shelf.unchosen {
		b.bound[shelf.area]--
	}
	if unchosen {
		b.bound[area]++
	}
	if shelf.area != area || shelf.unchosen != unchosen {
		shelf.area, shelf.unchosen, b.changed[s], b.mayStart = area, unchosen, true, true
	}
}

// AreaOf returns what SetArea was last told of a shelf.
func (b *Board) AreaOf(s ledger.ShelfID) (area string, unchosen bool) {
	return b.shelves[s].area, b.shelves[s].unchosen
}

// IsSpare reports whether a cell could become any shelf's goal, with no job or robot the worse for it.
func (b *Board) IsSpare(floor *warehouse.Floor, cell warehouse.Cell) bool {
	return b.mayRest(floor, cell) && b.NextAt(cell) == nil
}

// MayChoose is IsSpare for a shelf that is sent to an area. Its job comes before the queued ones that are younger.
func (b *Board) MayChoose(floor *warehouse.Floor, s ledger.ShelfID, cell warehouse.Cell) bool {
	return b.mayRest(floor, cell) && ahead(b.lines[cell], b.Demand(s).Job) == nil
}

func (b *Board) mayRest(floor *warehouse.Floor, cell warehouse.Cell) bool {
	return floor.IsOpen(cell) && floor.MayPlace(cell) && b.Lessee(cell) == ledger.None
}

// Room counts, up to enough, the cells of an area that would be left for further shelves. A cell is left if its
// shelf leaves, and it is not taken.
func (b *Board) Room(floor *warehouse.Floor, area *warehouse.Area, enough int, leaves func(ledger.ShelfID) bool, taken func(warehouse.Cell) bool) int {
	free := map[warehouse.Cell]bool{}
	for cell := range area.Cells() {
		if len(free)-b.bound[area.Name] >= enough {
			break
		}
		if s := b.Claimant(cell); (s == ledger.None || b.shelves[s].unchosen || leaves(s)) && b.IsSpare(floor, cell) && !taken(cell) {
			free[cell] = true
		}
	}
	return max(len(free)-b.bound[area.Name], 0)
}
