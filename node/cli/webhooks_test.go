package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"crest/node/files"
	"crest/node/fleet"
	"crest/node/internal/webhook"
	"crest/planner/warehouse"
)

var (
	killedBinary = flag.String("killed-binary", "", "the crest to kill, in place of this test's own code")
	killedSite   = flag.String("killed-site", "site.yaml", "the absolute path of a site with stations and an area called storage")
	killedVisits = flag.Int("killed-visits", 1, "how many shelves are released between two kills")
)

const hookedSite = `version: 1
grid: [".........", ".........", ".........", ".........", ".........", "........."]
areas: {storage: [[5, 1, 6, 4]]}
stations: [{name: P/1, at: [0, 1], queue: [[0, 2], [0, 3]]}]
robots: [{name: a, at: [8, 0]}, {name: b, at: [8, 5]}]
shelves: [{name: s, at: [5, 1]}, {name: t, at: [5, 3]}, {name: u, at: [6, 4]}]
`

// process is crest run --sim.
type process struct {
	*exec.Cmd
	api string
}

func enterHookedSite(t *testing.T, receiver string) {
	enterFolder(t, map[string]string{"site.yaml": hookedSite, "node.yaml": "webhooks:\n  wms: {url: " + receiver + "}\n"})
	t.Setenv("CREST_TOKEN", "")
	t.Setenv(webhook.SecretVariable, "whsec_"+strings.Repeat("c2VjcmV0", 4))
}

func startProcess(t *testing.T, site string) process {
	self, err := os.Executable()
	check(t, err)
	p := process{Cmd: exec.Command(cmp.Or(*killedBinary, self), "run", site, "--sim", "--sim-speed=100", "--listen=127.0.0.1:0", "--store=fleet.db", "--config=node.yaml", "--kept-jobs=10000")}
	log, err := p.StderrPipe()
	check(t, err)
	check(t, p.Start())
	t.Cleanup(p.kill)
	lines, said := bufio.NewScanner(log), ""
	for p.api == "" && lines.Scan() {
		said += lines.Text()
		_, p.api, _ = strings.Cut(strings.TrimRight(lines.Text(), `/"`), "metrics at ")
	}
	if p.api == "" {
		t.Fatalf("the node did not start: %s", said)
	}
	go func() {
		for lines.Scan() {
		}
	}()
	return p
}

func (p process) kill() { _, _ = p.Process.Kill(), p.Wait() }

func (p process) call(t *testing.T, method, path string, body, into any) {
	t.Helper()
	text, err := json.Marshal(body)
	check(t, err)
	request, err := http.NewRequestWithContext(t.Context(), method, p.api+"/api/v1"+path, bytes.NewReader(text))
	check(t, err)
	request.Header.Set("Content-Type", "application/json")
	answer, err := http.DefaultClient.Do(request)
	check(t, err)
	defer func() { _ = answer.Body.Close() }()
	raw, err := io.ReadAll(answer.Body)
	if err != nil || answer.StatusCode > 299 {
		t.Fatalf("%s %s: %s %s, %v", method, path, answer.Status, raw, err)
	}
	if into != nil {
		check(t, json.Unmarshal(raw, into))
	}
}

// flakyReceiver refuses half of all requests, and keeps the events of half of those.
type flakyReceiver struct {
	t      *testing.T
	random *rand.Rand

	mutex          sync.Mutex
	events         []fleet.EventRecord
	texts          map[uint64]string
	requests, done int
}

