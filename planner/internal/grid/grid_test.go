package grid

import (
	"slices"
	"testing"

	"crest/planner/warehouse"
)

func parse(t *testing.T, rows ...string) *Grid {
	t.Helper()
	floor, err := warehouse.ParseFloor(rows...)
	if err != nil {
		t.Fatal(err)
	}
	return New(floor)
}

func TestDistances(t *testing.T) {
	for name, test := range map[string]struct {
		rows []string
		want int32
	}{
		"open":         {[]string{"...", "..."}, 2},
		"round a wall": {[]string{".@.", "..."}, 4},
		"cut off":      {[]string{".@.", ".@."}, Unreachable},
	} {
		distances := NewDistances(parse(t, test.rows...))
		if there, back := distances.To(2).From(0), distances.Between(2, 0); there != test.want || back != test.want {
			t.Errorf("%s: %d there and %d back, want %d", name, there, back, test.want)
		}
	}
}

func TestRegionsLeaveOutWallsAndUnusableCells(t *testing.T) {
	regions := parse(t, "..@...").Regions(func(c Cell) bool { return c != 4 })
	if want := []int32{0, 0, None, 1, None, 2}; !slices.Equal(regions, want) {
		t.Errorf("got %v, want %v", regions, want)
	}
}
