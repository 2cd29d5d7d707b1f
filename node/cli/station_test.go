package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"
)

const stationSite = `version: 1
grid: [".......", ".......", ".......", ".......", ".......", "......."]
areas: {storage: [[3, 0, 3, 0]]}
stations:
  - {name: P1, at: [0, 1], queue: [[0, 2]]}
  - {name: P2, at: [6, 1], queue: [[6, 2], [5, 2], [4, 2]], turn: [5, 2]}
chargers: [{name: C1, at: [0, 5]}]
robots: [{name: a, at: [3, 5]}]
shelves: [{name: s, at: [2, 3]}]
`

func awaitOutput(t *testing.T, line, text string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !strings.Contains(invoke(t.Context(), line).stdout, text); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("crest %s never showed %q: %+v", line, text, invoke(t.Context(), line))
		}
	}
}

func TestTheClientWorksAStationAndTheNodeTracesIt(t *testing.T) {
	s := enterServedSite(t)
	for name, text := range map[string]string{"site.yaml": stationSite, "pick.csv": "name,via\ns,P1\n", "slot.csv": "name,to_x,to_y\nn,4,0\n"} {
		check(t, os.WriteFile(name, []byte(text), 0o600))
	}
	s.Trace, s.Sim.Batteries.Life = "run.jsonl", 8*time.Hour
	stop := serveSite(t, s)
	wantOutcome(t, "station close P1 --instead P2", statusDone, "closed")
	wantOutcome(t, "station list", statusDone, "closed (visits go to P2)")
	wantOutcome(t, "station open P1", statusDone, "opened")
	wantOutcome(t, "job submit pick.csv", statusDone, "job 1: running")
	awaitOutput(t, "status", "station: P1 is open, with 0 in its queue and 1 due; it has presented s of job 1")
	wantOutcome(t, "status", statusDone, "the lowest is a with")
	wantOutcome(t, "station release P1 one s", statusBadInput, "whole number")
	wantOutcome(t, "station release P1 1 s --face back", statusBadInput, "one face for each")
	wantOutcome(t, "station release P1 1 s --via P2 --face back --to storage", statusDone, "released")
	awaitOutput(t, "station list --json", `"visit":2,"face":"back"`)
	wantOutcome(t, "station release P1 1 s", statusDone, "had ended already")
	wantOutcome(t, "station release P2 1 s --visit 2 --json", statusDone, `{"repeated":false}`)
	wantOutcome(t, "job watch 1", statusDone, "done")
	wantOutcome(t, "shelf add n 2,0 --facing north", statusDone, "added")
	wantOutcome(t, "shelf show n --json", statusDone, `"facing":"north"`)
	wantOutcome(t, "shelf face n up", statusBadInput, "unknown side")
	wantOutcome(t, "pause", statusDone, "paused")
	wantOutcome(t, "job submit slot.csv --background --json", statusDone, `"background":true`)
	stop()

	trace, err := os.ReadFile("run.jsonl")
	check(t, err)
	for line := range bytes.Lines(trace) {
		if !json.Valid(line) {
			t.Fatalf("the trace has the line %q", line)
		}
	}
	for _, place := range []string{`"x":0,"y":1,"shelf":"s"`, `"x":6,"y":1,"shelf":"s"`, `"x":3,"y":0,"battery"`} {
		if !bytes.Contains(trace, []byte(place)) {
			t.Errorf("the trace lacks %s", place)
		}
	}
}

func TestATraceNeedsSimulatedRobotsAndAFileOfItsOwn(t *testing.T) {
	enterServedSite(t)
	wantOutcome(t, "run site.yaml --trace run.jsonl", statusBadInput, "--sim")
	wantOutcome(t, "run site.yaml --sim --listen none --trace site.yaml", statusBadInput, "would replace the input")
	wantOutcome(t, "run site.yaml --sim --listen none --trace no/run.jsonl", statusBadInput, "cannot write the trace")
}

func TestThePickingDemoMakesVisits(t *testing.T) {
	got := invoke(t.Context(), "demo --picking --listen none --sim-speed 150")
	if got.status != statusDone || !regexp.MustCompile(`made [1-9]\d* visits to 2 stations`).MatchString(got.stdout) {
		t.Errorf("got %+v", got)
	}
}