func (r *flakyReceiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	var body struct{ Events []json.RawMessage }
	if json.NewDecoder(request.Body).Decode(&body) != nil {
		return // The node was killed while it sent this.
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.requests++
	luck := r.random.IntN(4)
	if luck < 2 {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	for _, text := range body.Events {
		var event fleet.EventRecord
		_ = json.Unmarshal(text, &event)
		if first, known := r.texts[event.ID]; known && first != string(text) {
			r.t.Errorf("%s came again as %s", first, text)
		} else if !known && luck > 0 {
			r.texts[event.ID], r.events = string(text), append(r.events, event)
			r.done += strings.Count(event.Type, "done")
		}
	}
}

func (r *flakyReceiver) heardDone() int {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.done
}

// picker finds the presented shelves by asking, so that it owes nothing to the events.
type picker struct {
	site           *warehouse.Scenario
	jobs, released int
}

func (k *picker) work(t *testing.T, p process, order bool) {
	for stations := k.site.Floor.Markings().Stations; order && k.jobs-k.released < 2*len(k.site.Robots); k.jobs++ {
		move := map[string]any{"shelf": k.site.Shelves[k.jobs%len(k.site.Shelves)].Name, "via": []string{stations[k.jobs%len(stations)].Name}, "to": "storage"}
		p.call(t, "POST", "/jobs", map[string]any{"key": fmt.Sprint("order-", k.jobs+1), "moves": []any{move}}, nil)
	}
	var list struct{ Stations []fleet.StationView }
	p.call(t, "GET", "/stations", nil, &list)
	for _, station := range list.Stations {
		if station.Shelf != "" {
			p.call(t, "POST", "/stations/"+strings.ReplaceAll(station.Name, "/", "%2F")+"/release", fleet.Release{Job: station.Job, Shelf: station.Shelf}, nil)
			k.released++
		}
	}
}

func TestAFlakyReceiverHasEveryEventAfterTenKills(t *testing.T) {
	r, random := &flakyReceiver{t: t, random: rand.New(rand.NewPCG(1, 1)), texts: map[uint64]string{}}, rand.New(rand.NewPCG(2, 2))
	server := httptest.NewServer(r)
	defer server.Close()
	enterHookedSite(t, server.URL)
	site, err := files.Reader{}.Scenario(*killedSite)
	check(t, err)
	k, deadline := &picker{site: site}, time.Now().Add(5*time.Minute)
	workUntil := func(p process, order bool, enough func() bool) {
		for ; !enough(); <-time.After(5 * time.Millisecond) {
			if k.work(t, p, order); time.Now().After(deadline) {
				t.Fatalf("of %d jobs, %d are released and %d heard to be done", k.jobs, k.released, r.heardDone())
			}
		}
	}
	for range 10 {
		p, goal := startProcess(t, *killedSite), k.released+*killedVisits
		workUntil(p, true, func() bool { return k.released >= goal })
		<-time.After(time.Duration(random.IntN(150)) * time.Millisecond)
		p.kill()
	}
	p := startProcess(t, *killedSite)
	workUntil(p, false, func() bool { return r.heardDone() >= k.jobs })
	var view fleet.View
	p.call(t, "GET", "/state", nil, &view)
	p.kill()
	server.Close()
	checkEvents(t, r.events, k.jobs, &view)
	t.Logf("%d visits, %d events, %d requests", k.jobs, len(r.events), r.requests)
}

func checkEvents(t *testing.T, events []fleet.EventRecord, jobs int, view *fleet.View) {
	steps, stored, last := map[string]string{}, map[string]warehouse.Cell{}, uint64(0)
	for _, event := range events {
		if event.Previous != last || event.ID <= last {
			t.Errorf("after event %d came %+v", last, event)
		}
		if last, steps[event.Key] = event.ID, steps[event.Key]+event.Type+" "; event.Type == "stored" {
			stored[event.Shelf] = *event.Cell
		}
	}
	for job := range jobs {
		if got := steps[fmt.Sprint("order-", job+1)]; got != "fetched queued arrived released stored done " || len(steps) != jobs {
			t.Errorf("order %d of %d has the events %q, and %d have some", job+1, jobs, got, len(steps))
		}
	}
	for _, shelf := range view.Shelves {
		if cell, told := stored[shelf.Name]; told && cell != shelf.Goal {
			t.Errorf("shelf %s belongs on %v, and was said to be stored on %v", shelf.Name, shelf.Goal, cell)
		}
	}
}

func TestTheExampleClientMakesItsVisitsAndChecksSignatures(t *testing.T) {
	script, err := filepath.Abs("../../docs/integrator/warehouse_client.py")
	check(t, err)
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("python3 is not installed")
	}
	reserved := httptest.NewServer(nil)
	enterHookedSite(t, reserved.URL)
	p := startProcess(t, "site.yaml")
	reserved.Close()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	_, port, _ := strings.Cut(reserved.Listener.Addr().String(), ":")
	var output strings.Builder
	client := exec.CommandContext(ctx, "python3", script, "--server", p.api, "--port", port, "--visit", "s", "P/1", "--visit", "t", "P/1")
	client.Stdout, client.Stderr = &output, &output
	p.call(t, "POST", "/pause", struct{}{}, nil)
	check(t, client.Start())
	for status := 0; status != http.StatusUnauthorized; <-time.After(10 * time.Millisecond) {
		unsigned, _ := http.NewRequestWithContext(ctx, "POST", reserved.URL, strings.NewReader(`{"events": []}`))
		unsigned.Header = http.Header{"Webhook-Timestamp": {fmt.Sprint(time.Now().Unix())}, "Webhook-Signature": {"v1,AAAA"}}
		if answer, err := http.DefaultClient.Do(unsigned); err == nil {
			status, _ = answer.StatusCode, answer.Body.Close()
		}
		if ctx.Err() != nil || status != 0 && status != http.StatusUnauthorized {
			t.Fatalf("a wrong signature gets status %d", status)
		}
	}
	p.call(t, "POST", "/resume", struct{}{}, nil)
	if err := client.Wait(); err != nil || strings.Count(output.String(), "\n") != 12 || !strings.Contains(output.String(), `{"type": "stored", "shelf": "t", "cell": [5, 3]}`) {
		t.Errorf("%v:\n%s", err, &output)
	}
}

func TestNoErrorShowsAWebhooksPassword(t *testing.T) {
	enterHookedSite(t, "'ftp://user:hush@127.0.0.1'")
	for _, flags := range []string{"--config node.yaml", "--webhooks http://user:hush@127.0.0.1"} {
		if got := invoke(t.Context(), "run site.yaml --sim --listen none "+flags); got.status != statusBadInput || !strings.Contains(got.stderr, "webhooks") || strings.Contains(got.stderr, "hush") {
			t.Errorf("%s: %+v", flags, got)
		}
	}
}
