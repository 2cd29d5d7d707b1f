// Package holds finds the cells on which robots may stand for ever without cutting anyone off.
package holds

import (
	"slices"

	"crest/planner/internal/grid"
)

// Floor is a grid with the cells that are kept for standing robots.
type Floor struct {
	*grid.Grid
	Kept []bool
	// Roads marks the cells over which all traffic must stay possible. None of them is kept.
	Roads []bool
}

// MainRoads marks the largest region of each hall, among the cells that are not kept.
func MainRoads(g *grid.Grid, kept []bool) []bool {
	halls, regions := g.Halls(func(grid.Cell) bool { return true }), g.Regions(func(c grid.Cell) bool { return !kept[c] })
	sizes, largest := make([]int, slices.Max(regions)+1), slices.Repeat([]int32{grid.None}, int(slices.Max(halls)+1))
	for _, region := range regions {
		if region != grid.None {
			sizes[region]++
		}
	}
	for c, region := range regions {
		if region != grid.None && (largest[halls[c]] == grid.None || sizes[region] > sizes[largest[halls[c]]]) {
			largest[halls[c]] = region
		}
	}
	roads := make([]bool, g.Size())
	for c, region := range regions {
		roads[c] = region != grid.None && region == largest[halls[c]]
	}
	return roads
}

// Take keeps a cell of the roads if a look at its surroundings proves that harmless, and reports whether it did.
func (f *Floor) Take(c grid.Cell) bool {
	if !f.Roads[c] || !f.MayStop(c) {
		return false
	}
	f.Roads[c] = false
	shutsIn := func(side grid.Cell) bool { return side != grid.None && f.Kept[side] && !f.hasAccess(side) }
	f.Kept[c] = f.hasAccess(c) && !slices.ContainsFunc(f.Beside[c][:], shutsIn) && f.HasBypass(c, func(c grid.Cell) bool { return f.Roads[c] })
	f.Roads[c] = !f.Kept[c]
	return f.Kept[c]
}

// hasAccess reports whether a robot can get from a cell to the roads, and back.
func (f *Floor) hasAccess(c grid.Cell) bool {
	out, in := false, false
	for heading, next := range f.Next[c] {
		previous := f.Previous(c, heading)
		out, in = out || next != grid.None && f.Roads[next], in || previous != grid.None && f.Roads[previous]
	}
	return out && in
}

// Spots are the parking cells that robots with no home use. With a robot on every one, each robot can still reach
// every other cell. They never change.
type Spots struct {
	Is []bool
	// Distance is how many moves each cell is from the nearest.
	Distance []int32
}

// FindSpots returns the spots of a floor with some homes. It is nil for a floor with no parking.
func FindSpots(g *grid.Grid, isHome []bool) *Spots {
	if g.Parking == nil {
		return nil
	}
	isHome = slices.Clone(isHome)
	for c, bay := range g.Bay {
		isHome[c] = isHome[c] || bay
	}
	f := &Floor{g, slices.Clone(isHome), MainRoads(g, isHome)}
	if !f.takeAllParking() {
		for c := range grid.Cell(g.Size()) {
			if g.Parking[c] {
				f.Take(c)
			}
		}
	}
	var cells []grid.Cell
	for c := range grid.Cell(g.Size()) {
		if f.Kept[c] = f.Kept[c] && !isHome[c]; f.Kept[c] {
			cells = append(cells, c)
		}
	}
	return &Spots{f.Kept, g.DistancesTo(cells...)}
}

// takeAllParking serves a floor with aisles of any length, which Take cannot see to their ends.
func (f *Floor) takeAllParking() bool {
	all := &Floor{f.Grid, slices.Clone(f.Kept), slices.Clone(f.Roads)}
	for c, parking := range f.Parking {
		if parking && all.Roads[c] {
			all.Kept[c], all.Roads[c] = true, false
		}
	}
	for c := range grid.Cell(f.Size()) {
		if all.Kept[c] && !all.hasAccess(c) && (!f.Kept[c] || f.hasAccess(c)) {
			return false
		}
	}
	if all.parts() != f.parts() {
		return false
	}
	*f = *all
	return true
}

func (f *Floor) parts() int32 {
	return slices.Max(f.Regions(func(c grid.Cell) bool { return f.Roads[c] })) + 1
}
