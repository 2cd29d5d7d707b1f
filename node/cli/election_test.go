package cli

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"crest/node/internal/peers"
)

// electedNode is crest run --sim on a store in etcd, with a site file of its own.
type electedNode struct {
	t       *testing.T
	address string
	stop    func() outcome
}

// siteAged writes a site's file that was last changed so long ago.
func siteAged(t *testing.T, text string, age time.Duration) string {
	path, when := filepath.Join(t.TempDir(), "site.yaml"), time.Now().Add(-age)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := os.Chtimes(path, when, when); err != nil {
		t.Fatal(err)
	}
	return path
}

func runLine(site, store, address, flags string) string {
	return fmt.Sprintf("run %s --sim --sim-speed 50 --store %s --listen %s %s", site, store, address, flags)
}

func startElected(t *testing.T, site, store, flags string) *electedNode {
	n := &electedNode{t: t, address: peers.FreeAddress(t)}
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan outcome, 1)
	go func() { ended <- invoke(ctx, runLine(site, store, n.address, flags)) }()
	n.stop = sync.OnceValue(func() outcome {
		cancel()
		return <-ended
	})
	t.Cleanup(func() {
		if got := n.stop(); got.status != statusDone || t.Failed() {
			t.Errorf("the node at %s ended with status %d:\n%s", n.address, got.status, got.stderr)
		}
	})
	return n
}

func (n *electedNode) get(path string) string {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + n.address + path)
	if err != nil {
		return ""
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func (n *electedNode) await(path, text string) *electedNode {
	n.t.Helper()
	for deadline := time.Now().Add(time.Minute); !strings.Contains(n.get(path), text); <-time.After(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			n.t.Fatalf("%s never had %q, but %.600q", path, text, n.get(path))
		}
	}
	return n
}

func (n *electedNode) leads() *electedNode { n.t.Helper(); return n.await("/readyz", "ok\n") }

func (n *electedNode) standsBy() *electedNode {
	n.t.Helper()
	return n.await("/readyz", "the leader is at")
}

func TestNodesOnEtcd(t *testing.T) {
	t.Parallel()
	etcd := peers.Etcd(t, 1)
	for name, story := range map[string]func(*testing.T, *peers.Cluster){
		"a leader that stops hands over at once":                  handOver,
		"a leader that is cut off stands by, and work resumes":    cutOff,
		"a newer file is applied, and an older one is not":        editInTurns,
		"a standby whose file conflicts leads on the store's":     conflictOnTakeover,
		"--fresh wipes nothing under another node, and only once": freshOnce,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			story(t, etcd)
		})
	}
}

// The lease outlasts the test, so only a resignation can explain the takeover.
func handOver(t *testing.T, etcd *peers.Cluster) {
	site, store := siteAged(t, servedSite, 0), etcd.URL("handover")
	first := startElected(t, site, store, "--etcd-ttl 10m --advertise first.example:80").leads()
	second := startElected(t, site, store, "").standsBy()
	both := " --server " + second.address + "," + first.address
	wantOutcome(t, "pause --server "+second.address, statusFailed, "the leader is at http://first.example:80")
	wantOutcome(t, "job watch 1"+both, statusDone, "job 1: done")
	wantOutcome(t, "pause"+both, statusDone, "paused")
	wantOutcome(t, "job submit "+siteAged(t, "[{shelf: t, to: [5, 2]}]", 0)+both, statusDone, "job 2: running")

	rules, err := os.ReadFile("../../config/prometheus/standby.yml")
	if err != nil {
		t.Fatal(err)
	}
	for _, series := range regexp.MustCompile(`crest_\w+`).FindAllString(string(rules), -1) {
		first.await("/metrics", "\n"+series+" ")
		second.await("/metrics", "\n"+series+" ")
	}
	first.stop()
	wantOutcome(t, "status"+both, statusDone, "paused")
	wantOutcome(t, "resume"+both, statusDone, "resumed")
	wantOutcome(t, "job watch 2"+both, statusDone, "job 2: done")
}

