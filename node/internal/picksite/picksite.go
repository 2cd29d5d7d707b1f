// Package picksite generates goods-to-person sites: blocks of storage between aisles, with stations and chargers beside them.
package picksite

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"crest/node/internal/picks"
	"crest/planner/warehouse"
)

const (
	// DefaultRobots is the fleet of the smallest floor. MaxRobots catches a slip.
	DefaultRobots, MaxRobots = 32, 10_000
	// A block of 4 x 2 cells and its aisles take blockWidth x blockHeight.
	blockWidth, blockHeight = 5, 3
	// A bay is the rows of one station, its queue and a charger. The apron is the columns between storage and wall.
	bayHeight, apron = 7, 8
	filledPercent    = 85
)

// New returns a site with room and stations for so many robots, of which it has a row at either end.
// With lanes, the aisles are one-way. The seed places shelves and robots.
func New(robots int, lanes bool, seed uint64) (*warehouse.Scenario, error) {
	if robots < 1 || robots > MaxRobots {
		return nil, &warehouse.InputError{Reason: fmt.Sprintf("a picking site takes from 1 to %d robots, not %d", MaxRobots, robots)}
	}
	// About two blocks a robot, on a floor that is half as wide again as it is high.
	side := func(perRobot float64) int { return max(9, int(math.Round(math.Sqrt(perRobot*float64(robots))))) }
	s := storage{left: apron, across: side(1.6), down: side(2.56)}
	floor, m := warehouse.NewFloor(s.right()+1+apron, s.bottom()+1), s.markings(false)
	if !lanes {
		m.Lanes = nil
	}
	addBays(floor, &m, "W", 0, 1)
	addBays(floor, &m, "E", floor.Width()-1, -1)
	return stock(floor, m, robots, 8*s.across*s.down*filledPercent/100, seed)
}

// addBays lines the wall at one column with bays, whose queues bend inwards.
func addBays(floor *warehouse.Floor, m *warehouse.Markings, end string, column, inwards int) {
	for i := range floor.Height() / bayHeight {
		at := func(x, y int) warehouse.Cell { return warehouse.Cell{X: column + x*inwards, Y: i*bayHeight + y} }
		m.Stations = append(m.Stations, warehouse.Station{
			Name: fmt.Sprint(end, i+1), At: at(0, 1),
			Queue: []warehouse.Cell{at(0, 2), at(0, 3), at(0, 4), at(1, 4), at(2, 4), at(3, 4)},
		})
		m.Chargers = append(m.Chargers, warehouse.Location{Name: fmt.Sprint("C", end, i+1), At: at(1, 6)})
		for _, y := range []int{0, 5, 6} {
			floor.SetWall(at(0, y), true)
		}
	}
}

// Demo returns a site that fits a screen, with two stations that can turn shelves to the west and two chargers to the east.
func Demo(seed uint64) (*warehouse.Scenario, error) {
	s := storage{left: 6, across: 3, down: 4}
	m := s.markings(true)
	for i, y := range []int{1, 8} {
		turn := at(2, y+2)
		m.Stations = append(m.Stations, warehouse.Station{
			Name: fmt.Sprint("P", i+1), At: at(0, y), Turn: &turn,
			Queue: []warehouse.Cell{at(0, y+1), at(0, y+2), at(1, y+2), turn, at(3, y+2)},
		})
		m.Chargers = append(m.Chargers, warehouse.Location{Name: fmt.Sprint("C", i+1), At: at(s.right()+2, 3+6*i)})
	}
	return stock(warehouse.NewFloor(s.right()+3, s.bottom()+1), m, 8, 72, seed)
}

func at(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

// storage is so many blocks across and down, with an aisle on every side of each. Its first aisle is the column left.
type storage struct{ left, across, down int }

func (s storage) right() int  { return s.left + s.across*blockWidth }
func (s storage) bottom() int { return s.down * blockHeight }

// markings has the blocks as one area, where robots also park, and a lane in each aisle, against that in the next.
// The direction is that of the traffic round the first block.
func (s storage) markings(clockwise bool) (m warehouse.Markings) {
	lane := func(from, to warehouse.Cell, reversed bool) {
		if reversed {
			from, to = to, from
		}
		m.Lanes = append(m.Lanes, warehouse.Lane{From: from, To: to})
	}
	area := warehouse.Area{Name: picks.Storage, Parking: true}
	for row := range s.down + 1 {
		y := row * blockHeight
		lane(at(s.left, y), at(s.right(), y), row%2 == 1 == clockwise)
		for x := s.left; x < s.right() && row < s.down; x += blockWidth {
			area.Rectangles = append(area.Rectangles, warehouse.Rectangle{Min: at(x+1, y+1), Max: at(x+blockWidth-1, y+blockHeight-1)})
		}
	}
	for column := range s.across + 1 {
		x := s.left + column*blockWidth
		lane(at(x, 0), at(x, s.bottom()), column%2 == 0 == clockwise)
	}
	m.Areas = append(m.Areas, area)
	return m
}

// stock marks the floor, and puts shelves on random cells of its storage and the robots under some of them.
func stock(floor *warehouse.Floor, m warehouse.Markings, robots, shelves int, seed uint64) (*warehouse.Scenario, error) {
	site, slots := &warehouse.Scenario{Floor: floor}, slices.Collect(m.Areas[0].Cells())
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(slots), func(i, j int) { slots[i], slots[j] = slots[j], slots[i] })
	for i, cell := range slots[:shelves] {
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i+1), At: cell})
	}
	for i, cell := range slots[:robots] {
		site.Robots = append(site.Robots, warehouse.Robot{Name: fmt.Sprint("r", i+1), At: cell})
	}
	return site, floor.Mark(m)
}
