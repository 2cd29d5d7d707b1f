package shelfplan

// The complete solver knows no markings. It gets a puzzle each of whose moves can be made on the marked floor.

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
)

// maxPassage bounds the no-place cells that are looked at for one link.
const maxPassage = 2048

// reducedPuzzle joins the cells on which shelves may rest, within each region. On a floor with only lanes, it is
// solvable whenever a plan exists that keeps every shelf in its region. Of the passages, it has only some.
func (p *Problem) reducedPuzzle() pebble.Puzzle {
	puzzle := p.puzzle()
	if !p.marked() {
		return puzzle
	}
	regions := p.Grid.Regions(p.usable)
	keepEdges(puzzle, func(a, b grid.Cell) bool { return regions[a] == regions[b] && p.Grid.MayPlace(a) && p.Grid.MayPlace(b) })
	if p.Grid.NoPlace != nil {
		l := linker{Problem: p, next: puzzle.Next, regions: regions, colours: newColouring(puzzle.Next), seen: make([]int, p.Grid.Size())}
		for _, pass := range []linking{joining, trading, trading, looping} {
			l.linkAll(pass)
		}
	}
	return puzzle
}

// linker makes edges of passages, as far as the puzzle stays bipartite and no cell gets more than four.
type linker struct {
	*Problem
	next    [][4]grid.Cell
	regions []int32
	colours colouring
	// seen has, for each cell, the number of the last search that reached it.
	seen     []int
	searches int
}

// linking says which passages become edges.
type linking uint8

const (
	// joining takes those between parts that are still apart.
	joining linking = iota
	// trading does too, and gives up an edge that has a way round where a cell has four. Rooms off one corridor need that.
	trading
	// looping takes any.
	looping
)

// linkAll looks for one more edge from each cell.
func (l *linker) linkAll(pass linking) {
	for from := range grid.Cell(len(l.next)) {
		if !l.usable(from) || !l.Grid.MayPlace(from) || l.slot(from, pass) < 0 {
			continue
		}
		to := l.nearest(from, func(to grid.Cell) bool {
			apart, opposite := l.colours.compare(from, to)
			return (apart || pass == looping && opposite) && l.slot(to, pass) >= 0 && !slices.Contains(l.next[from][:], to)
		})
		if to != grid.None {
			l.point(from, to, pass)
			l.point(to, from, pass)
			l.colours.oppose(from, to)
		}
	}
}

// slot returns which of a cell's four edges a new one may be, or -1.
func (l *linker) slot(c grid.Cell, pass linking) int {
	sides := l.next[c][:]
	if free := slices.Index(sides, grid.None); free >= 0 || pass != trading {
		return free
	}
	return slices.IndexFunc(sides, func(side grid.Cell) bool {
		// The edge lies on a square if another neighbour of c shares a second neighbour with side.
		return slices.ContainsFunc(l.next[side][:], func(corner grid.Cell) bool {
			return corner != grid.None && corner != c && slices.ContainsFunc(sides, func(other grid.Cell) bool {
				return other != side && slices.Contains(l.next[corner][:], other)
			})
		})
	})
}

// point makes one direction of an edge.
func (l *linker) point(from, to grid.Cell, pass linking) {
	slot := l.slot(from, pass)
	if old := l.next[from][slot]; old != grid.None {
		l.next[old][slices.Index(l.next[old][:], from)] = grid.None
	}
	l.next[from][slot] = to
}

// nearest returns the first wanted cell of its region to which a passage leads from a cell, or None.
func (l *linker) nearest(from grid.Cell, wanted func(grid.Cell) bool) grid.Cell {
	l.searches++
	wave := []grid.Cell{from}
	for i := 0; i < min(len(wave), maxPassage); i++ {
		for _, next := range l.Grid.Next[wave[i]] {
			if next == grid.None || l.regions[next] != l.regions[from] || l.seen[next] == l.searches {
				continue
			}
			if l.seen[next] = l.searches; !l.Grid.MayPlace(next) {
				wave = append(wave, next)
			} else if wanted(next) {
				return next
			}
		}
	}
	return grid.None
}

// colouring is a union-find that also keeps two colours apart within each set.
type colouring struct {
	parent []grid.Cell
	// flipped says that a cell's colour is not its parent's.
	flipped []bool
}

func newColouring(next [][4]grid.Cell) colouring {
	c := colouring{make([]grid.Cell, len(next)), make([]bool, len(next))}
	for cell := range c.parent {
		c.parent[cell] = grid.Cell(cell)
	}
	for cell, sides := range next {
		for _, side := range sides {
			if side != grid.None {
				c.oppose(grid.Cell(cell), side)
			}
		}
	}
	return c
}

func (c colouring) root(cell grid.Cell) (root grid.Cell, flipped bool) {
	for ; c.parent[cell] != cell; cell = c.parent[cell] {
		up := c.parent[cell]
		c.parent[cell], c.flipped[cell] = c.parent[up], c.flipped[cell] != c.flipped[up]
		flipped = flipped != c.flipped[cell]
	}
	return cell, flipped
}

func (c colouring) compare(a, b grid.Cell) (apart, opposite bool) {
	rootA, flippedA := c.root(a)
	rootB, flippedB := c.root(b)
	return rootA != rootB, flippedA != flippedB
}

// oppose gives two cells different colours, if they are in different sets.
func (c colouring) oppose(a, b grid.Cell) {
	rootA, flippedA := c.root(a)
	if rootB, flippedB := c.root(b); rootA != rootB {
		c.parent[rootB], c.flipped[rootB] = rootA, flippedA == flippedB
	}
}
