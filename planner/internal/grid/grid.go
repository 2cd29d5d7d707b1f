// Package grid is the floor as the searches see it: flat cell numbers, neighbours and distances.
package grid

import (
	"math/bits"

	"crest/planner/warehouse"
)

// Cell numbers the cells row by row.
type Cell = int32

// None is the absence of a cell, a shelf or a robot.
const None = -1

// Heading is one of the four directions of travel. Opposite headings differ by two.
type Heading = uint8

// The headings, as the floor is drawn.
const (
	East Heading = iota
	North
	West
	South
)

// Point is a cell's column and row.
type Point struct{ X, Y int32 }

// Manhattan is the distance to another point if there were no walls.
func (p Point) Manhattan(to Point) int32 { return max(p.X-to.X, to.X-p.X) + max(p.Y-to.Y, to.Y-p.Y) }

// Grid is immutable, so goroutines may share it.
type Grid struct {
	Width, Height int
	// Next[c][h] is the open cell to which a robot may move from c in heading h, or None.
	// Beside also has the cells from which it may only come.
	Next, Beside [][4]Cell
	Wall         []bool
	// These are the floor's rules. Each is nil if it holds for no cell.
	NoStop, NoPlace, Parking []bool
	// Bay marks the cells of stations and their queues, with those that a shelf sweeps as it is turned there.
	Bay   []bool
	lanes bool
	// open has a bit for each open cell, in rows of stride words. It is nil on a floor without walls.
	open   []uint64
	stride int32
	// perWidth is 2^63 / Width, rounded up, so that finding a cell's row takes no division.
	perWidth uint64
}

// New indexes a floor.
func New(floor *warehouse.Floor) *Grid {
	width, height := floor.Width(), floor.Height()
	g := &Grid{
		Width: width, Height: height, Next: make([][4]Cell, width*height), Wall: make([]bool, width*height),
		stride: int32(width+wordCells-1) / wordCells, perWidth: 1<<63/uint64(max(width, 1)) + 1,
	}
	open, hasWalls := make([]uint64, int(g.stride)*height), false
	for c := range Cell(g.Size()) {
		g.Next[c] = [4]Cell{None, None, None, None}
		if g.Wall[c] = !floor.IsOpen(g.At(c)); g.Wall[c] {
			hasWalls = true
			continue
		}
		p := g.Point(c)
		open[p.Y*g.stride+p.X/wordCells] |= 1 << (p.X % wordCells)
		if west := c - 1; p.X > 0 && !g.Wall[west] {
			g.Next[c][West], g.Next[west][East] = west, c
		}
		if north := c - Cell(width); p.Y > 0 && !g.Wall[north] {
			g.Next[c][North], g.Next[north][South] = north, c
		}
	}
	if hasWalls {
		g.open = open
	}
	g.mark(floor)
	return g
}

// Size is the number of cells, walls included.
func (g *Grid) Size() int { return len(g.Next) }

// Index returns the number of a cell that lies on the floor.
func (g *Grid) Index(c warehouse.Cell) Cell { return Cell(c.Y*g.Width + c.X) }

// At is the inverse of Index.
func (g *Grid) At(c Cell) warehouse.Cell {
	p := g.Point(c)
	return warehouse.Cell{X: int(p.X), Y: int(p.Y)}
}

// Point returns a cell's column and row.
func (g *Grid) Point(c Cell) Point {
	row, _ := bits.Mul64(g.perWidth, uint64(c)<<1)
	return Point{c - int32(row)*int32(g.Width), int32(row)}
}

// Manhattan is the distance between two cells if there were no walls.
func (g *Grid) Manhattan(a, b Cell) int32 { return g.Point(a).Manhattan(g.Point(b)) }

// Toward returns the heading that leads from a cell to the one beside it.
func (g *Grid) Toward(from, to Cell) Heading {
	for heading, next := range g.Beside[from] {
		if next == to {
			return Heading(heading)
		}
	}
	return East
}
