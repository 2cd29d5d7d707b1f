package web

import (
	"context"
	"io"
	"sync/atomic"
	"testing"

	"crest/node/internal/role"
)

const otherNode = "http://127.0.0.1:1"

func startStandby(t *testing.T, config Config) *testNode {
	n := startFleet(t)
	n.role = &role.Role{}
	n.role.Observe(otherNode, true)
	return n.serve(config)
}

// lead begins a term, whose lease runs out at expire, and which ends at end.
func (n *testNode) lead(term int64) (expire, end func()) {
	var expired atomic.Bool
	ctx, stop := context.WithCancel(n.t.Context())
	ended := make(chan struct{})
	n.role.Begin(term, func() bool { return !expired.Load() }, false)
	go func() {
		defer close(ended)
		n.terms.Lead(ctx, n.fleet)
	}()
	eventually(n.t, "the node leads", func() bool { return n.call("GET", "/readyz", "").StatusCode == 200 })
	return func() { expired.Store(true) }, func() {
		stop()
		<-ended
		n.role.End()
	}
}

func TestAStandbyIsAliveButRefusesWithTheLeadersAddress(t *testing.T) {
	n := startStandby(t, Config{Token: testToken})
	if term := n.call("GET", "/healthz", "").want(200).Header.Get(role.TermHeader); term != "0" {
		t.Errorf("a standby is in term %q", term)
	}
	n.call("GET", "/readyz", "").want(503, otherNode)
	n.call("GET", "/metrics", "").want(200, "crest_site_file_ignored 0", "go_goroutines")
	n.call("GET", "/", "").want(200)
	n.call("POST", "/api/v1/jobs", moveS, "Authorization", "").want(401)
	for _, request := range [][2]string{{"POST", "/api/v1/jobs"}, {"POST", "/api/v1/pause"}, {"GET", "/api/v1/state"}, {"GET", "/api/v1/events"}, {"GET", "/frames"}} {
		n.call(request[0], request[1], moveS).want(503, `"code":"standby"`, `"repeatable":true`, `"leader":"`+otherNode+`"`)
	}
	if view := n.view(); view.Paused || len(view.Jobs) > 0 {
		t.Errorf("a refused command took effect: %+v", view)
	}
	n.role.Observe("", false)
	n.call("GET", "/readyz", "").want(503, "cannot reach etcd")
}

func TestOneListenerServesEveryTerm(t *testing.T) {
	n := startStandby(t, Config{})
	expire, end := n.lead(7)
	if term := n.call("POST", "/api/v1/pause", "").want(204).Header.Get(role.TermHeader); term != "7" {
		t.Errorf("the leader is in term %q", term)
	}
	stream := n.open("GET", "/api/v1/events", nil)
	expire()
	n.call("POST", "/api/v1/resume", "").want(503, `"code":"standby"`)
	end()
	if _, err := io.ReadAll(stream.Body); err != nil {
		t.Errorf("the stream did not end with its term: %v", err)
	}
	_, end = n.lead(9)
	n.call("POST", "/api/v1/resume", "").want(204)
	end()
}

func TestTheDashboardOfAStandbyLinksToTheLeaderUntilItLeads(t *testing.T) {
	t.Parallel()
	n := startStandby(t, Config{})
	b := openBrowser(t, n.url, "/")
	b.await("#status", "Standby")
	b.await(`#stale a[href="`+otherNode+`"]`, otherNode)
	n.role.Standbys = func() []string { return []string{n.url, otherNode + "0"} }
	_, end := n.lead(1)
	defer end()
	b.await("#status", "Idle")
	n.stopServer()
	b.await("#stale", "the leader is now at "+otherNode+"0")
}

func TestStandbyAlertRulesPassTheirUnitTests(t *testing.T) {
	promtool(t, "", "test", "rules", "standby_test.yml")
}
