package lif

import (
	"cmp"
	"iter"
	"math"
	"math/cmplx"

	"crest/node/internal/floormap"
	"crest/planner/warehouse"
)

// move is a step from a cell to one beside it.
type move struct{ from, to warehouse.Cell }

// drawing is a layout on its floor.
type drawing struct {
	*layout
	floor  *warehouse.Floor
	nodeOn map[warehouse.Cell]*node
	// moves has what all edges together allow, and speeds each cell's lowest limit.
	moves  map[move]loads
	speeds map[warehouse.Cell]float64
}

func (l *layout) build(pitch float64) (*warehouse.Floor, error) {
	if len(l.edges) == 0 {
		return nil, cmp.Or(l.faults.Err(), l.place.Errorf("the layout has no edge that its vehicles may use"))
	}
	d := drawing{layout: l, nodeOn: map[warehouse.Cell]*node{}, moves: map[move]loads{}, speeds: map[warehouse.Cell]float64{}}
	if err := d.placeNodes(fitLattice(l.nodes, l.edges, pitch)); err != nil {
		return nil, err
	}
	straight, err := d.straightEdges()
	if err != nil {
		return nil, err
	}
	for _, e := range straight {
		d.draw(e)
	}
	for _, e := range straight {
		d.examine(e)
	}
	markings := d.markings()
	if err := cmp.Or(l.faults.Err(), l.restrictions.Err(), checkLimits(l.place, markings)); err != nil {
		return nil, err
	}
	return d.floor, d.floor.Mark(markings)
}

// placeNodes makes the floor, on which only the cells of nodes are open.
func (d *drawing) placeNodes(g lattice) (err error) {
	left, right, bottom, top := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, n := range d.nodes {
		index, miss := g.nearest(n.at)
		if n.onGrid = miss <= g.slack(); !n.onGrid {
			d.fault(n.element, "at %.10g, %.10g m is %.3f m off the grid with cells of %.4g m that fits best", real(n.at), imag(n.at), miss, g.pitch())
			continue
		}
		left, right, bottom, top = min(left, real(index)), max(right, real(index)), min(bottom, imag(index)), max(top, imag(index))
	}
	if left > right {
		return d.faults.Err()
	}
	const most = math.MaxInt32
	if d.floor, err = floormap.NewFloor(d.place, int(min(right-left+1, most)), int(min(top-bottom+1, most))); err != nil {
		return err
	}
	corner := g.origin + g.step*complex(left-0.5, bottom-0.5)
	if max(math.Abs(real(corner)), math.Abs(imag(corner))) > floormap.Farthest {
		return d.place.Errorf("the layout reaches further than %g m from the map's origin", floormap.Farthest)
	}
	d.floor.Frame = warehouse.Frame{Pitch: round(g.pitch(), 1e9), X: round(real(corner), 1e6), Y: round(imag(corner), 1e6), Yaw: round(cmplx.Phase(g.step), 1e9)}
	for i := range d.floor.Width() * d.floor.Height() {
		d.floor.SetWall(warehouse.Cell{X: i % d.floor.Width(), Y: i / d.floor.Width()}, true)
	}
	for _, n := range d.nodes {
		if index, _ := g.nearest(n.at); n.onGrid {
			d.placeNode(n, warehouse.Cell{X: int(real(index) - left), Y: int(top - imag(index))})
		}
	}
	return nil
}

// round takes off the noise of arithmetic, and the sign of -0.
func round(value, parts float64) float64 { return float64(int64(math.Round(value*parts))) / parts }

func (d *drawing) placeNode(n *node, cell warehouse.Cell) {
	if other := d.nodeOn[cell]; other != nil {
		d.fault(n.element, "is on the same cell as %v", other)
		n.onGrid = false
		return
	}
	n.cell, d.nodeOn[cell] = cell, n
	d.floor.SetWall(cell, false)
}

// straightEdges returns those along a row or a column. It says nothing of an edge whose node is at fault.
func (d *drawing) straightEdges() (straight []*edge, err error) {
	spanned := 0
	for _, e := range d.edges {
		switch dx, dy := e.to.cell.X-e.from.cell.X, e.to.cell.Y-e.from.cell.Y; {
		case !e.from.onGrid || !e.to.onGrid:
		case dx != 0 && dy != 0:
			d.fault(e.element, "from %v to %v runs along no row or column of the grid", e.from, e.to)
		default:
			straight, spanned = append(straight, e), spanned+max(dx, -dx, dy, -dy)
		}
	}
	if spanned > maxSpanned {
		return nil, d.place.Errorf("the edges span %d cells, more than the limit of %d", spanned, maxSpanned)
	}
	return straight, nil
}

func (e *edge) moves() iter.Seq[move] {
	return func(yield func(move) bool) {
		for at, end := e.from.cell, e.to.cell; at != end; {
			next := warehouse.Cell{X: at.X + cmp.Compare(end.X, at.X), Y: at.Y + cmp.Compare(end.Y, at.Y)}
			if !yield(move{at, next}) {
				return
			}
			at = next
		}
	}
}

func (d *drawing) draw(e *edge) {
	for m := range e.moves() {
		d.moves[m] |= e.loads
		d.floor.SetWall(m.to, false)
		if e.speed > 0 {
			d.speeds[m.from] = min(e.speed, cmp.Or(d.speeds[m.from], e.speed))
			d.speeds[m.to] = min(e.speed, cmp.Or(d.speeds[m.to], e.speed))
		}
	}
}

// examine finds where the floor would allow more than an edge does. Another edge may make up for its load restriction.
func (d *drawing) examine(e *edge) {
	restricted, crossed := false, false
	for m := range e.moves() {
		restricted = restricted || e.loads != 0 && d.moves[m] != loaded|unloaded
		dx, dy := m.to.X-m.from.X, m.to.Y-m.from.Y
		for _, side := range []warehouse.Cell{{X: m.to.X + dy, Y: m.to.Y + dx}, {X: m.to.X - dy, Y: m.to.Y - dx}} {
			crossed = crossed || m.to != e.to.cell && d.moves[move{m.to, side}] != 0
		}
	}
	if restricted {
		d.restricted(e.element, "has a load restriction")
	}
	if crossed {
		d.lose(e.element, "meets another edge between its nodes, and robots may turn there")
	}
}
