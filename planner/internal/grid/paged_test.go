package grid

import "testing"

func TestPagedCellsAreIndependent(t *testing.T) {
	const size = 3*pageCells + 1
	cells := NewPaged[int32](size, None)
	cells.Set(1, 7)
	cells.Set(size-1, 8)
	for c := range Cell(size) {
		want, written := map[Cell]int32{1: 7, size - 1: 8}[c]
		if !written {
			want = None
		}
		if got := cells.Get(c); got != want {
			t.Fatalf("cell %d holds %d, want %d", c, got, want)
		}
	}
	cells.Clear()
	count := 0
	for c, value := range cells.Written {
		if count++; value != None {
			t.Fatalf("cell %d holds %d after Clear", c, value)
		}
	}
	if count != 2*pageCells {
		t.Errorf("%d cells take memory, want those of two pages", count)
	}
}
