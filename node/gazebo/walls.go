package gazebo

import "crest/planner/warehouse"

// block is a rectangle of wall cells.
type block struct {
	corner        warehouse.Cell // top left
	width, height int
}

// wallBlocks covers the walls with few rectangles, since each is a shape that physics must test on every step.
// A run of wall in one row extends the block above it if they have the same ends.
func wallBlocks(floor *warehouse.Floor) []block {
	var blocks []block
	lowest := map[[2]int]int{} // a run's ends → the last block with those ends
	for y := range floor.Height() {
		for x := 0; x < floor.Width(); x++ {
			start := x
			for x < floor.Width() && !floor.IsOpen(warehouse.Cell{X: x, Y: y}) {
				x++
			}
			if x == start {
				continue
			}
			ends := [2]int{start, x}
			if i, ok := lowest[ends]; ok && blocks[i].corner.Y+blocks[i].height == y {
				blocks[i].height++
				continue
			}
			lowest[ends] = len(blocks)
			blocks = append(blocks, block{corner: warehouse.Cell{X: start, Y: y}, width: x - start, height: 1})
		}
	}
	return blocks
}

// border is the ring of blocks just outside the floor.
func border(floor *warehouse.Floor) []block {
	width, height := floor.Width(), floor.Height()
	return []block{
		{corner: warehouse.Cell{X: -1, Y: -1}, width: width + 2, height: 1},
		{corner: warehouse.Cell{X: -1, Y: height}, width: width + 2, height: 1},
		{corner: warehouse.Cell{X: -1, Y: 0}, width: 1, height: height},
		{corner: warehouse.Cell{X: width, Y: 0}, width: 1, height: height},
	}
}
