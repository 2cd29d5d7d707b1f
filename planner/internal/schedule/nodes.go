package schedule

import "crest/planner/internal/grid"

// node is a search state and the earliest known time at which the robot is ready to act in it.
type node struct {
	cell     grid.Cell
	interval int32
	// waypoint is the index into Via while carrying along it.
	waypoint int32
	ready    Time
	parent   int32
	// sibling is the previous node with the same cell and label.
	sibling    int32
	label      label
	heading    grid.Heading
	superseded bool
}

// nodes finds a search's states by cell. Generation stamps spare it a pass over the floor for each search.
type nodes struct {
	all        []node
	latest     []stamped
	generation uint32
}

type stamped struct {
	generation uint32
	node       int32
}

func (t *nodes) reset(cells int) {
	if t.generation++; t.latest == nil || t.generation == 0 {
		t.latest, t.generation = make([]stamped, cells*int(labelCount)), 1
	}
	t.all = t.all[:0]
}

// add stores n and returns its index, or None if its state was already reached as early.
func (t *nodes) add(n node, headingMatters bool) int32 {
	slot := &t.latest[int(n.cell)*int(labelCount)+int(n.label)]
	if slot.generation != t.generation {
		*slot = stamped{t.generation, grid.None}
	}
	for at := slot.node; at != grid.None; at = t.all[at].sibling {
		known := &t.all[at]
		if known.interval != n.interval || known.waypoint != n.waypoint || headingMatters && known.heading != n.heading {
			continue
		}
		if known.ready <= n.ready {
			return grid.None
		}
		known.superseded = true
		break
	}
	n.sibling, n.superseded = slot.node, false
	slot.node = int32(len(t.all))
	t.all = append(t.all, n)
	return slot.node
}

// frontier is a binary heap of nodes by estimated finish, then by travel left.
type frontier []frontierItem

type frontierItem struct {
	key  int64
	node int32
}

func (f *frontier) push(finish, left Time, node int32) {
	item := frontierItem{int64(finish)<<32 | int64(left), node}
	heap := append(*f, item)
	at := len(heap) - 1
	for at > 0 && item.key <= heap[(at-1)/2].key {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = item
	*f = heap
}

func (f *frontier) pop() int32 {
	heap := *f
	top, item := heap[0].node, heap[len(heap)-1]
	heap = heap[:len(heap)-1]
	*f = heap
	if len(heap) == 0 {
		return top
	}
	at := 0
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && heap[child+1].key < heap[child].key {
			child++
		}
		if heap[child].key >= item.key {
			break
		}
		heap[at] = heap[child]
		at = child
	}
	heap[at] = item
	return top
}
