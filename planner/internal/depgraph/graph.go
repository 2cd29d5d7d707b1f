// Package depgraph is the dependency graph of the CREST paper (section III-B), and the ways to change it.
//
// It holds only what is left to do: each shelf's current waypoint and those after it. Type-1 arcs join a shelf's
// waypoints. Type-2 arcs are one queue of waypoints for each cell: a shelf may enter when the one before it in
// the queue has reached its next waypoint. The paper's other Type-2 arcs follow from those.
package depgraph

import (
	"cmp"
	"iter"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan"
)

// Time is in the units of the Clock.
type Time = int32

const never Time = 1 << 30

// id indexes Graph.points. A shelf's waypoints have consecutive ids. A point of no shelf is no
// waypoint, but the head that closes the ring of a cell's queue.
type id = int32

type waypoint struct {
	cell  grid.Cell
	shelf int32
	// before and after are the neighbours in the cell's queue.
	before, after id
	// left counts the shelf's moves from here.
	left int32
	// time is the estimated arrival. It rises along every arc, which proves the graph acyclic.
	time Time
}

// Graph is acyclic between calls. It is not safe for concurrent use.
type Graph struct {
	grid      *grid.Grid
	distances *grid.Distances
	points    []waypoint
	// heads is the head of each cell's queue. It is None until needed, as most of a large floor never needs one.
	heads grid.Paged[id]
	// current is the waypoint on which each shelf stands. It is first in its cell's queue.
	current []id
	moves   int
	// detour is how many moves ReplanGroup may still add. Without a bound, execution might never end.
	detour int
	work   int64
	// passages is set once any trajectory has led over a no-place cell.
	passages bool

	estimate estimate
	journal  journal
	switcher switcher
	search   search
}

// New builds the graph of a 1-robust shelf plan. A shelf that is not on the floor stays on the cell None.
func New(g *grid.Grid, distances *grid.Distances, plan []shelfplan.Trajectory) *Graph {
	d := &Graph{grid: g, distances: distances, heads: grid.NewPaged[id](g.Size(), grid.None), current: make([]id, len(plan))}
	var order []id
	for shelf, path := range plan {
		d.current[shelf] = id(len(d.points))
		d.moves += path.Moves()
		for i, cell := range path.Cells {
			order, d.passages = append(order, id(len(d.points))), d.passages || i > 0 && !g.MayPlace(cell)
			d.points = append(d.points, waypoint{cell: cell, shelf: int32(shelf), left: int32(path.Moves() - i), time: path.Steps[i]})
		}
	}
	slices.SortStableFunc(order, func(a, b id) int { return cmp.Compare(d.points[a].time, d.points[b].time) })
	for _, at := range order {
		d.settle(at, d.points[at].cell)
	}
	d.detour = d.moves
	return d
}

// Moves counts the moves that all shelves have left.
func (d *Graph) Moves() int { return d.moves }

// Work measures the effort spent on estimates and strategies so far, in search states or their equivalent.
func (d *Graph) Work() int64 { return d.work }

// Left counts the moves that a shelf has left.
func (d *Graph) Left(shelf int32) int { return int(d.points[d.current[shelf]].left) }

// Next is the cell of an uncompleted shelf's next waypoint.
func (d *Graph) Next(shelf int32) grid.Cell { return d.points[d.current[shelf]+1].cell }

// Blocker returns the first shelf that keeps an uncompleted one from the next waypoint on which it may rest, or None.
func (d *Graph) Blocker(shelf int32) int32 {
	at := d.hurdle(shelf)
	for other := d.first(d.points[at].cell); other != at; other = d.points[other].after {
		if d.points[other].shelf != shelf {
			return d.points[other].shelf
		}
	}
	return grid.None
}

// Movable reports whether a shelf can reach a waypoint on which it may rest, before another shelf must move.
func (d *Graph) Movable(shelf int32) bool { return d.Left(shelf) > 0 && d.Blocker(shelf) == grid.None }

// Segment yields the cells that a shelf can enter, in turn, before another shelf must move.
// The last ones may be no-place cells.
func (d *Graph) Segment(shelf int32) iter.Seq[grid.Cell] {
	return func(yield func(grid.Cell) bool) {
		for at := d.current[shelf]; d.points[at].left > 0; at++ {
			// The shelf's own earlier visit has passed this test already.
			next := d.points[at+1]
			if other := d.points[next.before].shelf; other != grid.None && other != shelf || !yield(next.cell) {
				return
			}
		}
	}
}

// Advance moves a shelf some way along its Segment, and prunes the waypoints that it leaves with their arcs.
func (d *Graph) Advance(shelf int32, moves int) {
	for range moves {
		d.unlink(d.current[shelf])
		d.current[shelf]++
	}
	d.moves -= moves
}

// head returns the head of a cell's queue. It may make one, and so move the points.
func (d *Graph) head(cell grid.Cell) id {
	head := d.heads.At(cell)
	if *head == grid.None {
		*head = id(len(d.points))
		d.points = append(d.points, waypoint{cell: cell, shelf: grid.None, before: *head, after: *head, time: never})
	}
	return *head
}

// first returns what follows the head of a cell that has one.
func (d *Graph) first(cell grid.Cell) id { return d.points[d.heads.Get(cell)].after }

// settle puts a waypoint last in a cell's queue. On the cell None it is a ring of its own.
func (d *Graph) settle(at id, cell grid.Cell) {
	if d.points[at].cell = cell; cell == grid.None {
		d.points[at].before, d.points[at].after = at, at
		return
	}
	d.link(at, d.head(cell))
}

// link puts a waypoint into its cell's queue, just before another.
func (d *Graph) link(at, after id) {
	before := d.points[after].before
	p := d.edit(at)
	p.before, p.after = before, after
	d.edit(before).after, d.edit(after).before = at, at
}

func (d *Graph) unlink(at id) {
	p := d.points[at]
	d.edit(p.before).after, d.edit(p.after).before = p.after, p.before
}

func (d *Graph) isWaypoint(at id) bool { return d.points[at].shelf != grid.None }

func (d *Graph) isCurrent(at id) bool { return d.current[d.points[at].shelf] == at }

// last is a shelf's final waypoint.
func (d *Graph) last(shelf int32) id { return d.current[shelf] + d.points[d.current[shelf]].left }

// successors returns the heads of a waypoint's Type-1 and Type-2 arcs. Either may be None.
func (d *Graph) successors(at id) [2]id {
	heads := [2]id{grid.None, grid.None}
	if d.points[at].left > 0 {
		heads[0] = at + 1
	}
	if !d.isCurrent(at) && d.isWaypoint(d.points[at-1].after) {
		heads[1] = d.points[at-1].after
	}
	return heads
}
