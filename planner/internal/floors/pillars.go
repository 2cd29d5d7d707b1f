package floors

import "crest/planner/warehouse"

// PillarsEvery has a pillar of one cell in the middle of each square of that side.
func PillarsEvery(side int) Walls {
	return func(c warehouse.Cell) bool { return c.X%side == side/2 && c.Y%side == side/2 }
}
