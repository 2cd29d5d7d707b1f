package fleet

import (
	"strings"
	"testing"
	"time"

	"crest/planner/warehouse"
)

// queueBehindAClosedCell gives a coordinator one blocked job, and the rest in line for its shelf.
func queueBehindAClosedCell(c *Coordinator, jobs int) error {
	err := c.Close([]warehouse.Cell{cell(4, 0)})
	for i := 0; i < jobs && err == nil; i++ {
		_, _, err = c.Submit(JobRequest{Queue: true, Moves: []Move{{"A", cell(4, i%2)}}})
	}
	return err
}

func TestAThousandBlockedJobsRaiseFewAlarms(t *testing.T) {
	t.Parallel()
	g := newRig(t, "0.A..", ".....")
	g.must(queueBehindAClosedCell(g.Coordinator, 1000))
	g.wait(time.Minute)
	alarms, told := g.Alarms(), 0
	for _, notice := range g.said {
		if notice.Kind == "job_blocked" {
			told++
		}
	}
	if len(alarms) != namedBlocked+1 || told != len(alarms) || alarms[0].Job != 1 || !strings.Contains(alarms[namedBlocked].Message, " 980 ") {
		t.Fatalf("%d notices, and the alarms %+v", told, alarms)
	}
	g.must(g.Reopen([]warehouse.Cell{cell(4, 0)}))
	if g.wait(8 * time.Second); len(g.Alarms()) > 0 {
		t.Errorf("left are %+v", g.Alarms())
	}
}

// BenchmarkWatchingBlockedJobs reports the longest share of one Advance, as well as the time of a whole sweep.
func BenchmarkWatchingBlockedJobs(b *testing.B) {
	floor := warehouse.NewFloor(5, 2)
	scenario := &warehouse.Scenario{
		Floor: floor, Robots: []warehouse.Robot{{Name: "0"}}, Shelves: []warehouse.Shelf{{Name: "A", At: cell(2, 0)}, {Name: "B", At: cell(4, 0)}},
	}
	c, err := New(scenario, DefaultConfig())
	if err == nil {
		err = queueBehindAClosedCell(c, 5000)
	}
	if err != nil {
		b.Fatal(err)
	}
	var longest time.Duration
	for b.Loop() {
		c.clock.elapsed += sweepPeriod
		longest = 0
		for more := true; more; more = len(c.blocked.todo) > 0 {
			start := time.Now()
			c.watchJobs()
			longest = max(longest, time.Since(start))
		}
	}
	b.ReportMetric(float64(len(c.blocked.blocks)), "blocked")
	b.ReportMetric(longest.Seconds()*1000, "ms/longest-slice")
}
