// Package role is what a node that shares its store knows of its own standing: whether it leads, and else who does.
package role

import (
	"slices"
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

// Role follows a node through its terms. Its methods are safe on any goroutine.
type Role struct {
	// Series are those of the election. They do not change.
	Series []prometheus.Collector
	// Standbys, if set, returns the addresses of the nodes that wait to lead.
	Standbys func() []string

	mutex  sync.Mutex
	status Status
	// leading is nil between terms.
	leading  func() bool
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
}

// End makes the node a standby again.
func (r *Role) End() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.leading, r.keptSite = nil, false
}

// Collectors are the series that the node has in either role.
func (r *Role) Collectors() []prometheus.Collector {
	ignored := prometheus.GaugeOpts{Name: "crest_site_file_ignored", Help: "1 on a leader that runs the store's site in place of its own file."}
	return append(slices.Clip(r.Series), prometheus.NewGaugeFunc(ignored, func() float64 {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if r.keptSite {
			return 1
		}
		return 0
	}))
}
