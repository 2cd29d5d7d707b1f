package bench

import (
	"context"
	"fmt"
	"strings"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/svg"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// Live is the robots with which runs are simulated, and not only planned.
type Live struct {
	Limits drive.Limits
	Faults sim.Faults
	Base   sim.Base
}

func (l *Live) String() string {
	return fmt.Sprintf("Robots: %s bases with %g m/s, %g m/s², %g rad/s, %g rad/s² and %v for a lift. Faults: %s",
		l.Base, l.Limits.Speed, l.Limits.Acceleration, l.Limits.TurnRate, l.Limits.TurnAcceleration, l.Limits.LiftTime, l.Faults)
}

func (t task) simulate(ctx context.Context, scenario *warehouse.Scenario) (result outcome, err error) {
	options := sim.Options{Config: fleet.DefaultConfig(), Faults: t.Live.Faults, Base: t.Live.Base}
	options.Config.Limits, options.Config.Strategies, options.Config.Seed = t.Live.Limits, t.Method.Strategies, t.Seed
	result.Usage = timed(func() { result.Simulated, err = sim.Run(ctx, scenario, options) })
	result.Measures.Lifts, result.Measures.Moved = result.Simulated.Lifts, result.Simulated.Moves
	return result, err
}

func seconds(r Run) float64        { return r.Simulated.Seconds }
func secondsBound(r Run) float64   { return r.SecondsBound }
func secondsToBound(r Run) float64 { return ratio(seconds(r), r.SecondsBound) }
func realTimeFactor(r Run) float64 { return r.Simulated.RealTimeFactor }
func plannerWait(r Run) float64    { return 100 * r.Simulated.PlannerWaitShare }
func millisPerMove(r Run) float64  { return ratio(1e3*cpuSeconds(r), float64(r.Moved)) }

// timeSpent divides a robot's time. Each figure is in seconds.
var timeSpent = []struct {
	title, colour string
	share         func(sim.Usage) float64
}{
	{"Loaded", svg.Blue, func(u sim.Usage) float64 { return u.Loaded }},
	{"Empty", svg.Orange, func(u sim.Usage) float64 { return u.Empty }},
	{"Stop and go", svg.Sky, func(u sim.Usage) float64 { return u.StopAndGo }},
	{"Turning", svg.Purple, func(u sim.Usage) float64 { return u.Turning }},
	{"Lifting", svg.Green, func(u sim.Usage) float64 { return u.Lifting }},
	{"Waiting", svg.Red, func(u sim.Usage) float64 { return u.Waiting }},
	{"Idle", svg.Grey, func(u sim.Usage) float64 { return u.Held + u.Idle }},
}

func spentOn(share func(sim.Usage) float64) figure {
	return func(r Run) float64 { return seconds(r) * share(r.Simulated.Usage) }
}

func liveFigures() []namedFigure {
	figures := []namedFigure{{"seconds", seconds}, {"seconds_ratio", secondsToBound}, {"lifts", lifts}, {"lifts_per_moved_shelf", liftsPerMoved}}
	for _, part := range timeSpent {
		figures = append(figures, namedFigure{strings.ReplaceAll(strings.ToLower(part.title), " ", "_") + "_s", spentOn(part.share)})
	}
	return append(figures, []namedFigure{
		{"planner_wait_percent", plannerWait}, {"real_time_factor", realTimeFactor}, {"wall_s", wallSeconds}, {"cpu_s", cpuSeconds}, {"peak_mib", peakMebibytes},
	}...)
}

const liveLegend = `Figures are means over the runs of a row that ended well, ± one standard deviation; peak memory is the largest. Seconds are simulated, but for CPU time.

- The bound is each shelf's shortest carry and the cheapest empty trips at top speed, with a lift, a place, a start and a stop for each shelf, and a turn unless its goal lies straight ahead, spread evenly over the robots.
- Loaded and empty are what the driving would take at top speed, and stop and go is the rest of it. A robot waits when it stands with an errand, and is idle with none.
`

func (r Report) writeLiveTables(page *strings.Builder) {
	table := func(title string, columns ...column) {
		writeTable(page, title, samplesOf(r.Runs), 2, append([]column{layoutColumn, methodColumn}, columns...))
	}
	table("Jobs", solvedColumn, spreadOf("Seconds", seconds), meanOf("Bound", secondsBound, 0), meanOf("Seconds ÷ bound", secondsToBound, 2),
		meanOf("Lifts a moved shelf", liftsPerMoved, 2))
	var parts []column
	for _, part := range timeSpent {
		parts = append(parts, meanOf(part.title, spentOn(part.share), 0))
	}
	table("A robot's seconds", parts...)
	table("Time and memory", meanOf("× real time", realTimeFactor, 1), meanOf("Waits for the planner (%)", plannerWait, 2),
		meanOf("CPU (s)", cpuSeconds, 1), meanOf("CPU a move (ms)", millisPerMove, 1), mostOf("Peak (MiB)", peakMebibytes))
}

func (r Report) liveBreakdown() chart {
	c := chart{title: "Where a robot's seconds go"}
	for _, part := range timeSpent {
		c.keys = append(c.keys, key{strings.ToLower(part.title), part.colour})
	}
	for _, samples := range groupBy(samplesOf(r.Runs), func(s sample) string { return s.layout }) {
		p := panel{title: samples[0].layout}
		for _, s := range samples {
			var parts []part
			for _, spent := range timeSpent {
				parts = append(parts, part{s.mean(spentOn(spent.share)), spent.colour})
			}
			p.bars = append(p.bars, s.bar(fmt.Sprintf("%s s, %s × the bound", number(s.mean(seconds), 0), number(s.mean(secondsToBound), 2)), parts...))
		}
		c.rows = append(c.rows, []panel{p})
	}
	return c
}
