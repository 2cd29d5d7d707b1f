package release

import (
	"context"
	"testing"

	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

// BenchmarkExecution times stage two alone, on one shelf plan of the paper's R2R-M.
func BenchmarkExecution(b *testing.B) {
	scenario, err := layout.Named("r2r-m", 1)
	if err != nil {
		b.Fatal(err)
	}
	fresh := func() *schedule.Schedule { return schedule.FromScenario(scenario, warehouse.PaperRules, 0) }
	s := fresh()
	problem := shelfplan.Problem{Grid: s.Grid, Forbidden: s.IsHome}
	for _, shelf := range s.Shelves {
		problem.Starts, problem.Goals = append(problem.Starts, shelf.At), append(problem.Goals, shelf.Goal)
	}
	plan, err := shelfplan.Solve(context.Background(), problem, shelfplan.Options{})
	if err != nil {
		b.Fatal(err)
	}
	run := func(name string, m method) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				for strategy := m(fresh(), plan); strategy.Round(schedule.Never) == schedule.Committed; {
				}
			}
		})
	}
	run("decomp", decomp)
	run("none", crest(Options{}))
	run("all", crest(Options{STR: true, DS: true, GTR: true}))
}
