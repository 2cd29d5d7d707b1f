package link

import (
	"math"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// Position is a pose in cells: a fractional column and row, and a yaw as the floor is drawn.
type Position struct{ X, Y, Yaw float64 }

// Cell is the nearest cell, which may be off the floor.
func (p Position) Cell() warehouse.Cell {
	return warehouse.Cell{X: int(math.Round(p.X)), Y: int(math.Round(p.Y))}
}

// DistanceTo is the distance to a cell's centre.
func (p Position) DistanceTo(c warehouse.Cell) float64 {
	return math.Hypot(p.X-float64(c.X), p.Y-float64(c.Y))
}

// Locate returns how many moves of a clearance lie behind the position, and how far it is from that lane, in cells.
func (p Position) Locate(clearance []ledger.Step) (along, aside float64) {
	from := clearance[0].Cell
	aside = p.DistanceTo(from)
	for i, step := range clearance[1:] {
		if step.Cell == from {
			break
		}
		if part, distance := p.project(from, step.Cell); distance < aside {
			along, aside = float64(i)+part, distance
		}
		from = step.Cell
	}
	return along, aside
}

// project returns the nearest point of the move between two cells, from 0 to 1, and the distance to it.
func (p Position) project(from, to warehouse.Cell) (part, distance float64) {
	dx, dy := float64(to.X-from.X), float64(to.Y-from.Y)
	x, y := p.X-float64(from.X), p.Y-float64(from.Y)
	part = min(max(x*dx+y*dy, 0), 1)
	return part, math.Hypot(x-part*dx, y-part*dy)
}
