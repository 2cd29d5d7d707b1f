package shelfplan

type entry struct {
	key  int64
	node int32
}

// queue is a binary heap of search nodes, least key first. It avoids the interface calls of container/heap.
type queue []entry

func (q *queue) push(key int64, node int32) {
	heap := append(*q, entry{})
	at := len(heap) - 1
	for at > 0 && heap[(at-1)/2].key >= key {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = entry{key, node}
	*q = heap
}

func (q *queue) pop() int32 {
	heap := *q
	top, size := heap[0].node, len(heap)-1
	moved, at := heap[size], 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && heap[child+1].key < heap[child].key {
			child++
		}
		if moved.key <= heap[child].key {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at] = moved
	*q = heap[:size]
	return top
}
