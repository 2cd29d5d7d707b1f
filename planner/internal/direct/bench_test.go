package direct

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"crest/planner/internal/floors"
	"crest/planner/internal/schedule"
	"crest/planner/warehouse"
)

func BenchmarkFirstPlan(b *testing.B) {
	for _, name := range []string{"r2r-m", "s2w-m", "dne-m", "r2r-l"} {
		b.Run(name, func(b *testing.B) {
			_, start := generated(b, name)
			var s *schedule.Schedule
			for b.Loop() {
				s = start.Clone()
				d := New(s, 0)
				d.Sheltering = true
				finish(d)
				s.Park()
			}
			b.ReportMetric(float64(s.Quality().Makespan), "makespan")
		})
	}
}

// BenchmarkNewJob is what a live fleet pays for a large job: dealing the tours, and the first round.
func BenchmarkNewJob(b *testing.B) {
	for _, name := range []string{"r2r-l", "s2w-l", "r2r-xl"} {
		b.Run(name, func(b *testing.B) {
			_, s := generated(b, name)
			s.Greed = 25
			for b.Loop() {
				mark := s.Mark()
				New(s, 0).Round(0)
				s.Rollback(mark)
			}
		})
	}
}

// BenchmarkChain is the first round of a job that sends each of 50,000 shelves to the next one's place.
func BenchmarkChain(b *testing.B) {
	for _, site := range []struct {
		name string
		*warehouse.Scenario
	}{
		{"spaced", floors.Chain(700, 100, 50_000, 3, floors.Open)},
		{"packed", floors.Chain(700, 100, 50_000, 1, floors.Open)},
		{"halls", floors.Chain(700, 100, 50_000, 2, floors.Halls)},
		{"two-robots", floors.Chain(700, 2, 50_000, 3, floors.Open)},
	} {
		s := schedule.FromScenario(site.Scenario, warehouse.RobustRules, 1)
		for _, horizon := range []schedule.Time{0, schedule.Never} {
			b.Run(fmt.Sprintf("%s/offline=%v", site.name, horizon == schedule.Never), func(b *testing.B) {
				for b.Loop() {
					mark := s.Mark()
					if outcome := New(s, 0).Round(horizon); outcome != schedule.Committed {
						b.Fatalf("the round's outcome is %v", outcome)
					}
					s.Rollback(mark)
				}
			})
		}
	}
}

func BenchmarkPolishStep(b *testing.B) {
	_, s := generated(b, "r2r-m")
	finish(New(s, 0))
	s.Park()
	p := newPolisher(s, rand.New(rand.NewPCG(0, 0)))
	for b.Loop() {
		p.step(0)
	}
}