func cutOff(t *testing.T, etcd *peers.Cluster) {
	wire := peers.Proxy(t, etcd.Endpoints[0])
	n := startElected(t, siteAged(t, servedSite, 0), "etcd://"+wire.Address+"/cut", "--etcd-ttl 2s --sim-speed 10").leads()
	wire.Cut()
	wantOutcome(t, "pause --server "+n.address, statusFailed, "not available")
	n.await("/readyz", "standby").await("/healthz", "ok").await("/metrics", "crest_etcd_leader 0")
	wire.Mend()
	n.leads()
	// The pause was not acknowledged, so it may or may not have been saved.
	wantOutcome(t, "resume --server "+n.address+","+n.address, statusDone, "resumed")
	wantOutcome(t, "job watch 1 --server "+n.address, statusDone, "job 1: done")
}

func withShelfU(at string) string {
	return strings.Replace(servedSite, "{name: t,", "{name: u, at: "+at+"}, {name: t,", 1)
}

func editInTurns(t *testing.T, etcd *peers.Cluster) {
	old, store := siteAged(t, servedSite, time.Hour), etcd.URL("edit")
	first := startElected(t, old, store, "").await("/api/v1/jobs/1", `"done"`)
	edited := startElected(t, siteAged(t, withShelfU("[5, 2]"), time.Minute), store, "").standsBy()
	first.stop()
	edited.await("/api/v1/shelves/u", `"at":[5,2]`)

	outdated := startElected(t, old, store, "").standsBy()
	edited.stop()
	outdated.leads().await("/api/v1/shelves/u", `"at":[5,2]`).await("/metrics", "crest_site_file_ignored 1")
	if log := outdated.stop().stderr; !strings.Contains(log, "older than the one last applied") {
		t.Errorf("it did not say why:\n%s", log)
	}
	startElected(t, siteAged(t, servedSite, 0), store, "").leads().await("/api/v1/shelves/u", "not_found")
}

func conflictOnTakeover(t *testing.T, etcd *peers.Cluster) {
	// The new shelf is where s has been delivered.
	conflicting := siteAged(t, strings.Replace(withShelfU("[4, 1]"), ", to: [4, 1]", "", 1), 0)
	store := etcd.URL("conflict")
	first := startElected(t, siteAged(t, servedSite, time.Hour), store, "").await("/api/v1/jobs/1", `"done"`)
	second := startElected(t, conflicting, store, "").standsBy()
	first.stop()
	second.leads().await("/api/v1/shelves/u", "not_found").await("/metrics", "crest_site_file_ignored 1").stop()
	wantOutcome(t, runLine(conflicting, store, "none", ""), statusBadInput, "conflicts with the store")
}

func freshOnce(t *testing.T, etcd *peers.Cluster) {
	site, wire := siteAged(t, servedSite, 0), peers.Proxy(t, etcd.Endpoints[0])
	store, job := "etcd://"+wire.Address+"/fresh", "job submit "+siteAged(t, "[{shelf: t, to: [5, 2]}]", 0)
	first := startElected(t, site, store, "").leads()
	wantOutcome(t, job+" --key first --server "+first.address, statusDone, "job 2")
	wantOutcome(t, runLine(site, store, "none", "--fresh"), statusFailed, "--fresh needs every other node")
	first.await("/api/v1/jobs/2", "first").stop()

	fresh := startElected(t, site, store, "--fresh --etcd-ttl 2s").leads()
	wantOutcome(t, job+" --key second --server "+fresh.address+","+first.address, statusDone, "job 2")
	wire.Cut()
	fresh.await("/readyz", "standby")
	wire.Mend()
	fresh.leads().await("/api/v1/jobs/2", "second")
}

func TestASiteIsAsNewAsTheLatestFileThatItNames(t *testing.T) {
	path := siteAged(t, "version: 1\nshelves: shelves.csv\n", time.Hour)
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "shelves.csv"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if age := time.Since(dateSite(nil, path, "").modified); age > time.Hour/2 {
		t.Errorf("it is %v old", age)
	}
}

func TestABadAdvertisedAddressIsRefusedAndNotRepeated(t *testing.T) {
	for _, address := range []string{"ftp://a", "http://me:secret@a:80"} {
		got := invoke(t.Context(), runLine(siteAged(t, servedSite, 0), "etcd://"+peers.FreeAddress(t)+"/a", "none", "--advertise "+address))
		if got.status != statusBadInput || !strings.Contains(got.stderr, "--advertise") || strings.Contains(got.stderr, "secret") {
			t.Errorf("%s: %+v", address, got)
		}
	}
}
