package planner_test

import (
	"testing"

	"crest/planner"
	"crest/planner/internal/floors"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

var walls = []struct {
	name string
	floors.Walls
}{{"open", floors.Open}, {"pillars", floors.Pillars}, {"halls", floors.Halls}}

func benchmarkSolve(b *testing.B, scenario *warehouse.Scenario) {
	b.Helper()
	options := planner.DefaultOptions()
	options.Seed = 1
	var result *planner.Result
	var err error
	b.ReportAllocs()
	for b.Loop() {
		if result, err = planner.Solve(b.Context(), scenario, options); err != nil {
			b.Fatal(err)
		}
	}
	measures, err := verify.Plan(scenario, result.Plan)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(measures.Makespan), "makespan")
	b.ReportMetric(float64(measures.Cost), "cost")
}

func BenchmarkWalls(b *testing.B) {
	for _, floor := range walls {
		b.Run(floor.name, func(b *testing.B) {
			scenario, err := layout.Named("r2r-xl", 1)
			if err != nil {
				b.Fatal(err)
			}
			benchmarkSolve(b, floor.Build(scenario))
		})
	}
}

func BenchmarkOneMove(b *testing.B) {
	for _, floor := range walls {
		b.Run(floor.name, func(b *testing.B) { benchmarkSolve(b, floor.Build(floors.OneMove(2048))) })
	}
}
