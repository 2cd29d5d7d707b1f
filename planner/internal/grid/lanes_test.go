package grid

import (
	"math/rand/v2"
	"testing"

	"crest/planner/warehouse"
)

func TestDistancesAndRegionsFollowTheLanes(t *testing.T) {
	for seed := range uint64(60) {
		random, floor := rand.New(rand.NewPCG(seed, 5)), warehouse.NewFloor(9, 7)
		var lanes []warehouse.Lane
		for range 12 {
			from := warehouse.Cell{X: random.IntN(9), Y: random.IntN(7)}
			floor.SetWall(warehouse.Cell{X: random.IntN(9), Y: random.IntN(7)}, true)
			lanes = append(lanes,
				warehouse.Lane{From: from, To: warehouse.Cell{X: (from.X + 1 + random.IntN(8)) % 9, Y: from.Y}},
				warehouse.Lane{From: from, To: warehouse.Cell{X: from.X, Y: (from.Y + 1 + random.IntN(6)) % 7}})
		}
		if err := floor.Mark(warehouse.Markings{Lanes: lanes[:seed%24+1]}); err != nil {
			t.Fatal(err)
		}
		g := New(floor)
		want, distances, regions := allPairs(g, floor), NewDistances(g), g.Regions(func(Cell) bool { return true })
		for a := range Cell(g.Size()) {
			for b := range Cell(g.Size()) {
				joined := want[a][b] < Unreachable && want[b][a] < Unreachable
				if !g.Wall[a] && !g.Wall[b] && (distances.Between(a, b) != want[a][b] || joined != (regions[a] == regions[b])) {
					t.Fatalf("seed %d, %v to %v: %d moves, want %d; regions %d and %d", seed, g.At(a), g.At(b), distances.Between(a, b), want[a][b], regions[a], regions[b])
				}
			}
		}
	}
}

// allPairs is Floyd and Warshall's algorithm, on the floor's own rules.
func allPairs(g *Grid, floor *warehouse.Floor) [][]int32 {
	d := make([][]int32, g.Size())
	for a := range Cell(g.Size()) {
		for b := range Cell(g.Size()) {
			apart := g.Manhattan(a, b)
			if apart > 1 || g.Wall[a] || g.Wall[b] || !floor.Allows(g.At(a), g.At(b)) {
				apart = Unreachable
			}
			d[a] = append(d[a], apart)
		}
	}
	for via := range d {
		for a := range d {
			for b := range d {
				d[a][b] = min(d[a][b], d[a][via]+d[via][b])
			}
		}
	}
	return d
}
