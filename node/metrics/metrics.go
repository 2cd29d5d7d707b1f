// Package metrics exposes a fleet node to Prometheus. docs/operator/monitoring.md describes each series.
package metrics

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"crest/node/fleet"
)

// Metrics holds the series of one node. Its methods are safe on any goroutine.
type Metrics struct {
	registry     *prometheus.Registry
	planning     *prometheus.HistogramVec
	clearance    prometheus.Histogram
	transit      prometheus.Histogram
	saves        prometheus.Histogram
	saveFailures prometheus.Counter
	trajectories prometheus.Counter
	lostReports  *prometheus.CounterVec

	recentRounds, recentClearances window
}

// New returns metrics with a registry of their own.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	m := &Metrics{
		registry: registry,
		planning: factory.NewHistogramVec(latency("crest_planning_duration_seconds",
			"Time spent planning. A round contains retime, assign and repair; a solve runs beside the rounds."), []string{"phase"}),
		clearance: factory.NewHistogram(latency("crest_report_to_clearance_seconds",
			"Time from a robot's report to the publication of the clearance that followed, the save included.")),
		transit: factory.NewHistogram(latency("crest_report_transit_seconds",
			"Time from a report's publication, on the robot's clock, to its arrival in this node.")),
		saves: factory.NewHistogram(latency("crest_save_duration_seconds", "Time that a successful write to the store took.")),
		saveFailures: factory.NewCounter(prometheus.CounterOpts{
			Name: "crest_save_failures_total", Help: "Writes to the store that failed."}),
		trajectories: factory.NewCounter(prometheus.CounterOpts{
			Name: "crest_trajectories_published_total", Help: "Trajectories sent to robots, resends included."}),
		lostReports: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "crest_lost_reports_total", Help: "Reports that never reached the coordinator."}, []string{"reason"}),
	}
	for _, phase := range []fleet.Phase{fleet.PhaseRound, fleet.PhaseRetime, fleet.PhaseAssign, fleet.PhaseRepair, fleet.PhaseSolve} {
		m.planning.WithLabelValues(string(phase))
	}
	return m
}

// latency has a bucket edge on each latency target: 20, 25 and 100 ms.
func latency(name, help string) prometheus.HistogramOpts {
	return prometheus.HistogramOpts{Name: name, Help: help, Buckets: []float64{
		.0001, .00025, .0005, .001, .0025, .005, .01, .015, .02, .025, .05, .075, .1, .25, .5, 1, 2.5, 10, 60,
	}}
}

// Handler serves the series in Prometheus's formats.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// Watch adds the series that are read from the fleet at each scrape. Call it once.
// They are left out of a scrape for which view returns nil.
func (m *Metrics) Watch(view func() *fleet.View) {
	m.registry.MustRegister(newFleetCollector(view))
}

// Register adds the series of another part of the node.
func (m *Metrics) Register(collector prometheus.Collector) { m.registry.MustRegister(collector) }

// Stopwatch times a phase of planning. It fits fleet.Config.Stopwatch.
func (m *Metrics) Stopwatch(phase fleet.Phase) (stop func()) {
	start := time.Now()
	return func() {
		took := time.Since(start)
		m.planning.WithLabelValues(string(phase)).Observe(took.Seconds())
		if phase == fleet.PhaseRound {
			m.recentRounds.add(took)
		}
	}
}

// Cleared records the time from a report to the clearance that followed it.
func (m *Metrics) Cleared(took time.Duration) {
	m.clearance.Observe(took.Seconds())
	m.recentClearances.add(took)
}

// ReportTransit records how long a report took to reach the node.
func (m *Metrics) ReportTransit(took time.Duration) { m.transit.Observe(took.Seconds()) }

// Saved records one write to the store, with its error if it failed.
func (m *Metrics) Saved(took time.Duration, err error) {
	if err != nil {
		m.saveFailures.Inc()
		return
	}
	m.saves.Observe(took.Seconds())
}

// Published counts trajectories that were sent.
func (m *Metrics) Published(count int) { m.trajectories.Add(float64(count)) }

// ReportsLost counts reports that the coordinator never saw. The reason is a label, so it must be a constant.
func (m *Metrics) ReportsLost(reason string, count int) {
	m.lostReports.WithLabelValues(reason).Add(float64(count))
}

// Recent summarises the latest planning rounds and clearances, for a display that has no Prometheus behind it.
func (m *Metrics) Recent() (rounds, clearances Latency) {
	return m.recentRounds.summary(), m.recentClearances.summary()
}
