// Package randomsite draws small sites for tests, with lanes, areas, rules, parking and separate halls.
package randomsite

import (
	"fmt"
	"math/rand/v2"

	"crest/planner"
	"crest/planner/warehouse"
)

// GoalAreas are on every site.
var GoalAreas = []string{"stock", "dock"}

type drawer struct {
	*rand.Rand
	*warehouse.Floor
}

// Draw returns a site of up to 13 cells a side that passes planner.Check. Its moves may still have no solution.
func Draw(seed uint64) *warehouse.Scenario {
	d := drawer{Rand: rand.New(rand.NewPCG(seed, 41))}
	// These are drawn once, so that the kinds which seldom pass are not the rarer for it.
	walls, lanes, parks, split := d.IntN(3), d.IntN(3)*d.IntN(4), d.IntN(2) == 0, d.IntN(6) == 0
	for {
		d.Floor = warehouse.NewFloor(6+d.IntN(8), 5+d.IntN(6))
		d.build(walls, split)
		if d.Mark(d.markings(lanes, parks)) != nil {
			continue
		}
		for range 20 {
			if site := d.fill(); site != nil && planner.Check(site) == nil {
				return site
			}
		}
	}
}

func (d drawer) cell() warehouse.Cell {
	return warehouse.Cell{X: d.IntN(d.Width()), Y: d.IntN(d.Height())}
}

func (d drawer) build(walls int, split bool) {
	divide := d.Width() / 2
	for y := range d.Height() {
		for x := range d.Width() {
			scattered, rack := d.IntN(7) == 0, y%2 == 1 && x%4 != 0 && x > 1
			d.SetWall(warehouse.Cell{X: x, Y: y}, walls == 1 && scattered || walls == 2 && rack || split && x == divide)
		}
	}
}

func (d drawer) area(name string, side int) warehouse.Area {
	from := d.cell()
	to := warehouse.Cell{X: min(from.X+d.IntN(side), d.Width()-1), Y: min(from.Y+d.IntN(side), d.Height()-1)}
	return warehouse.Area{Name: name, Rectangles: []warehouse.Rectangle{{Min: from, Max: to}}}
}

func (d drawer) markings(lanes int, parks bool) (m warehouse.Markings) {
	for range lanes {
		lane := warehouse.Lane{From: d.cell(), To: d.cell()}
		if d.IntN(2) == 0 {
			lane.To.X = lane.From.X
		} else {
			lane.To.Y = lane.From.Y
		}
		m.Lanes = append(m.Lanes, lane)
	}
	stock, door, exit, slow := d.area(GoalAreas[0], 7), d.area("door", 3), d.area("exit", 3), d.area("slow", 3)
	stock.Parking, door.NoStop, exit.NoPlace, slow.SpeedLimit = parks, true, true, 0.3+0.1*float64(d.IntN(5))
	m.Areas = []warehouse.Area{stock, d.area(GoalAreas[1], 3)}
	for _, area := range []warehouse.Area{door, exit, slow} {
		if d.IntN(2) == 0 {
			m.Areas = append(m.Areas, area)
		}
	}
	m.Locations = []warehouse.Location{{Name: "A-1", At: d.cell()}}
	return m
}

// fill returns nil for a floor that is too small.
func (d drawer) fill() *warehouse.Scenario {
	var open, places []warehouse.Cell
	for _, i := range d.Perm(d.Width() * d.Height()) {
		if c := (warehouse.Cell{X: i % d.Width(), Y: i / d.Width()}); d.IsOpen(c) {
			if open = append(open, c); d.MayPlace(c) {
				places = append(places, c)
			}
		}
	}
	robots, shelves := 2+d.IntN(4), 2+int(float64(len(places))*0.4*d.Float64()*d.Float64())
	if len(places) < robots+2*shelves {
		return nil
	}
	site := &warehouse.Scenario{Floor: d.Floor}
	for i, start := range d.Perm(len(open))[:robots] {
		robot := warehouse.Robot{Name: fmt.Sprint("r", i), At: open[start]}
		if d.IntN(4) == 0 {
			robot.Home = &places[len(places)-1-i]
		}
		site.Robots = append(site.Robots, robot)
	}
	for i, goal := range d.Perm(2 * shelves)[:shelves] {
		shelf := warehouse.Shelf{Name: fmt.Sprint("s", i), At: places[i]}
		if draw := d.IntN(5); draw == 0 {
			shelf.Area = GoalAreas[d.IntN(len(GoalAreas))]
		} else if draw < 3 {
			shelf.To = &places[goal]
		}
		site.Shelves = append(site.Shelves, shelf)
	}
	return site
}
