package minheap

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPopReturnsTheLeast(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var heap Heap
	var held []int32
	for range 5000 {
		if len(held) == 0 || random.IntN(100) >= len(held) {
			value := random.Int32N(40) - 20
			heap.Push(int64(value), value)
			held = append(held, value)
			continue
		}
		slices.Sort(held)
		if got := heap.Pop(); got != held[0] || len(heap) != len(held)-1 {
			t.Fatalf("popped %d from %v, leaving %d", got, held, len(heap))
		}
		held = held[1:]
	}
}
