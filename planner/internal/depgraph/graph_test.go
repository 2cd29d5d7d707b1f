package depgraph

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/internal/plantest"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

func openGrid(width, height int) *grid.Grid { return grid.New(warehouse.NewFloor(width, height)) }

func build(g *grid.Grid, plan ...shelfplan.Trajectory) *Graph {
	return New(g, grid.NewDistances(g), plan)
}

// randomPlan has from two shelves to a floor with two spare cells.
func randomPlan(seed uint64) (*grid.Grid, []shelfplan.Trajectory, *rand.Rand) {
	random := rand.New(rand.NewPCG(seed, 0))
	g := openGrid(3+random.IntN(6), 3+random.IntN(5))
	var starts []grid.Cell
	for _, cell := range random.Perm(g.Size())[:2+random.IntN(1+random.IntN(g.Size()-3))] {
		starts = append(starts, grid.Cell(cell))
	}
	return g, plantest.Wander(g, nil, starts, 5+random.Int32N(20), random), random
}

// anyMovable returns a random movable shelf, or None.
func anyMovable(d *Graph, random *rand.Rand) int32 {
	for _, shelf := range random.Perm(len(d.current)) {
		if d.Movable(int32(shelf)) {
			return int32(shelf)
		}
	}
	return grid.None
}

// Section III-B: the graph of any 1-robust shelf plan is acyclic.
func TestProperty1(t *testing.T) {
	for seed := range uint64(300) {
		g, plan, _ := randomPlan(seed)
		if err := build(g, plan...).Check(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestProperty1NeedsARobustPlan(t *testing.T) {
	g := openGrid(2, 2)
	rotation := build(g, plantest.Draw(g, 0, 0, "E"), plantest.Draw(g, 1, 0, "S"), plantest.Draw(g, 1, 1, "W"), plantest.Draw(g, 0, 1, "N"))
	if err := rotation.Check(); err == nil || !strings.Contains(err.Error(), "a cycle holds") {
		t.Fatalf("four shelves that rotate gave %v, want a cycle", err)
	}
}

// Section III-B: any order of moves that respects the arcs is free of collisions.
func TestProperty2(t *testing.T) {
	for seed := range uint64(300) {
		g, plan, random := randomPlan(seed)
		d, ways := build(g, plan...), make([][]grid.Cell, len(plan))
		for shelf, path := range plan {
			ways[shelf] = []grid.Cell{path.Cells[0]}
		}
		for shelf := anyMovable(d, random); shelf != grid.None; shelf = anyMovable(d, random) {
			segment := slices.Collect(d.Segment(shelf))
			segment = segment[:1+random.IntN(len(segment))]
			for other, way := range ways {
				if int32(other) != shelf && slices.Contains(segment, way[len(way)-1]) {
					t.Fatalf("seed %d: shelf %d runs into shelf %d", seed, shelf, other)
				}
			}
			ways[shelf] = append(ways[shelf], segment...)
			d.Advance(shelf, len(segment))
		}
		for shelf, way := range ways {
			if !slices.Equal(way, plan[shelf].Cells) {
				t.Fatalf("seed %d: shelf %d went %v, want %v", seed, shelf, way, plan[shelf].Cells)
			}
		}
	}
}

func TestSegmentEndsBeforeAnotherShelfsTurn(t *testing.T) {
	g := openGrid(6, 3)
	d := build(g, plantest.Draw(g, 0, 1, "EWEEEE"), plantest.Draw(g, 3, 0, "SS"))
	if got, want := slices.Collect(d.Segment(0)), []grid.Cell{7, 6, 7, 8}; !slices.Equal(got, want) {
		t.Fatalf("the segment is %v, want %v", got, want)
	}
	d.Advance(0, 4)
	d.Advance(1, 1)
	if d.Blocker(0) != 1 {
		t.Fatal("the crossing was released while shelf 1 stood on it")
	}
	if d.Advance(1, 1); !d.Movable(0) || d.Moves() != 2 {
		t.Fatalf("after the crossing: movable %v with %d moves left, want true and 2", d.Movable(0), d.Moves())
	}
}
