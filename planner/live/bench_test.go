package live

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"crest/planner/internal/floors"
	"crest/planner/warehouse"
)

func pillared(b *testing.B) *warehouse.Scenario {
	return floors.Walls(floors.Pillars).Build(named(b, "r2r-xl", 1))
}

// BenchmarkStream sends 1,500 one-shelf jobs to 1,000 robots, at 50 a second.
func BenchmarkStream(b *testing.B) {
	const jobs, jobsInRound = 1500, 25
	for b.Loop() {
		x, random := newSite(b, pillared(b), usual(1)), rand.New(rand.NewPCG(1, 1))
		var hearing, planning time.Duration
		var effort int64
		for x.now < (jobs/jobsInRound)*siteRound+10*time.Second {
			if err := x.Retime(x.progress); err != nil {
				b.Fatal(err)
			}
			for i := 0; i < jobsInRound && len(x.jobs) < jobs; i++ {
				x.submit(0, x.randomMove(random))
				start, before := time.Now(), x.Effort()
				x.want(x.changes)
				clear(x.changes)
				heard := time.Now()
				x.plan()
				hearing, planning, effort = hearing+heard.Sub(start), planning+time.Since(heard), effort+x.Effort()-before
			}
			x.plan()
			x.drive()
		}
		working := 0
		for robot := range x.duties {
			if route := x.Route(robot); route.Work > route.Cleared {
				working++
			}
		}
		start := time.Now()
		rehearsal := x.Rehearse()
		copied := time.Now()
		_, rehearsed := rehearsal.Run(context.Background())
		b.ReportMetric(float64(hearing.Microseconds())/jobs, "µs-to-hear/job")
		b.ReportMetric(float64(planning.Microseconds())/jobs, "µs-to-plan/job")
		b.ReportMetric(float64(effort)/jobs, "effort/job")
		b.ReportMetric(float64(working), "robots-at-work")
		b.ReportMetric(float64(copied.Sub(start).Milliseconds()), "ms-to-copy")
		b.ReportMetric(float64(time.Since(copied).Milliseconds()), "ms-to-rehearse")
		b.ReportMetric(float64(rehearsed), "rehearsal-effort")
	}
}

// BenchmarkReview is a review that changes nothing, with 1,000 robots at work.
func BenchmarkReview(b *testing.B) {
	scenario := pillared(b)
	x := newSite(b, scenario, usual(1))
	x.submit(0, movesOf(scenario))
	x.round()
	before := x.Effort()
	for b.Loop() {
		x.reviewDue = true
		x.hear()
	}
	b.ReportMetric(float64(x.Effort()-before)/float64(b.N), "effort/op")
}
