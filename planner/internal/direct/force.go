package direct

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// patience is how many digs may pass without the number of pending shelves reaching a new low.
// Every other round lowers that number, so the strategy always ends. A stream of new moves keeps making new lows,
// so more digs than this for one shelf also count as a circle.
const patience = 24

// Circles is a policy for a dig that was made before, for the same shelf under the same demand.
type Circles uint8

const (
	// AllowCircles is for offline use, where a circle costs little.
	AllowCircles Circles = iota
	// StopAtCircles makes the round Stuck, so that a shelf plan can take over.
	StopAtCircles
	// SkipCircles refuses that dig, and goes on with other shelves.
	SkipCircles
)

// digSurvey is how many cells the searches for trenches may visit before the cheapest so far is dug.
const digSurvey = 10_000

// trench is a way to clear for a shelf.
type trench struct {
	shelf, cost int32
	way         []grid.Cell
}

// force makes a delivery when none is doable: the cheapest dig of a few, and one that seals nothing if it can.
// It leaves the put-backs that give way.
func (d *Direct) force(shelves []int32) bool {
	return d.digAny(shelves, false) || d.digAny(d.givingWay(shelves, false), true)
}

func (d *Direct) digAny(shelves []int32, sealing bool) bool {
	var trenches []trench
	digCheapest := func() bool {
		slices.SortStableFunc(trenches, func(a, b trench) int { return cmp.Compare(a.cost, b.cost) })
		dug := slices.ContainsFunc(trenches, d.deliverByDig)
		trenches, d.visited = trenches[:0], 0
		return dug
	}
	d.visited = 0
	for _, shelf := range shelves {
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
	if !d.circling && d.Balks != nil && d.Balks() {
		d.circling = true
	}
	d.attempts.Tried++
	mark, earlier := fingerprint(t.way), d.dug[t.shelf]
	again := len(earlier) >= patience || slices.Contains(earlier, mark)
	if again && d.Circles == StopAtCircles && !d.circling {
		d.circling, d.failed = true, d.lastDugRank()
	}
	if again || d.circling || d.digs >= patience || !d.dig(t.shelf, t.way) {
		d.setStatus(t.shelf, refused)
		return false
	}
	if d.attempts.Kept++; d.Circles != AllowCircles {
		d.dug[t.shelf] = append(earlier, mark)
	}
	return true
}

// lastDugRank bounds the shelves in a circle. A plan for only some of them could be undone by the digs for the others.
func (d *Direct) lastDugRank() schedule.Rank {
	last := schedule.FirstRank
	for shelf := range d.dug {
		if rank := d.Shelves[shelf].Rank; last.Before(rank) {
			last = rank
		}
	}
	return last
}

// fingerprint tells digs apart by their ways alone, since other jobs keep changing what stands there.
func fingerprint(way []grid.Cell) (mark uint64) {
	const prime = 1099511628211
	for _, cell := range way {
		mark = (mark ^ uint64(cell+1)) * prime
	}
	return mark
}
