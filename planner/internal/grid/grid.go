// Package grid is the floor as the searches see it: flat cell numbers, neighbours and distances.
package grid

import "crest/planner/warehouse"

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
	// Next[c][h] is the open cell beside c in heading h, or None.
	Next   [][4]Cell
	Points []Point
	Wall   []bool
	// hasWalls is false when the Manhattan distance is exact.
	hasWalls bool
}

// New indexes a floor.
func New(floor *warehouse.Floor) *Grid {
	size := floor.Width() * floor.Height()
	g := &Grid{
		Width: floor.Width(), Height: floor.Height(),
		Next: make([][4]Cell, size), Points: make([]Point, size), Wall: make([]bool, size),
	}
	for c := range size {
		at := warehouse.Cell{X: c % g.Width, Y: c / g.Width}
		g.Points[c] = Point{int32(at.X), int32(at.Y)}
		g.Wall[c] = !floor.IsOpen(at)
		g.hasWalls = g.hasWalls || g.Wall[c]
		for heading, step := range [4]warehouse.Cell{East: {X: 1}, North: {Y: -1}, West: {X: -1}, South: {Y: 1}} {
			g.Next[c][heading] = None
			if beside := (warehouse.Cell{X: at.X + step.X, Y: at.Y + step.Y}); !g.Wall[c] && floor.IsOpen(beside) {
				g.Next[c][heading] = g.Index(beside)
			}
		}
	}
	return g
}

// Size is the number of cells, walls included.
func (g *Grid) Size() int { return len(g.Next) }

// Index returns the number of a cell that lies on the floor.
func (g *Grid) Index(c warehouse.Cell) Cell { return Cell(c.Y*g.Width + c.X) }

// At is the inverse of Index.
func (g *Grid) At(c Cell) warehouse.Cell {
	return warehouse.Cell{X: int(g.Points[c].X), Y: int(g.Points[c].Y)}
}

// Manhattan is the distance between two cells if there were no walls.
func (g *Grid) Manhattan(a, b Cell) int32 { return g.Points[a].Manhattan(g.Points[b]) }

// Toward returns the heading that leads from a cell to the one beside it.
func (g *Grid) Toward(from, to Cell) Heading {
	for heading, next := range g.Next[from] {
		if next == to {
			return Heading(heading)
		}
	}
	return East
}
