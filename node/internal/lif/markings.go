package lif

import (
	"fmt"
	"maps"
	"slices"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

func (d *drawing) markings() warehouse.Markings {
	m := warehouse.Markings{Lanes: d.lanes()}
	// A cell is known by its first name, and people know it by its station.
	for _, s := range d.stations {
		d.markStation(&m, s)
	}
	for _, n := range d.nodes {
		if location := (warehouse.Location{Name: n.id, At: n.cell, Source: n.Place.String()}); n.charges {
			m.Chargers = append(m.Chargers, location)
		} else {
			m.Locations = append(m.Locations, location)
		}
	}
	m.Areas = append(m.Areas, d.speedAreas()...)
	return m
}

// markStation makes a location of a station, or an area if it has several nodes.
func (d *drawing) markStation(m *warehouse.Markings, s station) {
	switch namesake := d.byID[s.id]; {
	case namesake != nil && len(s.nodes) == 1 && namesake == s.nodes[0]:
	case namesake != nil:
		d.lose(s.element, "has the ID of a node, which keeps the name")
	case len(s.nodes) == 1:
		m.Locations = append(m.Locations, warehouse.Location{Name: s.id, At: s.nodes[0].cell, Source: s.Place.String()})
	default:
		area := warehouse.Area{Name: s.id, Source: s.Place.String()}
		for _, n := range s.nodes {
			area.Rectangles = append(area.Rectangles, warehouse.Rectangle{Min: n.cell, Max: n.cell})
		}
		m.Areas = append(m.Areas, area)
	}
}

// lanes forbids each move between open cells that no edge allows. Two cells with no edge get a lane each way.
func (d *drawing) lanes() (lanes []warehouse.Lane) {
	for _, step := range []warehouse.Cell{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
		after := func(c warehouse.Cell) warehouse.Cell { return warehouse.Cell{X: c.X + step.X, Y: c.Y + step.Y} }
		noWayBack := func(c warehouse.Cell) bool {
			return d.floor.IsOpen(c) && d.floor.IsOpen(after(c)) && d.moves[move{after(c), c}] == 0
		}
		for i := range d.floor.Width() * d.floor.Height() {
			from := warehouse.Cell{X: i % d.floor.Width(), Y: i / d.floor.Width()}
			if !noWayBack(from) || noWayBack(warehouse.Cell{X: from.X - step.X, Y: from.Y - step.Y}) {
				continue
			}
			to := from
			for noWayBack(to) {
				to = after(to)
			}
			lanes = append(lanes, warehouse.Lane{From: from, To: to})
		}
	}
	return lanes
}

// speedAreas makes an area of the cells with each limit.
func (d *drawing) speedAreas() (areas []warehouse.Area) {
	rectangles := map[float64][]warehouse.Rectangle{}
	// above has the index of the rectangle that a run of cells would extend downwards.
	above := map[warehouse.Rectangle]int{}
	for y := range d.floor.Height() {
		for x := 0; x < d.floor.Width(); x++ {
			first := warehouse.Cell{X: x, Y: y}
			speed := d.speeds[first]
			if speed == 0 {
				continue
			}
			for d.speeds[warehouse.Cell{X: x + 1, Y: y}] == speed {
				x++
			}
			run := warehouse.Rectangle{Min: first, Max: warehouse.Cell{X: x, Y: y}}
			i, found := above[run]
			if found && d.speeds[warehouse.Cell{X: x, Y: y - 1}] == speed {
				rectangles[speed][i].Max.Y = y
			} else {
				i, rectangles[speed] = len(rectangles[speed]), append(rectangles[speed], run)
			}
			run.Min.Y, run.Max.Y = y+1, y+1
			above[run] = i
		}
	}
	taken := map[string]bool{}
	for _, s := range d.stations {
		taken[s.id] = true
	}
	for _, speed := range slices.Sorted(maps.Keys(rectangles)) {
		name := fmt.Sprintf("%g m/s", speed)
		for copies := 2; taken[name] || d.byID[name] != nil; copies++ {
			name = fmt.Sprintf("%g m/s (%d)", speed, copies)
		}
		areas = append(areas, warehouse.Area{Name: name, Rectangles: rectangles[speed], SpeedLimit: speed})
	}
	return areas
}

// checkLimits refuses markings that a scenario could not hold.
func checkLimits(place document.Place, m warehouse.Markings) error {
	rectangles := 0
	for _, area := range m.Areas {
		rectangles += len(area.Rectangles)
	}
	for _, list := range []struct {
		what         string
		count, limit int
	}{
		{"locations", len(m.Locations), document.MaxLocations}, {"lanes", len(m.Lanes), document.MaxLanes},
		{"areas", len(m.Areas), document.MaxAreas}, {"rectangles", rectangles, document.MaxRectangles},
		{"chargers", len(m.Chargers), document.MaxBays},
	} {
		if list.count > list.limit {
			return place.Errorf("the layout needs %d %s, more than the limit of %d", list.count, list.what, list.limit)
		}
	}
	return nil
}
