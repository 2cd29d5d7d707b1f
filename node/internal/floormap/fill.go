package floormap

import (
	"fmt"
	"slices"

	"crest/node/internal/document"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

// Ground is the floor on which things are best put: the part that was seen, if that has a hall.
func (m *Map) Ground() *warehouse.Floor {
	if m.Seen != nil && layout.Area(m.Seen) >= LeastHall {
		return m.Seen
	}
	return m.Floor
}

// Fill puts robots and shelves on the map, as layout.Fill does. It uses the map's own homes, if it has any,
// and keeps off space that was never seen if there is room.
func (m *Map) Fill(d document.Decoder, place document.Place, robots, shelves int, seed uint64) (scenario *warehouse.Scenario, err error) {
	if len(m.Homes) > 0 {
		return m.fillOwnHomes(place, robots, shelves, seed)
	}
	for _, ground := range []*warehouse.Floor{m.Seen, m.Floor} {
		if ground == nil {
			continue
		}
		if scenario, err = layout.Fill(ground, robots, shelves, seed); err != nil {
			if scenario = fillAisles(ground, robots, shelves, seed); scenario == nil {
				continue
			}
			d.Warnf(place, "room is short, so a home may close an aisle that has another way round")
		}
		if m.Seen != nil && ground != m.Seen {
			d.Warnf(place, "the space that was seen has no room for so many robots and shelves, so the rest is used too")
		}
		scenario.Floor = m.Floor
		return scenario, nil
	}
	return nil, err
}

func (m *Map) fillOwnHomes(place document.Place, robots, shelves int, seed uint64) (*warehouse.Scenario, error) {
	if most := min(len(m.Homes), document.MaxRobots); robots < 1 || robots > most {
		return nil, place.Errorf("the map has homes for 1 to %d robots, not %d", most, robots)
	}
	homes := make([]warehouse.Cell, robots)
	for i := range homes {
		homes[i] = m.Homes[i*len(m.Homes)/robots]
	}
	if scenario := fillAround(m.Floor, homes, shelves, seed); scenario != nil {
		return scenario, nil
	}
	return nil, place.Errorf("beside its homes the map has no room for %d shelves that can pass each other", shelves)
}

// fillAround returns nil if the shelves have no room beside the homes.
func fillAround(floor *warehouse.Floor, homes []warehouse.Cell, shelves int, seed uint64) *warehouse.Scenario {
	hall, robots := clone(floor), make([]warehouse.Robot, len(homes))
	for i, home := range homes {
		robots[i] = warehouse.Robot{Name: fmt.Sprint("r", i), At: home}
		hall.SetWall(home, true)
	}
	// layout.Fill insists on a robot. Its cell is then one more to spare.
	scenario, err := layout.Fill(hall, 1, shelves, seed)
	if err != nil {
		return nil
	}
	scenario.Floor, scenario.Robots = floor, robots
	return scenario
}

// maxAisleWork bounds the cells that fillAisles floods.
const maxAisleWork = 50_000_000

// fillAisles is for a floor of loops one cell wide, where every home closes an aisle. It returns nil if it finds no way.
func fillAisles(floor *warehouse.Floor, robots, shelves int, seed uint64) *warehouse.Scenario {
	hall, area, size := clone(floor), layout.Area(floor), floor.Width()*floor.Height()
	var homes []warehouse.Cell
	for i, work := 0, 0; i < size && len(homes) < robots && robots < area && work < maxAisleWork; i++ {
		cell := warehouse.Cell{X: i % floor.Width(), Y: i / floor.Width()}
		// The cells around a home stay open, so that it borders on the hall.
		beside := func(home warehouse.Cell) bool { return max(home.X-cell.X, cell.X-home.X)+cell.Y-home.Y == 1 }
		if !hall.IsOpen(cell) || slices.ContainsFunc(homes, beside) {
			continue
		}
		hall.SetWall(cell, true)
		if work += size; layout.Area(hall) == area-len(homes)-1 {
			homes = append(homes, cell)
		} else {
			hall.SetWall(cell, false)
		}
	}
	if robots < 1 || len(homes) < robots {
		return nil
	}
	return fillAround(floor, homes, shelves, seed)
}
