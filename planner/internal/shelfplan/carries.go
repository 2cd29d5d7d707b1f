package shelfplan

// A best-first search over arrangements of the shelves, for marked floors. One step is a whole carry.
// It serves where few arrangements can be reached, and only there can it prove that none is the goal.

import (
	"encoding/binary"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
	"crest/planner/internal/shelfplan/pebble"
)

const (
	// briefCarryWork is spent in the hope of a short plan, and lastCarryWork when no other solver is left.
	briefCarryWork, lastCarryWork = 1 << 19, 1 << 24
	// liftMoves is the price of a carry, beyond its moves, and carryGreed the weight of the estimate.
	liftMoves, carryGreed = 4, 5
)

// carry leads from the arrangement that another has made to the next.
type carry struct {
	after, shelf int32
	to           grid.Cell
	paid         int32
}

type carrySearch struct {
	*solver
	yard    *yard
	carries []carry
	// made has the arrangement after each carry that was expanded, and known is the set of those.
	made  map[int32]string
	known map[string]bool
	queue minheap.Heap
	wave  []reach
	// arrived marks the shelves that some arrangement has on their goals.
	arrived []bool
}

// reach is a cell to which a shelf can be carried in so many moves.
type reach struct {
	cell  grid.Cell
	moves int32
}

// searchCarries heads for the goals, and returns a yard that it has brought to an arrangement that will do, as the goals
// must. The error is a *StuckError if it has tried every arrangement, pebble.ErrLimit, or that of the context.
func (s *solver) searchCarries(limit int, willDo func(*yard) bool) (*yard, error) {
	if !s.distances.Holds(len(s.Starts)) {
		return nil, pebble.ErrLimit
	}
	q := carrySearch{
		solver: s, yard: newYard(s.Problem), carries: []carry{{after: grid.None}},
		made: map[int32]string{}, known: map[string]bool{}, arrived: make([]bool, len(s.Starts)),
	}
	for q.queue.Push(0, 0); len(q.queue) > 0; {
		if err := s.ctx.Err(); err != nil {
			return nil, err
		}
		if q.yard.work > limit {
			return nil, pebble.ErrLimit
		}
		at := q.queue.Pop()
		if !q.arrange(at) {
			continue
		}
		if willDo(q.yard) {
			return q.replay(at), nil
		}
		q.branch(at)
	}
	return nil, &StuckError{q.culprit(), "cannot reach its goal: no order of carries keeps the lanes and puts shelves down only where that is allowed"}
}

// arrange sets up the yard as it is after a carry, and reports whether that arrangement is new.
func (q *carrySearch) arrange(at int32) bool {
	y, c := q.yard, q.carries[at]
	y.work += len(y.at)
	arrangement := []byte(q.made[c.after])
	if c.after == grid.None {
		arrangement, _ = binary.Append(nil, binary.LittleEndian, q.Starts)
	} else {
		binary.LittleEndian.PutUint32(arrangement[4*c.shelf:], uint32(c.to))
	}
	if q.known[string(arrangement)] {
		return false
	}
	q.made[at] = string(arrangement)
	q.known[q.made[at]] = true
	for _, cell := range y.at {
		y.on[cell] = grid.None
	}
	for shelf := range y.at {
		cell := grid.Cell(binary.LittleEndian.Uint32(arrangement[4*shelf:]))
		y.at[shelf], y.on[cell] = cell, int32(shelf)
		q.arrived[shelf] = q.arrived[shelf] || cell == q.Goals[shelf]
	}
	return true
}

// left is the least that a shelf on a cell has yet to cost.
func (q *carrySearch) left(shelf int, cell grid.Cell) int64 {
	if cell == q.Goals[shelf] {
		return 0
	}
	return int64(q.distances.To(q.Goals[shelf]).From(cell)) + liftMoves
}

// branch queues every carry from the yard's arrangement after which the shelf still has a way to its goal.
func (q *carrySearch) branch(at int32) {
	// A queued carry takes the memory, and the time, of several cells of a flood.
	const carryWork = 8
	var total int64
	for shelf, cell := range q.yard.at {
		total += q.left(shelf, cell)
	}
	for shelf, cell := range q.yard.at {
		// Two carries of one shelf in a row reach nothing that one does not.
		if q.forbids(cell) || at > 0 && q.carries[at].shelf == int32(shelf) {
			continue
		}
		others := total - q.left(shelf, cell)
		for _, r := range q.flood(cell) {
			if left := q.left(shelf, r.cell); left < grid.Unreachable && q.Grid.MayPlace(r.cell) {
				paid := q.carries[at].paid + r.moves + liftMoves
				q.queue.Push(int64(paid)+carryGreed*(others+left), int32(len(q.carries)))
				q.carries = append(q.carries, carry{after: at, shelf: int32(shelf), to: r.cell, paid: paid})
				q.yard.work += carryWork
			}
		}
	}
}

// flood lists the empty cells to which a shelf can be carried from a cell.
func (q *carrySearch) flood(from grid.Cell) []reach {
	y := q.yard
	y.searches++
	q.wave = append(q.wave[:0], reach{from, 0})
	for i := 0; i < len(q.wave); i++ {
		for _, next := range q.Grid.Next[q.wave[i].cell] {
			if q.usable(next) && y.empty(next) && y.seen[next] != y.searches {
				y.seen[next], q.wave = y.searches, append(q.wave, reach{next, q.wave[i].moves + 1})
			}
		}
	}
	y.work += len(q.wave)
	return q.wave[1:]
}

// replay makes the carries that lead up to one in a new yard.
func (q *carrySearch) replay(end int32) *yard {
	var carries []carry
	for ; end > 0; end = q.carries[end].after {
		carries = append(carries, q.carries[end])
	}
	y := newYard(q.Problem)
	for _, c := range slices.Backward(carries) {
		y.carry(y.way(y.at[c.shelf], y.empty, only(c.to)))
	}
	return y
}

// culprit is a shelf that never got to its goal or, if each did at some time, the first that must move.
func (q *carrySearch) culprit() int {
	if shelf := slices.Index(q.arrived, false); shelf >= 0 {
		return shelf
	}
	return slices.IndexFunc(q.shortest, func(distance int32) bool { return distance > 0 })
}
