package grid

import "slices"

// Regions numbers the parts of the usable open cells within which every cell can be reached from every other.
// Other cells get None.
func (g *Grid) Regions(usable func(Cell) bool) []int32 {
	if !g.lanes {
		return g.Halls(usable)
	}
	// Kosaraju's algorithm: from the cell that a search finishes last, the ways backward stay within one part.
	order := g.finishingOrder(usable)
	slices.Reverse(order)
	return g.number(usable, len(order), func(i int) Cell { return order[i] }, true)
}

// Halls is Regions as if every lane went both ways.
func (g *Grid) Halls(usable func(Cell) bool) []int32 {
	return g.number(usable, g.Size(), func(i int) Cell { return Cell(i) }, false)
}

func (g *Grid) number(usable func(Cell) bool, seeds int, seedAt func(int) Cell, backward bool) []int32 {
	regions := slices.Repeat([]int32{None}, g.Size())
	var stack []Cell
	count := int32(0)
	for i := range seeds {
		seed := seedAt(i)
		if g.Wall[seed] || regions[seed] != None || !usable(seed) {
			continue
		}
		regions[seed] = count
		for stack = append(stack, seed); len(stack) > 0; {
			cell := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for heading, next := range g.Beside[cell] {
				if next != None && regions[next] == None && (!backward || g.Next[next][heading^2] == cell) && usable(next) {
					regions[next] = count
					stack = append(stack, next)
				}
			}
		}
		count++
	}
	return regions
}

// finishingOrder lists the usable cells as a depth-first search is done with them.
func (g *Grid) finishingOrder(usable func(Cell) bool) (order []Cell) {
	// tried is 0 for an unseen cell, and otherwise one more than the headings that were tried from it.
	tried := make([]uint8, g.Size())
	var stack []Cell
	enter := func(c Cell) {
		if c != None && !g.Wall[c] && tried[c] == 0 && usable(c) {
			tried[c], stack = 1, append(stack, c)
		}
	}
	for seed := range Cell(g.Size()) {
		for enter(seed); len(stack) > 0; {
			if c := stack[len(stack)-1]; tried[c] > 4 {
				order, stack = append(order, c), stack[:len(stack)-1]
			} else {
				tried[c]++
				enter(g.Next[c][tried[c]-2])
			}
		}
	}
	return order
}

// Nearest returns the closest cell that is wanted, going from start along the lanes through passable cells, or None.
func (g *Grid) Nearest(start Cell, passable, wanted func(Cell) bool) Cell {
	seen := map[Cell]bool{start: true}
	for queue := []Cell{start}; len(queue) > 0; queue = queue[1:] {
		if wanted(queue[0]) {
			return queue[0]
		}
		for _, next := range g.Next[queue[0]] {
			if next != None && !seen[next] && passable(next) {
				seen[next] = true
				queue = append(queue, next)
			}
		}
	}
	return None
}

// NearestBefore is Nearest for something that must go on to a goal later, through cells that will then be usable.
// It takes a cell from which the lanes do not lead there only if there is no other.
func (g *Grid) NearestBefore(start, goal Cell, passable, usable, wanted func(Cell) bool) Cell {
	nearest := g.Nearest(start, passable, wanted)
	if !g.lanes || nearest == None {
		return nearest
	}
	// The first search that succeeds is the last, so all that was seen before it leads nowhere.
	seen := map[Cell]bool{}
	leads := func(from Cell) bool {
		return wanted(from) && !seen[from] && None != g.Nearest(from,
			func(c Cell) bool { return usable(c) && !seen[c] }, func(c Cell) bool { seen[c] = true; return c == goal })
	}
	if safe := g.Nearest(start, passable, leads); safe != None {
		return safe
	}
	return nearest
}

// HasBypass reports whether all that passes c over passable cells could go round it, by ways that keep close to it.
func (g *Grid) HasBypass(c Cell, passable func(Cell) bool) bool {
	const reach = 8
	if !g.lanes && g.isRinged(c, passable) {
		return true
	}
	around := func(other Cell) bool { return other != c && passable(other) && g.Manhattan(c, other) <= reach }
	for heading := range 4 {
		from := g.Previous(c, heading)
		if from == None || !passable(from) {
			continue
		}
		for _, to := range g.Next[c] {
			if to != None && passable(to) && g.Nearest(from, around, func(other Cell) bool { return other == to }) == None {
				return false
			}
		}
		if !g.lanes {
			break
		}
	}
	return true
}

// isRinged reports whether the eight cells round one join all its passable sides.
func (g *Grid) isRinged(c Cell, passable func(Cell) bool) bool {
	open := func(c Cell) bool { return c != None && passable(c) }
	arcs := 0
	for heading, side := range g.Beside[c] {
		turned := (heading + 1) & 3
		if open(side) && (!open(g.Beside[c][turned]) || !open(g.Beside[side][turned]) || g.Beside[g.Beside[c][turned]][heading] == None) {
			arcs++
		}
	}
	return arcs <= 1
}
