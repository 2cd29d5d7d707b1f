package grid

// Regions numbers the connected parts of the open cells for which usable holds. Other cells get None.
func (g *Grid) Regions(usable func(Cell) bool) []int32 {
	regions := make([]int32, g.Size())
	for c := range regions {
		regions[c] = None
	}
	var stack []Cell
	count := int32(0)
	for seed := range Cell(g.Size()) {
		if g.Wall[seed] || regions[seed] != None || !usable(seed) {
			continue
		}
		regions[seed] = count
		for stack = append(stack, seed); len(stack) > 0; {
			cell := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, next := range g.Next[cell] {
				if next != None && regions[next] == None && usable(next) {
					regions[next] = count
					stack = append(stack, next)
				}
			}
		}
		count++
	}
	return regions
}
