package grid

import "crest/planner/warehouse"

// HasLanes reports whether any move between two open cells is forbidden.
func (g *Grid) HasLanes() bool { return g.lanes }

// MayStop reports whether a robot may wait on a cell.
func (g *Grid) MayStop(c Cell) bool { return g.NoStop == nil || !g.NoStop[c] }

// MayPlace reports whether a shelf may be put down on a cell.
func (g *Grid) MayPlace(c Cell) bool { return g.NoPlace == nil || !g.NoPlace[c] }

// Previous returns the cell beside c in a heading if a robot may come from there, or None.
func (g *Grid) Previous(c Cell, heading int) Cell {
	if side := g.Beside[c][heading]; side != None && g.Next[side][heading^2] == c {
		return side
	}
	return None
}

// TwoWay returns the grid as if every lane went both ways. It is not for Distances.
func (g *Grid) TwoWay() *Grid {
	both := *g
	both.Next, both.lanes = g.Beside, false
	return &both
}

// mark applies the floor's rules to a grid whose moves all go both ways.
func (g *Grid) mark(floor *warehouse.Floor) {
	g.Beside = g.Next
	m := floor.Markings()
	if len(m.Lanes) > 0 {
		g.banMoves(floor)
	}
	if len(m.Areas)+len(m.Stations)+len(m.Chargers) > 0 {
		g.NoStop = g.where(func(c warehouse.Cell) bool { return !floor.MayStop(c) })
		g.NoPlace = g.where(func(c warehouse.Cell) bool { return !floor.MayPlace(c) })
		g.Parking = g.where(floor.IsParking)
		g.Bay = g.where(func(c warehouse.Cell) bool { return floor.StationOn(c) != nil || floor.IsSwept(c) })
	}
}

func (g *Grid) banMoves(floor *warehouse.Floor) {
	g.Next = append([][4]Cell(nil), g.Beside...)
	for c := range Cell(g.Size()) {
		for heading, side := range g.Beside[c] {
			if side == None || floor.Allows(g.At(c), g.At(side)) {
				continue
			}
			if g.Next[c][heading], g.lanes = None, true; !floor.Allows(g.At(side), g.At(c)) {
				g.Beside[c][heading] = None
			}
		}
	}
}

// where marks the open cells that pass a test. It is nil if none does.
func (g *Grid) where(test func(warehouse.Cell) bool) (marked []bool) {
	for c := range Cell(g.Size()) {
		if !g.Wall[c] && test(g.At(c)) {
			if marked == nil {
				marked = make([]bool, g.Size())
			}
			marked[c] = true
		}
	}
	return marked
}

// DistancesTo returns how many moves each cell is from the nearest of some targets, or Unreachable.
func (g *Grid) DistancesTo(targets ...Cell) []int32 {
	distances, queue := make([]int32, g.Size()), append(make([]Cell, 0, g.Size()), targets...)
	for c := range distances {
		distances[c] = Unreachable
	}
	for _, target := range targets {
		distances[target] = 0
	}
	for i := 0; i < len(queue); i++ {
		for heading := range 4 {
			if from := g.Previous(queue[i], heading); from != None && distances[from] == Unreachable {
				distances[from], queue = distances[queue[i]]+1, append(queue, from)
			}
		}
	}
	return distances
}

// detoursOnLanes is the flood for a floor on which the way back may differ from the way there.
func (g *Grid) detoursOnLanes(target Cell) *Detours {
	levels, cutOff := g.DistancesTo(target), uint32(1)
	for c, distance := range levels {
		if distance != Unreachable {
			levels[c] = (distance - g.Manhattan(Cell(c), target)) / 2
			cutOff = max(cutOff, uint32(levels[c])+1)
		}
	}
	d := newDetours(g.Size(), cutOff, cutOff)
	for c, level := range levels {
		bit := uint(c) << d.scale
		d.levels[bit/64] |= uint64(min(uint32(level), cutOff)) << (bit % 64)
	}
	return d
}
