// Package slots chooses the cell for a shelf that may go anywhere in an area.
package slots

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
	"crest/planner/warehouse"
)

// What a choice counts, in moves.
const (
	// digToll is for each shelf on the way that is there to stay, and waitToll for a cell that a shelf has yet to leave.
	digToll  = 25
	waitToll = 6
	// buryToll is for taking a shelf's last free side, and laneToll for standing in one-way traffic.
	buryToll = 12
	laneToll = 60
	// cutToll is for parting the free cells, so that an area fills from its far end.
	cutToll = 1000
)

// Floor is what a Chooser needs to know of the shelves.
type Floor interface {
	// Forbids reports whether no shelf can enter a cell, and IsOccupied whether one is on it.
	Forbids(grid.Cell) bool
	IsOccupied(grid.Cell) bool
	// IsAwaited reports whether a cell is kept for a shelf that has yet to claim it.
	IsAwaited(grid.Cell) bool
	// Precedes reports whether a shelf was asked for before the one for which a cell is kept.
	Precedes(shelf int32, c grid.Cell) bool
	// Claimant returns the shelf whose goal a cell is, or None.
	Claimant(grid.Cell) int32
	// Ends returns where a shelf is, and its goal.
	Ends(shelf int32) (at, goal grid.Cell)
	// Leaves returns the area on another cell of which a shelf could just as well end, or nil.
	Leaves(shelf int32) *warehouse.Area
}

// Choice is a shelf's new goal.
type Choice struct {
	Shelf int32
	Cell  grid.Cell
}

// Chooser makes choices for a floor that does not change meanwhile, and takes account of its earlier ones.
type Chooser struct {
	grid, twoWay *grid.Grid
	floor        Floor
	// claims lie over those of the floor, and chosen are the shelves that have a cell.
	claims map[grid.Cell]int32
	chosen map[int32]bool
	// lastResort is set while a shelf may take the awaited cells at which it Precedes.
	lastResort bool
	// Extra, if set, is what else a cell costs a shelf, in moves. It is never negative.
	Extra func(shelf int32, cell grid.Cell) int64
	// Visited counts the cells that its searches have taken.
	Visited int
}

// New returns a Chooser that has made no choice.
func New(g *grid.Grid, floor Floor) *Chooser {
	return &Chooser{grid: g, twoWay: g.TwoWay(), floor: floor, claims: map[grid.Cell]int32{}, chosen: map[int32]bool{}}
}

// HasChosen reports whether a shelf was among the choices so far.
func (c *Chooser) HasChosen(shelf int32) bool { return c.chosen[shelf] }

// Choose returns a cell of an area for a shelf, or nil if there is none in its reach. If that is the goal of a shelf
// that Leaves, the choice for that one follows, and so on. So two full areas can exchange their shelves, and a large
// area does not use up a small one within it.
func (c *Chooser) Choose(shelf int32, area *warehouse.Area) []Choice {
	_, goal := c.floor.Ends(shelf)
	owner := c.claimant(goal)
	if owner == shelf {
		c.claims[goal] = grid.None
	}
	var choices []Choice
	for _, c.lastResort = range []bool{false, true} {
		if choices = c.chain(shelf, area, map[*warehouse.Area]bool{}); choices != nil {
			break
		}
	}
	if choices == nil {
		c.claims[goal] = owner
	}
	for _, choice := range choices {
		c.claims[choice.Cell], c.chosen[choice.Shelf] = choice.Shelf, true
	}
	return choices
}

func (c *Chooser) chain(shelf int32, area *warehouse.Area, tried map[*warehouse.Area]bool) []Choice {
	tried[area] = true
	if cell := c.cheapest(shelf, area, func(cell grid.Cell) bool { return c.claimant(cell) == grid.None }); cell != grid.None {
		return []Choice{{shelf, cell}}
	}
	yields := func(cell grid.Cell) bool {
		other := c.claimant(cell)
		return other != grid.None && c.floor.Leaves(other) != nil && !tried[c.floor.Leaves(other)]
	}
	for cell := c.cheapest(shelf, area, yields); cell != grid.None; cell = c.cheapest(shelf, area, yields) {
		other := c.claimant(cell)
		if rest := c.chain(other, c.floor.Leaves(other), tried); rest != nil {
			return append([]Choice{{shelf, cell}}, rest...)
		}
	}
	return nil
}

func (c *Chooser) claimant(cell grid.Cell) int32 {
	if shelf, changed := c.claims[cell]; changed {
		return shelf
	}
	return c.floor.Claimant(cell)
}

// cheapest returns the best of an area's cells that are available, or None.
func (c *Chooser) cheapest(shelf int32, area *warehouse.Area, available func(grid.Cell) bool) grid.Cell {
	eligible := func(cell grid.Cell) bool {
		return !c.grid.Wall[cell] && c.grid.MayPlace(cell) && !c.floor.Forbids(cell) && available(cell) &&
			(!c.floor.IsAwaited(cell) || c.lastResort && c.floor.Precedes(shelf, cell))
	}
	if !c.hasAny(area, eligible) {
		return grid.None
	}
	start, _ := c.floor.Ends(shelf)
	best, least, seen := grid.Cell(grid.None), int64(grid.Unreachable)*digToll, grid.NewPaged(c.grid.Size(), false)
	var open minheap.Heap
	seen.Set(start, true)
	for open.Push(0, start); len(open) > 0 && open.Least() < least; c.Visited++ {
		spent := open.Least()
		here := open.Pop()
		if eligible(here) && area.Contains(c.grid.At(here)) {
			cost := spent
			if c.Extra != nil {
				cost += c.Extra(shelf, here)
			}
			if cost < least {
				cost += c.drawbacks(here, start)
			}
			if cost < least {
				best, least = here, cost
			}
		}
		for _, next := range c.grid.Next[here] {
			if next != grid.None && !seen.Get(next) && !c.floor.Forbids(next) {
				seen.Set(next, true)
				open.Push(spent+1+toll(c.claimant(next) != grid.None, digToll), next)
			}
		}
	}
	return best
}

func (c *Chooser) hasAny(area *warehouse.Area, test func(grid.Cell) bool) bool {
	for cell := range area.Cells() {
		if test(c.grid.Index(cell)) {
			return true
		}
	}
	return false
}

// drawbacks is what speaks against a cell, for a shelf that is on start.
func (c *Chooser) drawbacks(cell, start grid.Cell) int64 {
	free := func(other grid.Cell) bool {
		return other != grid.None && other != cell && !c.floor.Forbids(other) && c.claimant(other) == grid.None
	}
	buries := func(side grid.Cell) bool {
		return side != grid.None && c.claimant(side) != grid.None && !slices.ContainsFunc(c.grid.Beside[side][:], free)
	}
	onLane := false
	for heading, side := range c.grid.Beside[cell] {
		onLane = onLane || side != c.grid.Next[cell][heading] || side != c.grid.Previous(cell, heading)
	}
	return toll(cell != start && c.floor.IsOccupied(cell), waitToll) + toll(slices.ContainsFunc(c.grid.Beside[cell][:], buries), buryToll) +
		toll(onLane, laneToll) + toll(!c.twoWay.HasBypass(cell, free), cutToll)
}

func toll(due bool, amount int64) int64 {
	if due {
		return amount
	}
	return 0
}
