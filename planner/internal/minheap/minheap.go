// Package minheap is the priority queue of the searches. Unlike container/heap, it makes no indirect call.
package minheap

// Heap holds values by key. Its zero value is empty, and h[:0] empties it.
type Heap []entry

type entry struct {
	key   int64
	value int32
}

// Push adds a value.
func (h *Heap) Push(key int64, value int32) {
	*h = append(*h, entry{})
	h.rise(len(*h)-1, entry{key, value})
}

// Least returns the least key.
func (h Heap) Least() int64 { return h[0].key }

// Pop removes and returns a value of the least key.
func (h *Heap) Pop() int32 {
	entries := *h
	least, last := entries[0].value, len(entries)-1
	// The last entry belongs near the bottom, so sinking the hole all the way first saves comparisons.
	hole := 0
	for child := 1; child < last; child = 2*hole + 1 {
		if child+1 < last && entries[child+1].key < entries[child].key {
			child++
		}
		entries[hole], hole = entries[child], child
	}
	entries.rise(hole, entries[last])
	*h = entries[:last]
	return least
}

func (h Heap) rise(hole int, e entry) {
	for hole > 0 && e.key <= h[(hole-1)/2].key {
		h[hole], hole = h[(hole-1)/2], (hole-1)/2
	}
	h[hole] = e
}
