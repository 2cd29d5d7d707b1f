package floors

import (
	"fmt"
	"math/rand/v2"

	"crest/planner/warehouse"
)

// Marked returns a floor with so many walls, straight lanes and small no-place areas, all at random.
// The second area is also one of no stopping. They may overlap, and may cut the floor.
func Marked(width, height, walls, lanes, areas int, random *rand.Rand) *warehouse.Floor {
	floor := warehouse.NewFloor(width, height)
	anywhere := func() warehouse.Cell { return warehouse.Cell{X: random.IntN(width), Y: random.IntN(height)} }
	for range walls {
		floor.SetWall(anywhere(), true)
	}
	var m warehouse.Markings
	// The floor refuses some draws, such as a lane that ends in a wall.
	for len(m.Lanes) < lanes || len(m.Areas) < areas {
		more, from, to := m, anywhere(), anywhere()
		switch {
		case len(m.Areas) < areas:
			to = warehouse.Cell{X: min(from.X+random.IntN(2), width-1), Y: min(from.Y+random.IntN(3), height-1)}
			area := warehouse.Area{Name: fmt.Sprint("area", len(m.Areas)), Rectangles: []warehouse.Rectangle{{Min: from, Max: to}}, NoPlace: true}
			area.NoStop = len(m.Areas) == 1
			more.Areas = append(more.Areas, area)
		case from.X == to.X != (from.Y == to.Y):
			more.Lanes = append(more.Lanes, warehouse.Lane{From: from, To: to})
		}
		if floor.Mark(more) == nil {
			m = more
		}
	}
	return floor
}
