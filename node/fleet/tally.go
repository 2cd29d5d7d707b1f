package fleet

import (
	"fmt"
	"time"

	"crest/planner/live"
)

// complaintPeriod is the least time between two notices of one kind of bad report.
const complaintPeriod = 10 * time.Second

// tally holds the Totals that are counted as things happen. Its Strategies are those of earlier planners.
type tally struct {
	Totals
	nextComplaint map[string]time.Duration
}

func newTally() tally {
	return tally{Totals: Totals{BadReports: map[string]int{}}, nextComplaint: map[string]time.Duration{}}
}

func (c *Coordinator) dropReport(robot, reason, what, advice string) {
	c.tally.BadReports[reason]++
	if c.clock.beat < c.tally.nextComplaint[reason] {
		return
	}
	c.tally.nextComplaint[reason] = c.clock.beat + complaintPeriod
	c.notices = append(c.notices, Notice{
		Severity: Warning, Kind: "bad_report", Robot: robot,
		Message: fmt.Sprintf("robot %s: dropped %s (%d such from the fleet so far); %s", robot, what, c.tally.BadReports[reason], advice),
	})
}

func (c *Coordinator) strategyTotals() map[string]Attempts {
	now, totals := c.planner.Statistics(), map[string]Attempts{}
	for name, count := range map[string]live.Attempts{"direct": now.Direct, "str": now.STR, "ds": now.DS, "gtr": now.GTR, "repair": now.Repair} {
		earlier := c.tally.Strategies[name]
		totals[name] = Attempts{Tried: earlier.Tried + count.Tried, Kept: earlier.Kept + count.Kept}
	}
	return totals
}
