package direct

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
	"crest/planner/internal/schedule"
)

// marks is a set of cells, each with a value, that is emptied in constant time.
type marks struct {
	cells      grid.Paged[mark]
	generation uint32
}

type mark struct {
	generation uint32
	value      int32
}

func (m *marks) reset(size int) {
	if m.generation++; m.generation <= 1 {
		m.cells, m.generation = grid.NewPaged(size, mark{}), 1
	}
}

func (m *marks) has(c grid.Cell) bool         { return m.cells.Get(c).generation == m.generation }
func (m *marks) get(c grid.Cell) int32        { return m.cells.Get(c).value }
func (m *marks) set(c grid.Cell, value int32) { m.cells.Set(c, mark{m.generation, value}) }

// obstacles says which shelves are in the way.
type obstacles bool

const (
	allShelves     obstacles = false
	settledShelves obstacles = true
)

// ways answers questions about the floor as it will be when all committed work is done.
// A shelf that has a way there can be carried, because its robot can wait for that moment.
type ways struct {
	*schedule.Schedule
	// barred cells take no shelf: homes, closed cells, and cells under a robot that will never leave.
	barred []bool
	// wanted is the shelf whose goal each cell is, or None.
	wanted grid.Paged[int32]

	ahead, behind marks
	now, later    []grid.Cell
	open          minheap.Heap
	// pocket is the enclosed part of the floor that made the latest search fail.
	pocket []grid.Cell
	sides  [4][]grid.Cell
}

func (w *ways) passable(c grid.Cell, by obstacles) bool {
	shelf := w.Occupant[c]
	return !w.barred[c] && (shelf == grid.None || by == settledShelves && shelf != w.wanted.Get(c))
}

// floodShare is how many cells the search of length expands for each that the flood from the far end takes.
const floodShare = 4

// length returns the length of the shortest way between two cells, or None. Beside A* it floods from the far
// end, so that a failure costs about as much as the smaller pocket, not as the floor. If the schedule is Hasty,
// the way may be a little longer.
func (w *ways) length(from, to grid.Cell, by obstacles) int32 {
	field := w.Distances.To(to)
	w.ahead.reset(w.Grid.Size())
	w.behind.reset(w.Grid.Size())
	w.ahead.set(from, 0)
	w.behind.set(to, 0)
	w.now, w.later, w.open = append(w.now[:0], from), w.later[:0], w.open[:0]
	w.sides[0], w.sides[1] = w.sides[0][:0], append(w.sides[1][:0], to)
	for flooded := 0; len(w.now) > 0; {
		cell := w.now[len(w.now)-1]
		if cell == to {
			return w.ahead.get(to)
		}
		w.now, w.sides[0] = w.now[:len(w.now)-1], append(w.sides[0], cell)
		if w.Chores++; w.Hasty {
			w.hasten(cell, field, by)
		} else {
			w.advance(cell, field, by)
		}
		if len(w.sides[0])%floodShare == 0 && flooded != grid.None {
			if flooded == len(w.sides[1]) {
				w.pocket = w.sides[1]
				return grid.None
			}
			if flooded++; w.floodMeets(w.sides[1][flooded-1], by) {
				flooded = grid.None
			}
		}
	}
	w.pocket = w.sides[0]
	return grid.None
}

// advance expands a cell. A move changes A*'s estimate by 0 or 2, so two stacks do for its queue.
// Along lanes it may be more, and the way that is found may then not be the shortest.
func (w *ways) advance(cell grid.Cell, field grid.Field, by obstacles) {
	reached, nearing := mark{w.ahead.generation, w.ahead.get(cell) + 1}, field.Nearing(cell)
	for heading, next := range &w.Grid.Next[cell] {
		if next == grid.None {
			continue
		}
		known := w.ahead.cells.At(next)
		if known.generation == reached.generation && known.value <= reached.value || !w.passable(next, by) {
			continue
		}
		if *known = reached; nearing[heading] {
			w.now = append(w.now, next)
		} else {
			w.later = append(w.later, next)
		}
	}
	if len(w.now) == 0 {
		w.now, w.later = w.later, w.now
	}
}

// floodMeets spreads the flood from one cell, and reports whether it touched the search.
func (w *ways) floodMeets(cell grid.Cell, by obstacles) bool {
	for _, next := range &w.Grid.Beside[cell] {
		if next == grid.None || w.behind.has(next) {
			continue
		}
		if w.ahead.has(next) {
			return true
		}
		if w.passable(next, by) {
			w.behind.set(next, 0)
			w.sides[1] = append(w.sides[1], next)
		}
	}
	return false
}
