package direct

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
)

// patience is how many digs may pass without the number of pending shelves reaching a new low.
// Every other round lowers that number, so the strategy always ends.
const patience = 24

// digSurvey is how many cells the searches for trenches may visit before the cheapest so far is dug.
const digSurvey = 10_000

// trench is a way to clear for a shelf.
type trench struct {
	shelf, cost int32
	way         []grid.Cell
}

// force makes a delivery when none is doable: the cheapest dig of a few, and one that seals nothing if it can.
func (d *Direct) force() bool {
	return d.digAny(false) || d.digAny(true)
}

func (d *Direct) digAny(sealing bool) bool {
	var trenches []trench
	digCheapest := func() bool {
		slices.SortStableFunc(trenches, func(a, b trench) int { return cmp.Compare(a.cost, b.cost) })
		dug := slices.ContainsFunc(trenches, d.deliverByDig)
		trenches, d.visited = trenches[:0], 0
		return dug
	}
	d.visited = 0
	for _, shelf := range d.pickups.all {
		if d.status[shelf] == hopeless || (d.sealed(shelf) != grid.None) != sealing {
			continue
		}
		t := d.trenchFor(shelf)
		// A little noise lets other seeds take a crowded floor apart in other orders.
		t.cost += int32(d.random.Uint64() % pendingToll)
		if trenches = append(trenches, t); d.visited > digSurvey && digCheapest() {
			return true
		}
	}
	return digCheapest()
}

// trenchFor returns the way to clear for a shelf, which is nil if there is none. Its cost is what the tolls and
// the detour add.
func (d *Direct) trenchFor(shelf int32) trench {
	at := d.Shelves[shelf]
	if !d.servable(shelf) {
		return trench{shelf: shelf}
	}
	toGoal := d.Distances.To(at.Goal)
	way, cost := d.cheapestWay(at.At, shelf, toGoal.From, func(c grid.Cell) int32 {
		if c == at.Goal {
			return 0
		}
		return grid.None
	})
	return trench{shelf, cost - toGoal.From(at.At), way}
}

func (d *Direct) deliverByDig(t trench) bool {
	if t.way == nil {
		d.setStatus(t.shelf, hopeless)
		return false
	}
	d.attempts.Tried++
	if d.digs >= patience || !d.dig(t.shelf, t.way) {
		d.setStatus(t.shelf, refused)
		return false
	}
	d.attempts.Kept++
	return true
}
