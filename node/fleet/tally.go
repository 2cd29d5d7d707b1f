package fleet

import (
	"fmt"
	"time"

	"crest/node/internal/link"
	"crest/planner/live"
)

// complaintPeriod is the least time between two notices of one kind of bad report.
const complaintPeriod = 10 * time.Second

// tally holds the Totals that are counted as things happen. Its Strategies are those of earlier planners.
type tally struct {
	Totals
	planner       live.Statistics
	nextComplaint map[string]time.Duration
}

func newTally() tally {
	return tally{Totals: Totals{BadReports: map[string]int{}}, nextComplaint: map[string]time.Duration{}}
}

// dropReport counts a report that was not used. With nil it does nothing.
func (c *Coordinator) dropReport(robot string, drop *link.Drop) {
	if drop == nil {
		return
	}
	c.tally.BadReports[drop.Reason]++
	if c.clock.beat < c.tally.nextComplaint[drop.Reason] {
		return
	}
	c.tally.nextComplaint[drop.Reason] = c.clock.beat + complaintPeriod
	c.notices = append(c.notices, Notice{
		Severity: Warning, Kind: "bad_report", Robot: robot,
		Message: fmt.Sprintf("robot %s: dropped %s (%d such from the fleet so far); %s", robot, drop.What, c.tally.BadReports[drop.Reason], drop.Advice),
	})
}

func (t *tally) strategies() map[string]Attempts {
	now, totals := t.planner, map[string]Attempts{}
	for name, count := range map[string]live.Attempts{"direct": now.Direct, "str": now.STR, "ds": now.DS, "gtr": now.GTR, "repair": now.Repair} {
		earlier := t.Strategies[name]
		totals[name] = Attempts{Tried: earlier.Tried + count.Tried, Kept: earlier.Kept + count.Kept}
	}
	return totals
}

func (t *tally) retirePlanner() { t.Strategies, t.planner = t.strategies(), live.Statistics{} }
