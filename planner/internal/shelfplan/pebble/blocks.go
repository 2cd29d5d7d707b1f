package pebble

// tree is a depth-first tree of a board, which shows its bridges and biconnected blocks.
type tree struct {
	// order lists the cells as they were found, the root first.
	order  []int32
	parent []int32
	// bridge[c] and block[c] describe the edge from c to its parent. A block is named after its first cell.
	bridge []bool
	block  []int32
	// edges counts the edges of each block.
	edges []int32
}

func (b *board) treeFrom(root int32) *tree {
	size := len(b.next)
	t := &tree{parent: filled(size, none), bridge: make([]bool, size), block: filled(size, none), edges: make([]int32, size)}
	rank, low, tried := filled(size, none), make([]int32, size), make([]uint8, size)
	rank[root], t.order = 0, append(make([]int32, 0, size), root)
	for cell := root; cell != none; {
		if int(tried[cell]) == len(b.next[cell]) {
			if parent := t.parent[cell]; parent != none {
				low[parent] = min(low[parent], low[cell])
			}
			cell = t.parent[cell]
			continue
		}
		next := b.next[cell][tried[cell]]
		tried[cell]++
		if rank[next] == none {
			rank[next], low[next], t.parent[next] = int32(len(t.order)), int32(len(t.order)), cell
			t.order, cell = append(t.order, next), next
		} else if next != t.parent[cell] {
			low[cell] = min(low[cell], rank[next])
		}
	}
	for _, cell := range t.order[1:] {
		parent := t.parent[cell]
		t.bridge[cell], t.block[cell] = low[cell] > rank[parent], t.block[parent]
		if low[cell] >= rank[parent] {
			t.block[cell] = cell
		}
		for _, next := range b.next[cell] {
			if rank[next] < rank[cell] {
				t.edges[t.block[cell]]++
			}
		}
	}
	return t
}

func (t *tree) isBridge(a, b int32) bool {
	return t.parent[a] == b && t.bridge[a] || t.parent[b] == a && t.bridge[b]
}

// block is a biconnected part of the board. With a single hole at the tree's root, pebbles never leave their block.
type block struct {
	// entry is the cell nearest the root. It is not among cells.
	entry int32
	// cells are in order round the block if it is a ring.
	cells []int32
	// ring is true for a plain cycle or a bridge, where pebbles keep their order.
	ring bool
}

func (t *tree) blocks() []block {
	var blocks []block
	index := make([]int, len(t.order))
	for _, cell := range t.order[1:] {
		if t.block[cell] == cell {
			index[cell], blocks = len(blocks), append(blocks, block{entry: t.parent[cell]})
		}
		own := &blocks[index[t.block[cell]]]
		own.cells = append(own.cells, cell)
		own.ring = int(t.edges[t.block[cell]]) <= len(own.cells)+1
	}
	return blocks
}

// isRing reports whether the whole board is one plain cycle.
func (b *board) isRing() bool {
	for _, next := range b.next {
		if len(next) != 2 {
			return false
		}
	}
	return true
}

// pebblesOn lists the pebbles that an arrangement has on the cells, in their order.
func pebblesOn(arrangement, cells []int32) []int32 {
	var pebbles []int32
	for _, cell := range cells {
		if arrangement[cell] != none {
			pebbles = append(pebbles, arrangement[cell])
		}
	}
	return pebbles
}
