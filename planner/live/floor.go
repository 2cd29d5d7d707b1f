package live

import "crest/planner/internal/grid"

// nearest returns the closest cell that is wanted, going from start through passable cells, or None.
func nearest(g *grid.Grid, start grid.Cell, passable, wanted func(grid.Cell) bool) grid.Cell {
	seen := map[grid.Cell]bool{start: true}
	for queue := []grid.Cell{start}; len(queue) > 0; queue = queue[1:] {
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

// hasBypass reports whether the passable cells beside c stay joined without it, by ways that keep close to it.
func hasBypass(g *grid.Grid, c grid.Cell, passable func(grid.Cell) bool) bool {
	const reach = 8
	around := func(other grid.Cell) bool { return other != c && passable(other) && g.Manhattan(c, other) <= reach }
	first := grid.Cell(None)
	for _, side := range g.Next[c] {
		switch {
		case side == None || !passable(side):
		case first == None:
			first = side
		case nearest(g, first, around, func(other grid.Cell) bool { return other == side }) == None:
			return false
		}
	}
	return true
}
