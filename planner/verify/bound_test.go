package verify_test

import (
	"math/rand/v2"
	"testing"

	"crest/planner/internal/assign"
	"crest/planner/internal/grid"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// tabulatedBound works from a table of all distances and the Hungarian method.
func tabulatedBound(s *warehouse.Scenario, liftSteps int) (bound verify.Bound) {
	g := grid.New(s.Floor)
	distances := grid.NewDistances(g)
	var origins []warehouse.Cell
	for _, robot := range s.Robots {
		origins = append(origins, robot.At)
	}
	for _, shelf := range s.Shelves {
		origins = append(origins, shelf.Goal())
	}
	trips := make([][]int32, len(s.Shelves))
	for i, shelf := range s.Shelves {
		field := distances.To(g.Index(shelf.At))
		carry, nearest := int(field.From(g.Index(shelf.Goal())))+2*liftSteps, int32(grid.Unreachable)
		for j, origin := range origins {
			if trips[i] = append(trips[i], field.From(g.Index(origin))); j < len(s.Robots) {
				nearest = min(nearest, trips[i][j])
			}
		}
		bound.Cost += carry
		bound.Makespan = max(bound.Makespan, int(nearest)+carry)
	}
	var solver assign.Solver
	for row, column := range solver.Solve(len(trips), len(origins), func(row int) []int32 { return trips[row] }) {
		bound.Cost += int(trips[row][column])
	}
	bound.Makespan = max(bound.Makespan, (bound.Cost+len(s.Robots)-1)/len(s.Robots))
	return bound
}

func TestLowerBoundAgreesWithTheHungarianMethod(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		floor := warehouse.NewFloor(8+random.IntN(12), 8+random.IntN(12))
		for range random.IntN(floor.Width() * floor.Height() / 4) {
			floor.SetWall(warehouse.Cell{X: random.IntN(floor.Width()), Y: random.IntN(floor.Height())}, true)
		}
		s, err := layout.Fill(floor, 1+random.IntN(4), 1+random.IntN(layout.Area(floor)/2), seed)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		liftSteps := random.IntN(3)
		if got, want := verify.LowerBound(s, liftSteps), tabulatedBound(s, liftSteps); got != want {
			t.Fatalf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

func TestLowerBoundIsMetByAPerfectPlan(t *testing.T) {
	if got, want := verify.LowerBound(scenario(), 1), (verify.Bound{Cost: 5, Makespan: 5}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func BenchmarkLowerBound(b *testing.B) {
	for _, name := range []string{"r2r-m", "s2w-l", "dne-l", "r2r-xl", "r2r-xxl"} {
		s, err := layout.Named(name, 1)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				verify.LowerBound(s, 0)
			}
		})
	}
}
