// Package role is what a node that shares its store knows of its own standing: whether it leads, and else who does.
package role

import (
	"sync"

	"github.com/prometheus/client_golang/prometheus"
)

// TermHeader is on each HTTP answer of such a node. It has the number of the node's term, or 0 on a standby.
const TermHeader = "Crest-Term"

// Status is a node's standing at one moment.
type Status struct {
	// Term is the number of the term in which it leads, or 0 on a standby.
	Term int64
	// Leader is the address of another node that leads, or empty if none is known.
	Leader string
	// Reachable says whether etcd answered when it was last asked.
	Reachable bool
}

// Explain says why a standby does not serve.
func (s Status) Explain() string {
	switch {
	case !s.Reachable:
		return "this node is a standby, and cannot reach etcd to learn of a leader"
	case s.Leader == "":
		return "this node is a standby, and a leader is being elected"
	}
	return "this node is a standby; the leader is at " + s.Leader
}

// Role follows a node through its terms, and is a prometheus.Collector. Its methods are safe on any goroutine.
type Role struct {
	mutex  sync.Mutex
	status Status
	// leading is nil between terms.
	leading  func() bool
	terms    int
	keptSite bool
}

// Status never shows a term whose lease may have run out, even in a process that has only just woken.
func (r *Role) Status() Status {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	status := r.status
	if r.leading == nil || !r.leading() {
		status.Term = 0
	}
	return status
}

// Observe records what etcd said of the leader, and reports whether that is news.
func (r *Role) Observe(leader string, reachable bool) (changed bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	changed = leader != r.status.Leader || reachable != r.status.Reachable
	r.status.Leader, r.status.Reachable = leader, reachable
	return changed
}

// Begin starts a term, which lasts while leading is true. keptSite says that the node's own site file was not applied.
func (r *Role) Begin(term int64, leading func() bool, keptSite bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.status, r.leading, r.keptSite = Status{Term: term, Reachable: true}, leading, keptSite
	r.terms++
}

// End makes the node a standby again.
func (r *Role) End() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.leading, r.keptSite = nil, false
}

var (
	leaderSeries    = prometheus.NewDesc("crest_leader", "1 on the leader, and 0 on a standby.", nil, nil)
	termsSeries     = prometheus.NewDesc("crest_terms_total", "Times that this process has become the leader.", nil, nil)
	reachableSeries = prometheus.NewDesc("crest_etcd_reachable", "1 if etcd answered when it was last asked.", nil, nil)
	keptSiteSeries  = prometheus.NewDesc("crest_site_file_ignored", "1 on a leader that runs the store's site in place of its own file.", nil, nil)
)

// Describe implements prometheus.Collector.
func (r *Role) Describe(descriptions chan<- *prometheus.Desc) {
	prometheus.DescribeByCollect(r, descriptions)
}

// Collect implements prometheus.Collector.
func (r *Role) Collect(samples chan<- prometheus.Metric) {
	status := r.Status()
	r.mutex.Lock()
	terms, keptSite := r.terms, r.keptSite
	r.mutex.Unlock()
	flag := func(series *prometheus.Desc, holds bool) {
		value := 0.0
		if holds {
			value = 1
		}
		samples <- prometheus.MustNewConstMetric(series, prometheus.GaugeValue, value)
	}
	flag(leaderSeries, status.Term != 0)
	flag(reachableSeries, status.Reachable)
	flag(keptSiteSeries, keptSite)
	samples <- prometheus.MustNewConstMetric(termsSeries, prometheus.CounterValue, float64(terms))
}
