package fleet

import (
	"crest/planner/live"
	"crest/planner/warehouse"
)

// occupancy finds what is on a cell without a search. It has the robot that was last cleared into each cell
// and the shelf that last came to rest there. Nothing is written when they leave, so a look-up checks its answer.
type occupancy struct {
	width           int
	robots, shelves []int32
}

func newOccupancy(floor *warehouse.Floor) occupancy {
	cells := floor.Width() * floor.Height()
	return occupancy{floor.Width(), make([]int32, cells), make([]int32, cells)}
}

func (o *occupancy) slot(cell warehouse.Cell) int { return cell.Y*o.width + cell.X }

func (o *occupancy) cleared(robot int, cell warehouse.Cell) { o.robots[o.slot(cell)] = int32(robot) }
func (o *occupancy) rested(shelf int, cell warehouse.Cell)  { o.shelves[o.slot(cell)] = int32(shelf) }

// survey enters every clearance and every resting shelf.
func (c *Coordinator) survey() {
	for _, r := range c.robots {
		for _, step := range c.clearance(r) {
			c.occupancy.cleared(r.index, step.Cell)
		}
	}
	for i := range c.shelves {
		if s := &c.shelves[i]; s.holder == nil {
			c.occupancy.rested(i, s.at)
		}
	}
}

// holderOf returns the robot whose clearance has a cell, or nil.
func (c *Coordinator) holderOf(cell warehouse.Cell) *robot {
	if len(c.robots) == 0 || !c.floor.IsOpen(cell) {
		return nil
	}
	r := c.robots[c.occupancy.robots[c.occupancy.slot(cell)]]
	route := c.planner.Route(r.index)
	for i := range min(route.Cleared+1, route.Steps) {
		if c.planner.Step(r.index, i).Cell == cell {
			return r
		}
	}
	return nil
}

// shelfOn returns the shelf that rests on a cell, or None.
func (c *Coordinator) shelfOn(cell warehouse.Cell) int {
	if len(c.shelves) == 0 || !c.floor.IsOpen(cell) {
		return live.None
	}
	index := int(c.occupancy.shelves[c.occupancy.slot(cell)])
	if s := &c.shelves[index]; s.holder != nil || s.at != cell {
		return live.None
	}
	return index
}
