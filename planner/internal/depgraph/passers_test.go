package depgraph

import (
	"slices"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/internal/plantest"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

func TestPassersAreWhatIsLeftOfACellsQueue(t *testing.T) {
	g := grid.New(warehouse.NewFloor(4, 2))
	d := New(g, grid.NewDistances(g), []shelfplan.Trajectory{plantest.Draw(g, 1, 0, "EE"), plantest.Draw(g, 0, 0, ".E")})
	d.Advance(0, 1)
	for cell, want := range [][]int32{{1}, {1}, {0}, {0}, nil, nil, nil, nil} {
		if got := slices.Collect(d.Passers(grid.Cell(cell))); !slices.Equal(got, want) {
			t.Errorf("the passers of cell %d are %v, want %v", cell, got, want)
		}
	}
}
