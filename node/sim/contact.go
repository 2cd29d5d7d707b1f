package sim

import (
	"fmt"
	"math"

	"crest/planner/warehouse"
)

// body is a disc or a square. x and y are a fractional column and row.
type body struct {
	name string
	// index is its place among the fleet's robots or shelves.
	index  int
	x, y   float64
	half   float64
	square bool
	// twist is a square's yaw from the floor's, anticlockwise as the floor is drawn.
	twist, sin, cos float64
	// slot is its list in the deck, or 0 if it is on none, and next continues that list.
	slot int
	next *body
}

func (b *body) cell() warehouse.Cell {
	return warehouse.Cell{X: int(math.Floor(b.x + 0.5)), Y: int(math.Floor(b.y + 0.5))}
}

func (b *body) where() string { return fmt.Sprintf("[%.2f, %.2f]", thousandths(b.x), thousandths(b.y)) }

func (b *body) turn(twist float64) {
	if twist != b.twist {
		b.twist = twist
		b.sin, b.cos = math.Sincos(twist)
	}
}

// reach is how far it extends along a row or a column.
func (b *body) reach() float64 {
	if b.square {
		return b.half * (math.Abs(b.sin) + math.Abs(b.cos))
	}
	return b.half
}

// touches is for bodies of one shape.
func (b *body) touches(other *body) bool {
	if b.square {
		return !b.sideClears(other) && !other.sideClears(b)
	}
	dx, dy, reach := b.x-other.x, b.y-other.y, b.half+other.half
	return dx*dx+dy*dy < reach*reach
}

// sideClears reports whether another square lies wholly beyond one of b's sides. Two that do not touch always show it so.
func (b *body) sideClears(other *body) bool {
	right, up := other.x-b.x, b.y-other.y
	across := other.half * (math.Abs(b.cos*other.cos+b.sin*other.sin) + math.Abs(b.cos*other.sin-b.sin*other.cos))
	return max(math.Abs(right*b.cos+up*b.sin), math.Abs(up*b.cos-right*b.sin)) >= b.half+across
}

func (b *body) touchesCell(c warehouse.Cell) bool {
	if b.square {
		return b.touches(&body{x: float64(c.X), y: float64(c.Y), half: 0.5, cos: 1})
	}
	dx, dy := max(math.Abs(b.x-float64(c.X))-0.5, 0), max(math.Abs(b.y-float64(c.Y))-0.5, 0)
	return dx*dx+dy*dy < b.half*b.half
}

// deck is a spatial hash: for each cell, the bodies whose centres are on it. It has a rim of one cell.
type deck struct {
	floor  *warehouse.Floor
	stride int
	// pages are made as bodies come to them, since most of a large floor never sees one.
	pages []*[pageCells]*body
}

const pageCells = 64

func newDeck(floor *warehouse.Floor) deck {
	stride := floor.Width() + 2
	return deck{floor, stride, make([]*[pageCells]*body, stride*(floor.Height()+2)/pageCells+1)}
}

func (d *deck) first(slot int) *body {
	if page := d.pages[slot/pageCells]; page != nil {
		return page[slot%pageCells]
	}
	return nil
}

func (d *deck) list(slot int) **body {
	page := &d.pages[slot/pageCells]
	if *page == nil {
		*page = new([pageCells]*body)
	}
	return &(*page)[slot%pageCells]
}

func (d *deck) put(b *body, x, y float64) {
	b.x, b.y = x, y
	// Truncation rounds down here, as the rim keeps these positive.
	column, row := min(max(int(x+1.5), 1), d.floor.Width()), min(max(int(y+1.5), 1), d.floor.Height())
	if slot := row*d.stride + column; slot != b.slot {
		d.remove(b)
		b.slot, b.next, *d.list(slot) = slot, d.first(slot), b
	}
}

func (d *deck) remove(b *body) {
	for link := d.list(b.slot); *link != nil; link = &(*link).next {
		if *link == b {
			*link, b.slot = b.next, 0
			return
		}
	}
}

// near returns a body of this deck whose centre is within reach of that of b, which may be on another.
func (d *deck) near(b *body, reach float64) *body {
	for other := d.first(b.slot); other != nil; other = other.next {
		if math.Hypot(other.x-b.x, other.y-b.y) <= reach {
			return other
		}
	}
	return nil
}

// obstacle names a body or a wall that b touches, or returns "".
func (d *deck) obstacle(b *body) string {
	for row := b.slot - d.stride; row <= b.slot+d.stride; row += d.stride {
		for slot := row - 1; slot <= row+1; slot++ {
			for other := d.first(slot); other != nil; other = other.next {
				if other != b && b.touches(other) {
					return other.name + " on " + other.where()
				}
			}
		}
	}
	reach := b.reach()
	first, last := (&body{x: b.x - reach, y: b.y - reach}).cell(), (&body{x: b.x + reach, y: b.y + reach}).cell()
	for y := first.Y; y <= last.Y; y++ {
		for x := first.X; x <= last.X; x++ {
			if c := (warehouse.Cell{X: x, Y: y}); !d.floor.IsOpen(c) && b.touchesCell(c) {
				return "the wall on " + c.String()
			}
		}
	}
	return ""
}

// checkContact looks around a robot that has moved, and its load. A contact that lasts is reported once.
func (f *Fleet) checkContact(r *robot) {
	r.unchecked = false
	kind, mover, obstacle := "robot", &r.body, f.lower.obstacle(&r.body)
	if obstacle == "" && r.load != nil {
		kind, mover, obstacle = "shelf", &r.load.body, f.upper.obstacle(&r.load.body)
	}
	if obstacle != "" && !r.touching {
		f.violate(Contact, "%s %s on %s touches %s", kind, mover.name, mover.where(), obstacle)
		r.contacts++
	}
	r.touching = obstacle != ""
}
