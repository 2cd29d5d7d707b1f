package depgraph

import "crest/planner/internal/grid"

// journal is the undo log of one attempt, so that a failure costs only what it touched.
type journal struct {
	open  bool
	edits []edit
}

// edit holds a waypoint as it was or, if at is None, a shelf's current waypoint as it was.
type edit struct {
	at      id
	point   waypoint
	current id
}

// mark is a state to roll back to.
type mark struct{ edits, points, moves int }

// attempt runs change, and undoes it unless it returns true and leaves every passage possible.
func (d *Graph) attempt(change func() bool) bool {
	d.journal.open = true
	start := d.mark()
	kept := change() && (!d.passages || d.stalled() == grid.None)
	if !kept {
		d.rollback(start)
	}
	d.journal.open, d.journal.edits = false, d.journal.edits[:0]
	// Each waypoint may need a head.
	if needed := 2 * (len(d.current) + d.moves); len(d.points) > 2*needed {
		d.compact()
	}
	return kept
}

func (d *Graph) edit(at id) *waypoint {
	if d.journal.open {
		d.journal.edits = append(d.journal.edits, edit{at: at, point: d.points[at]})
	}
	return &d.points[at]
}

// adopt gives a shelf the trajectory that begins with a waypoint.
func (d *Graph) adopt(shelf int32, first id) {
	old := d.current[shelf]
	d.journal.edits = append(d.journal.edits, edit{at: grid.None, current: old})
	d.moves += int(d.points[first].left - d.points[old].left)
	d.current[shelf] = first
}

func (d *Graph) mark() mark { return mark{len(d.journal.edits), len(d.points), d.moves} }

func (d *Graph) rollback(to mark) {
	for i := len(d.journal.edits) - 1; i >= to.edits; i-- {
		if e := d.journal.edits[i]; e.at == grid.None {
			d.current[d.points[e.current].shelf] = e.current
		} else {
			d.points[e.at] = e.point
		}
	}
	for _, p := range d.points[to.points:] {
		if p.shelf == grid.None {
			d.heads.Set(p.cell, grid.None)
		}
	}
	d.journal.edits, d.points, d.moves = d.journal.edits[:to.edits], d.points[:to.points], to.moves
}

// compact frees the waypoints that were traversed or replanned, and the heads of empty queues.
func (d *Graph) compact() {
	points := make([]waypoint, 0, len(d.points))
	for at, p := range d.points {
		switch {
		case p.shelf != grid.None:
		case p.after == id(at):
			d.heads.Set(p.cell, grid.None)
		default:
			d.heads.Set(p.cell, id(len(points)))
			points = append(points, p)
		}
	}
	shift := make([]id, len(d.current))
	for shelf, first := range d.current {
		shift[shelf] = id(len(points)) - first
		points = append(points, d.points[first:d.last(int32(shelf))+1]...)
		d.current[shelf] += shift[shelf]
	}
	renumber := func(at id) id {
		if !d.isWaypoint(at) {
			return d.heads.Get(d.points[at].cell)
		}
		return at + shift[d.points[at].shelf]
	}
	for i := range points {
		points[i].before, points[i].after = renumber(points[i].before), renumber(points[i].after)
	}
	d.points = points
}
