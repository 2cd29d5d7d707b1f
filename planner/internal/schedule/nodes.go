package schedule

import (
	"math"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
)

// node is a search state and the earliest known time at which the robot is ready to act in it.
type node struct {
	cell     grid.Cell
	interval int32
	// waypoint is the index into Via while carrying along it.
	waypoint int32
	ready    Time
	// toll is what the way there has cost besides time.
	toll   Time
	parent int32
	// sibling is the previous node with the same cell and label.
	sibling int32
	// passage indexes nodes.passages.
	passage    int32
	label      label
	heading    grid.Heading
	superseded bool
	// stopped is true straight after a lift or a place.
	stopped bool
	// tried has a bit for each heading in which the moves were made, and expanded once the node has been.
	tried uint8
}

const expanded = 1 << 4

// isAheadOf reports whether a state is reached as early as another even after a turn, and as cheaply with its tolls.
// An earlier state is kept however dear it is, as it may be the only one that gets through.
func (n *node) isAheadOf(other *node, turn Time) bool {
	lead := other.ready - n.ready - turn
	return lead >= 0 && n.toll-other.toll <= lead+tollSlack
}

// nodes finds a search's states by cell. Generation stamps spare it a pass over the floor for each search.
type nodes struct {
	all        []node
	passages   []passage
	latest     grid.Paged[stamped]
	cells      int
	generation uint32
	// modest counts the latest searches in a row that used little of the memory held.
	modest int
}

type stamped struct {
	generation uint32
	node       int32
}

func (t *nodes) reset(cells int) {
	if t.generation++; t.cells == 0 || t.generation == 0 {
		t.latest, t.generation = grid.NewPaged(cells*int(labelCount), stamped{}), 1
	}
	t.all, t.passages, t.cells = t.all[:0], append(t.passages[:0], outside), cells
}

// oversized reports whether a rare long search has left much more memory than the many since have needed.
func (t *nodes) oversized() bool {
	const plenty, many = 16 << 10, 64
	if t.modest++; cap(t.all) <= plenty || len(t.all) > cap(t.all)/4 {
		t.modest = 0
	}
	return t.modest >= many
}

// add stores n and returns its index, or None if its state was already reached as early, if need be by a turn.
func (t *nodes) add(n *node, timing *Timing) int32 {
	slot := t.latest.At(int32(n.label)*int32(t.cells) + n.cell)
	if slot.generation != t.generation {
		*slot = stamped{t.generation, grid.None}
	}
	for at := slot.node; at != grid.None; at = t.all[at].sibling {
		known := &t.all[at]
		if known.interval != n.interval || known.waypoint != n.waypoint || known.superseded {
			continue
		}
		turn := timing.turn(known.heading, n.heading)
		if (known.heading^n.heading)&1 != 0 {
			turn = max(turn, timing.Reverse-turn)
		}
		old, fresh := &t.passages[known.passage], &t.passages[n.passage]
		if known.isAheadOf(n, turn) && old.isNoWorse(fresh) {
			return grid.None
		}
		known.superseded = n.isAheadOf(known, turn) && fresh.isNoWorse(old)
	}
	n.sibling, n.superseded = slot.node, false
	slot.node = int32(len(t.all))
	t.all = append(t.all, *n)
	return slot.node
}

// rank orders the frontier, the least first.
type rank = int64

const unranked rank = math.MaxInt64

// frontier is a priority queue of nodes. A search mostly takes next what it has just offered,
// so the best item waits outside the binary heap.
type frontier struct {
	best     rank
	bestNode int32
	heap     minheap.Heap
}

func (f *frontier) reset()      { f.best, f.heap = unranked, f.heap[:0] }
func (f *frontier) empty() bool { return f.best == unranked && len(f.heap) == 0 }

func (f *frontier) push(r rank, node int32) {
	if r <= f.best && (len(f.heap) == 0 || r <= f.heap.Least()) {
		if r, node, f.best, f.bestNode = f.best, f.bestNode, r, node; r == unranked {
			return
		}
	}
	f.heap.Push(r, node)
}

func (f *frontier) pop() (node int32, r rank) {
	if r, f.best = f.best, unranked; r != unranked {
		return f.bestNode, r
	}
	r = f.heap.Least()
	return f.heap.Pop(), r
}
