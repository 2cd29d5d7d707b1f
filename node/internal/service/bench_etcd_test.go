package service

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/etcdstore"
	"crest/node/internal/peers"
	"crest/node/internal/sites"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

// newTerm is the term of a store that has no state yet.
type newTerm struct{ *etcdstore.Term }

func (newTerm) Load() (*fleet.State, error) { return nil, nil }

func storeInEtcd(b *testing.B, scenario *warehouse.Scenario) Store {
	config := etcdstore.DefaultConfig()
	config.URL = peers.Etcd(b, 3).URL("hall")
	cluster, err := etcdstore.Dial(config)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = cluster.Close() })
	term, err := cluster.Campaign(b.Context(), "")
	if err == nil {
		err = term.Replace(sites.Contents{Site: scenario})
	}
	if err != nil {
		b.Fatal(err)
	}
	return newTerm{term}
}

// A fleet works for half a minute on each store. etcd has three members on this machine.
func BenchmarkReportToClearance(b *testing.B) {
	for _, robots := range []string{"32", "1000"} {
		b.Run(robots+"/embedded", func(b *testing.B) { measureClearances(b, atWork(b, robots, embeddedStore)) })
		b.Run(robots+"/etcd", func(b *testing.B) { measureClearances(b, atWork(b, robots, storeInEtcd)) })
	}
}

func atWork(b *testing.B, robots string, open func(*testing.B, *warehouse.Scenario) Store) *site {
	if robots == "1000" {
		scenario := pillared(b)
		s := startSiteOn(b, scenario, open(b, scenario))
		// On a busy machine the first jobs end before the last is sent, so no number of robots at work is awaited.
		s.stream(1500)
		return s
	}
	scenario, err := layout.Named("r2r-m", 1)
	if err != nil {
		b.Fatal(err)
	}
	s := startSiteOn(b, scenario, open(b, scenario))
	_, _, err = s.Submit(b.Context(), fleet.JobRequest{Moves: s.jobs})
	s.must(err)
	s.awaitWork(24)
	return s
}

func measureClearances(b *testing.B, s *site) {
	before := s.clearanceCounts()
	time.Sleep(30 * time.Second)
	counts := s.clearanceCounts()
	for bound := range counts {
		counts[bound] -= before[bound]
	}
	b.ReportMetric(counts["+Inf"], "clearances")
	b.ReportMetric(1000*quantile(counts, 0.5), "ms-p50")
	b.ReportMetric(1000*quantile(counts, 0.99), "ms-p99")
}

// quantile interpolates within a histogram's bucket, as Prometheus does.
func quantile(counts map[string]float64, share float64) float64 {
	seconds := func(bound string) float64 {
		value, _ := strconv.ParseFloat(bound, 64)
		return value
	}
	rank, low, below := share*counts["+Inf"], 0.0, 0.0
	for _, bound := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Compare(seconds(a), seconds(b)) }) {
		if counts[bound] >= rank {
			return low + (seconds(bound)-low)*(rank-below)/(counts[bound]-below)
		}
		low, below = seconds(bound), counts[bound]
	}
	return low
}
