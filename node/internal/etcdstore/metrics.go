package etcdstore

import (
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
)

type metrics struct {
	terms, retries, snapshots, written, failedCompactions prometheus.Counter
	reachable, standbys, size                             prometheus.Gauge
	all                                                   []prometheus.Collector
	// waiting has the addresses of the standbys.
	waiting atomic.Value
}

func newMetrics(c *Cluster) *metrics {
	m := &metrics{}
	counter := func(name, help string) prometheus.Counter {
		metric := prometheus.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
		m.all = append(m.all, metric)
		return metric
	}
	gauge := func(name, help string) prometheus.Gauge {
		metric := prometheus.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
		m.all = append(m.all, metric)
		return metric
	}
	m.terms = counter("crest_etcd_terms_total", "Elections that this node has won.")
	m.retries = counter("crest_etcd_retries_total", "Requests that were sent again, as a member of etcd failed or was slow.")
	m.snapshots = counter("crest_etcd_snapshots_total", "Snapshots that this node has written to etcd.")
	m.written = counter("crest_etcd_written_bytes_total", "About how much this node's saves and snapshots have added to etcd.")
	m.failedCompactions = counter("crest_etcd_compaction_failures_total", "Times that this node could not compact etcd.")
	m.reachable = gauge("crest_etcd_reachable", "1 if etcd answered this node's last request about the election.")
	m.standbys = gauge("crest_etcd_standbys", "Nodes that wait to lead this store.")
	m.size = gauge("crest_etcd_size_bytes", "Size of etcd's database, when this node last led. etcd's quota limits it.")
	m.all = append(m.all, prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "crest_etcd_leader", Help: "1 while this node holds the lease."}, func() float64 {
		if t := c.term.Load(); t != nil && t.Leading() {
			return 1
		}
		return 0
	}))
	return m
}

func (m *metrics) sighted(standbys []string, err error) {
	if err != nil {
		m.reachable.Set(0)
		return
	}
	m.reachable.Set(1)
	m.standbys.Set(float64(len(standbys)))
	m.waiting.Store(standbys)
}

// Collectors are the metrics of the store and the election. They last across terms, and may be in several registries.
func (c *Cluster) Collectors() []prometheus.Collector { return c.metrics.all }
