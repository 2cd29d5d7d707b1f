package slotting

import (
	"slices"

	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

const none = -1

// kind is what a cell is to a loaded robot.
type kind uint8

const (
	barred kind = iota
	road
	// bay is a cell of a station, at which a way can only start or end.
	bay
	// gap is a free cell of the storage.
	gap
	taken
)

// slot is the place of a shelf, or a gap that may become one.
type slot struct {
	cell warehouse.Cell
	// shelf is the one that starts there, or none. Shelves come and go only if the slot is usable.
	shelf  int
	usable bool
}

// layout has the slots, and the ways that stay open however they are filled.
type layout struct {
	floor *warehouse.Floor
	kinds []kind
	// slots start with the place of each shelf, in the shelves' order.
	slots []slot
}

func (l *layout) index(c warehouse.Cell) int { return c.Y*l.floor.Width() + c.X }

func (l *layout) cell(index int) warehouse.Cell {
	return warehouse.Cell{X: index % l.floor.Width(), Y: index / l.floor.Width()}
}

func (l *layout) kindOf(c warehouse.Cell) kind {
	if !l.floor.Contains(c) {
		return barred
	}
	return l.kinds[l.index(c)]
}

func newLayout(site Site, areaNames []string) (*layout, error) {
	l := &layout{floor: site.Floor, kinds: make([]kind, site.Floor.Width()*site.Floor.Height())}
	l.markRoads(site.Barred)
	for i, shelf := range site.Shelves {
		l.slots = append(l.slots, slot{shelf.At, i, !shelf.Fixed && l.kindOf(shelf.At) == road && l.floor.MayPlace(shelf.At)})
		if l.kindOf(shelf.At) == road {
			l.kinds[l.index(shelf.At)] = taken
		}
	}
	areas, anywhere, err := chooseAreas(l.floor, areaNames, func(c warehouse.Cell) bool { return l.kindOf(c) == taken })
	if err != nil {
		return nil, err
	}
	stored := l.markGaps(areas)
	for i, s := range l.slots {
		l.slots[i].usable = s.usable && (anywhere || stored[l.index(s.cell)])
	}
	l.addGaps()
	return l, nil
}

func (l *layout) markRoads(shut []warehouse.Cell) {
	for i := range l.kinds {
		switch c := l.cell(i); {
		case l.floor.StationOn(c) != nil:
			l.kinds[i] = bay
		case l.floor.IsOpen(c) && !l.floor.IsSwept(c):
			l.kinds[i] = road
		}
	}
	for _, c := range shut {
		if l.kindOf(c) == road {
			l.kinds[l.index(c)] = barred
		}
	}
}

// markGaps also says of each cell whether it is in the areas.
func (l *layout) markGaps(areas []*warehouse.Area) (stored []bool) {
	stored = make([]bool, len(l.kinds))
	for _, area := range areas {
		for c := range area.Cells() {
			if l.kindOf(c) == barred {
				continue
			}
			if stored[l.index(c)] = true; l.kindOf(c) == road && l.floor.MayPlace(c) && !l.isOnLane(c) {
				l.kinds[l.index(c)] = gap
			}
		}
	}
	return stored
}

func (l *layout) hasSide(c warehouse.Cell, holds func(side warehouse.Cell) bool) bool {
	sides := missions.Beside(c)
	return slices.ContainsFunc(sides[:], holds)
}

func (l *layout) isOnLane(c warehouse.Cell) bool {
	return l.hasSide(c, func(side warehouse.Cell) bool { return !l.floor.Allows(c, side) || !l.floor.Allows(side, c) })
}

// addGaps makes slots of the gaps that could all be filled, and roads of the others.
// Such a gap is on a road, has no deeper gap behind it, and is on nothing's way.
func (l *layout) addGaps() {
	isOnRoad := func(c warehouse.Cell) bool {
		return l.hasSide(c, func(side warehouse.Cell) bool { return l.kindOf(side) == road })
	}
	isDeep := func(c warehouse.Cell) bool { return l.kindOf(c) == gap && !isOnRoad(c) }
	needed := l.neededGaps()
	var aisles []int
	for i, k := range l.kinds {
		switch c := l.cell(i); {
		case k != gap:
		case needed[i] || isDeep(c) || l.hasSide(c, isDeep):
			aisles = append(aisles, i)
		default:
			l.slots = append(l.slots, slot{c, none, true})
		}
	}
	for _, i := range aisles {
		l.kinds[i] = road
	}
}

// neededGaps marks the cells of a way from a station to every shelf, road and other station, and of one back.
// Each way has the fewest shelves on it, and then the fewest gaps.
func (l *layout) neededGaps() []bool {
	needed, served := make([]bool, len(l.kinds)), map[string]bool{}
	stations, tolls := l.floor.Markings().Stations, [...]float32{gap: 1, taken: 1000}
	finder := newFinder(l, func(c warehouse.Cell) float32 { return tolls[l.kindOf(c)] }, 0)
	for _, station := range stations {
		if served[station.Name] {
			continue
		}
		finder.search(station.At, outwards)
		finder.markWays(needed)
		reached := slices.DeleteFunc(slices.Clone(stations), func(s warehouse.Station) bool { return finder.costOf(tailOf(s)) == endless })
		finder.search(tailOf(station), inwards)
		finder.markWays(needed)
		for _, other := range reached {
			served[other.Name] = served[other.Name] || finder.costOf(other.At) != endless
		}
	}
	return needed
}

func tailOf(station warehouse.Station) warehouse.Cell { return station.Cells()[len(station.Queue)] }

func (l *layout) count() (usable, free int) {
	for _, s := range l.slots {
		if s.usable {
			usable++
		}
		if s.usable && s.shelf == none {
			free++
		}
	}
	return usable, free
}
