package metrics

import (
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"crest/node/fleet"
)

// series is one metric that is read from a view. Its read function emits a value for each set of labels.
type series struct {
	name, help string
	labels     []string
	read       func(view *fleet.View, emit emitter)
}

type emitter func(value int, labels ...string)

// ratioSteps is the value that stands for 1 in a series whose name ends in _ratio.
const ratioSteps = 1000

func fleetSeries() []series {
	return []series{
		{"crest_ready", "1 once every robot has reported from where it should be.", nil,
			func(v *fleet.View, emit emitter) { emit(flag(v.Ready)) }},
		{"crest_paused", "1 while the fleet is paused.", nil,
			func(v *fleet.View, emit emitter) { emit(flag(v.Paused)) }},
		{"crest_closed_cells", "Cells that are closed to robots.", nil,
			func(v *fleet.View, emit emitter) { emit(len(v.Closed)) }},
		{"crest_shelves_pending", "Shelves that have yet to reach their goals.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.Pending) }},
		{"crest_shelves_blocked", "Shelves that cannot be delivered until something changes.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.Blocked) }},
		{"crest_shelves_delivered_total", "Moves of jobs that were completed.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.Delivered) }},
		{"crest_lifts_total", "Shelves lifted.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.Lifts) }},
		{"crest_failed_lifts_total", "Lifts and places that failed.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.FailedLifts) }},
		{"crest_stale_proposals_total", "Proposals of the planner that the floor had overtaken.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.StaleProposals) }},
		{"crest_bad_reports_total", "Reports that the coordinator dropped.", []string{"reason"},
			func(v *fleet.View, emit emitter) { emitEach(v.Totals.BadReports, emit) }},
		{"crest_strategy_attempts_total", "Times that a strategy was tried.", []string{"strategy"},
			strategies(func(a fleet.Attempts) int { return a.Tried })},
		{"crest_strategy_successes_total", "Times that a strategy's result was kept.", []string{"strategy"},
			strategies(func(a fleet.Attempts) int { return a.Kept })},
		{"crest_robots", "Robots in each state.", []string{"state"}, robotsByState},
		{"crest_robot_trouble", "1 for each robot that is missing, silent, faulted or in a safety stop.", []string{"robot", "state"}, robotsInTrouble},
		{"crest_jobs", "Remembered jobs in each state.", []string{"state"}, jobsByState},
		{"crest_inspections_pending", "Shelves and robots that may have had contact, and that nobody has inspected yet.", nil, inspectionsPending},
		{"crest_alarms", "Standing alarms of each kind.", []string{"kind"}, alarmsByKind},
	}
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

func emitEach[Label ~string](counts map[Label]int, emit emitter) {
	for label, count := range counts {
		emit(count, string(label))
	}
}

func strategies(pick func(fleet.Attempts) int) func(*fleet.View, emitter) {
	return func(view *fleet.View, emit emitter) {
		for name, attempts := range view.Totals.Strategies {
			emit(pick(attempts), name)
		}
	}
}

func robotsByState(view *fleet.View, emit emitter) {
	counts := map[fleet.RobotState]int{}
	for _, state := range fleet.RobotStates() {
		counts[state] = 0
	}
	for _, robot := range view.Robots {
		counts[robot.State]++
	}
	emitEach(counts, emit)
}

// robotsInTrouble names only the robots that need a person, so that a healthy fleet adds no series.
func robotsInTrouble(view *fleet.View, emit emitter) {
	troubled := []fleet.RobotState{fleet.RobotMissing, fleet.RobotSilent, fleet.RobotFaulted, fleet.RobotSafetyStop}
	states := map[string]fleet.RobotState{}
	for _, robot := range view.Robots {
		if slices.Contains(troubled, robot.State) {
			// One label that is not UTF-8 would fail the whole scrape.
			states[strings.ToValidUTF8(robot.Name, "\uFFFD")] = robot.State
		}
	}
	for name, state := range states {
		emit(1, name, string(state))
	}
}

func jobsByState(view *fleet.View, emit emitter) {
	counts := map[fleet.JobState]int{fleet.JobQueued: 0, fleet.JobRunning: 0, fleet.JobBlocked: 0, fleet.JobDone: 0, fleet.JobCancelled: 0}
	for _, job := range view.Jobs {
		counts[job.State]++
	}
	emitEach(counts, emit)
}

func inspectionsPending(view *fleet.View, emit emitter) {
	pending := 0
	for _, alarm := range view.Alarms {
		pending += flag(alarm.Kind == "contact_possible")
	}
	emit(pending)
}

func alarmsByKind(view *fleet.View, emit emitter) {
	counts := map[string]int{}
	for _, alarm := range view.Alarms {
		counts[alarm.Kind]++
	}
	emitEach(counts, emit)
}

// fleetCollector takes one view for each scrape, so that the series agree with one another.
type fleetCollector struct {
	view         func() *fleet.View
	series       []series
	descriptions []*prometheus.Desc
}

func newFleetCollector(view func() *fleet.View) *fleetCollector {
	c := &fleetCollector{view: view, series: slices.Concat(fleetSeries(), stationSeries(), batterySeries())}
	for _, s := range c.series {
		c.descriptions = append(c.descriptions, prometheus.NewDesc(s.name, s.help, s.labels, nil))
	}
	return c
}

func (c *fleetCollector) Describe(out chan<- *prometheus.Desc) {
	for _, description := range c.descriptions {
		out <- description
	}
}

func (c *fleetCollector) Collect(out chan<- prometheus.Metric) {
	view := c.view()
	if view == nil {
		return
	}
	for i, s := range c.series {
		kind := prometheus.GaugeValue
		if strings.HasSuffix(s.name, "_total") {
			kind = prometheus.CounterValue
		}
		unit := 1.0
		if strings.HasSuffix(s.name, "_ratio") {
			unit = ratioSteps
		}
		s.read(view, func(value int, labels ...string) {
			out <- prometheus.MustNewConstMetric(c.descriptions[i], kind, float64(value)/unit, labels...)
		})
	}
}
