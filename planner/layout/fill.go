package layout

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

// Fill puts robots and shelves at random on the largest connected part of a floor, and gives every shelf
// a random goal there. It leaves enough cells spare for the scenario to have a plan, and refuses counts that do not.
func Fill(floor *warehouse.Floor, robots, shelves int, seed uint64) (*warehouse.Scenario, error) {
	d, hall := newDice(seed), newHall(floor, nil)
	homes, err := hall.takeHomes(d, robots, nil)
	if err != nil {
		return nil, err
	}
	cells := hall.cells()
	if room := hall.capacity(); shelves < 0 || shelves > room {
		return nil, refuse("beside %d robots the floor has room for %d shelves that can pass each other, not %d", robots, room, shelves)
	}
	starts := d.shuffled(cells)[:shelves]
	return &warehouse.Scenario{Floor: floor, Robots: robotsOn(homes), Shelves: shelvesOn(starts, d.goalsFor(starts, cells))}, nil
}

// Staff makes a scenario of the given shelves, with robots whose homes are on no start or goal and cut no way.
// Whether the shelves themselves make sense is left to planner.Check.
func Staff(floor *warehouse.Floor, robots int, shelves []warehouse.Shelf, seed uint64) (*warehouse.Scenario, error) {
	var used []warehouse.Cell
	for _, shelf := range shelves {
		used = append(used, shelf.At, shelf.Goal())
	}
	homes, err := newHall(floor, used).takeHomes(newDice(seed), robots, used)
	if err != nil {
		return nil, err
	}
	return &warehouse.Scenario{Floor: floor, Robots: robotsOn(homes), Shelves: shelves}, nil
}

// Area counts the cells of the floor's largest connected part, which is the one that Fill uses.
func Area(floor *warehouse.Floor) int { return len(newHall(floor, nil).cells()) }

// hall is one connected part of a floor, less the homes. Its other cells are walls.
type hall struct{ *warehouse.Floor }

// newHall picks the part with most of the used cells, and then the largest.
func newHall(floor *warehouse.Floor, used []warehouse.Cell) hall {
	g := grid.New(floor)
	regions := g.Regions(func(grid.Cell) bool { return true })
	weights := make([]int, g.Size()+1)
	for _, region := range regions {
		if region != grid.None {
			weights[region]++
		}
	}
	for _, cell := range used {
		if floor.IsOpen(cell) {
			weights[regions[g.Index(cell)]] += g.Size()
		}
	}
	best := int32(slices.Index(weights, slices.Max(weights)))
	h := hall{warehouse.NewFloor(g.Width, g.Height)}
	for cell, region := range regions {
		h.SetWall(g.At(grid.Cell(cell)), region != best)
	}
	return h
}

func (h hall) cells() []warehouse.Cell {
	all := blocks{run{0, h.Width(), 0, 1}, run{0, h.Height(), 0, 1}}.cells()
	return slices.DeleteFunc(all, func(cell warehouse.Cell) bool { return !h.IsOpen(cell) })
}

// around lists a cell's eight neighbours in a ring. Those at even places share a side with it.
func around(c warehouse.Cell) (ring [8]warehouse.Cell) {
	for i, step := range [8][2]int{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}} {
		ring[i] = warehouse.Cell{X: c.X + step[0], Y: c.Y + step[1]}
	}
	return ring
}

func (h hall) exits(cell warehouse.Cell) []warehouse.Cell {
	var exits []warehouse.Cell
	for i, next := range around(cell) {
		if i%2 == 0 && h.IsOpen(next) {
			exits = append(exits, next)
		}
	}
	return exits
}

// hasBypass holds if the cell's exits are joined within its ring, so that a home on it closes no aisle or door.
func (h hall) hasBypass(cell warehouse.Cell) bool {
	ring, exits, joins := around(cell), 0, 0
	for i := 0; i < len(ring); i += 2 {
		if h.IsOpen(ring[i]) {
			exits++
			if h.IsOpen(ring[i+1]) && h.IsOpen(ring[(i+2)%len(ring)]) {
				joins++
			}
		}
	}
	return exits > 0 && joins >= exits-1
}

// takeHomes takes cells out of the hall one at a time, keeping it connected and beside every home.
func (h hall) takeHomes(d dice, count int, used []warehouse.Cell) ([]warehouse.Cell, error) {
	if count < 1 {
		return nil, refuse("a scenario needs at least one robot")
	}
	var homes []warehouse.Cell
	isHome := map[warehouse.Cell]bool{}
	for _, cell := range d.shuffled(without(h.cells(), used)) {
		lastExit := false
		for i, next := range around(cell) {
			lastExit = lastExit || i%2 == 0 && isHome[next] && len(h.exits(next)) == 1
		}
		if lastExit || !h.hasBypass(cell) {
			continue
		}
		h.SetWall(cell, true)
		isHome[cell] = true
		if homes = append(homes, cell); len(homes) == count {
			return homes, nil
		}
	}
	return nil, refuse("the floor has room for only %d homes that block no way, not %d", len(homes), count)
}

// capacity is a number of shelves that can be brought into any order. That takes a junction, and spare cells
// enough to clear the longest corridor and pass at its end (Kornhauser, Miller and Spirakis, 1984).
func (h hall) capacity() int {
	cells := h.cells()
	seen := map[warehouse.Cell]bool{}
	longest := 0
	for _, first := range cells {
		length := 0
		for stack := []warehouse.Cell{first}; len(stack) > 0; {
			cell := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if exits := h.exits(cell); len(exits) <= 2 && !seen[cell] {
				seen[cell] = true
				length++
				stack = append(stack, exits...)
			}
		}
		longest = max(longest, length)
	}
	// One shelf needs only somewhere to go.
	return max(len(cells)-longest-3, min(len(cells)-1, 1))
}
