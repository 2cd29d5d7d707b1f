package direct

// What those who take shelves to stations need of the strategy.

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// HasWay reports whether a shelf could be carried from a cell to an empty one once all committed work is done.
func (d *Direct) HasWay(from, to grid.Cell) bool {
	d.muster()
	return d.passable(to, allShelves) && d.length(from, to, allShelves) != grid.None
}

// Uncover moves the shelves aside that part one from some cells, and has take commit its errand. If that fails,
// it changes nothing.
func (d *Direct) Uncover(shelf int32, ends []grid.Cell, take func() bool) bool {
	if d.muster(); len(d.all) == 0 {
		return false
	}
	d.outOfTurn = true
	defer func() { d.outOfTurn = false }()
	way, _ := d.cheapestWay(d.Shelves[shelf].At, shelf, func(grid.Cell) int32 { return 0 }, func(c grid.Cell) int32 {
		if slices.Contains(ends, c) {
			return 0
		}
		return grid.None
	})
	return way != nil && d.digFor(shelf, way, nil, take)
}

// Front returns the first and the last rank that are pending. Both are LastRank if none is.
func (d *Direct) Front() (first, last schedule.Rank) {
	if batches := d.queue.batches; len(batches) > 0 {
		return batches[0].Rank, batches[len(batches)-1].Rank
	}
	return schedule.LastRank, schedule.LastRank
}

// RushFrom has one robot deliver a shelf that has a priority, with all the digging, whatever comes before it.
// Of the first rank that has one, it takes the nearest.
func (d *Direct) RushFrom(priority int32, robot int) bool {
	if d.muster(); len(d.all) == 0 {
		return false
	}
	d.readRobots()
	d.circling, d.sole = false, &robot
	defer func() { d.sole = nil }()
	distance := func(shelf int32) int32 { return d.Grid.Manhattan(d.Robots[robot].End(), d.Shelves[shelf].At) }
	for _, b := range d.queue.batches {
		if b.Priority == priority && d.rush(slices.SortedStableFunc(slices.Values(b.shelves), func(x, y int32) int { return int(distance(x) - distance(y)) })) {
			return true
		}
	}
	return false
}

// LacksRobots reports whether the last round, which was Stuck, might have done more with other robots.
func (d *Direct) LacksRobots() bool { return len(d.all) == 0 || d.wantsRobot && !d.circling }
