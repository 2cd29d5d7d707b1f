package cli

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"crest/node/files"
	"crest/node/internal/client"
)

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

// editSite replaces pairs of old and new text in site.yaml.
func editSite(t *testing.T, pairs ...string) {
	t.Helper()
	text := string(readFile(t, "site.yaml"))
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("the site has no %s", pairs[i])
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	check(t, os.WriteFile("site.yaml", []byte(text), 0o600))
}

func enterStoredSite(t *testing.T) nodeSettings {
	s := enterServedSite(t)
	s.Store.Path = "fleet.db"
	return s
}

// wantRefusal expects a node and crest check to refuse the site alike, and to leave the store as it was.
func wantRefusal(t *testing.T, s nodeSettings, parts ...string) {
	t.Helper()
	before := readFile(t, s.Store.Path)
	_, err := startAndStop(t, s)
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want %s", err, part)
		}
		wantOutcome(t, "check site.yaml --store "+s.Store.Path, statusBadInput, part)
	}
	if !bytes.Equal(before, readFile(t, s.Store.Path)) {
		t.Error("the store was changed")
	}
}

// retry repeats a command until its output has a text.
func retry(t *testing.T, line, text string) {
	t.Helper()
	ticker, deadline := time.NewTicker(20*time.Millisecond), time.Now().Add(time.Minute)
	defer ticker.Stop()
	for got := invoke(t.Context(), line); !strings.Contains(got.stdout, text); got = invoke(t.Context(), line) {
		if (<-ticker.C).After(deadline) {
			t.Fatalf("crest %s: got %+v, want %s", line, got, text)
		}
	}
}

func TestAnEditIsShownAndThenAppliedOnce(t *testing.T) {
	s := enterStoredSite(t)
	stop := serveSite(t, s)
	succeed(t, "job watch 1")
	succeed(t, "job submit t.csv --key k --watch")
	retry(t, "status --json", `"state":"idle"`)
	wantOutcome(t, "check site.yaml --store fleet.db", statusDone, "change: none")
	editSite(t, `"......"]`, `"@....."]`, "[0, 0]}", "[0, 0]}, {name: b, at: [5, 0]}", "{name: t, at: [2, 2]}", "{name: u, at: [2, 0], to: [1, 2]}")
	wantOutcome(t, "check site.yaml --store fleet.db", statusDone,
		"change: new walls: [0, 2]\nchange: robot b is added on [5, 0]\nchange: shelf t is deleted\nchange: shelf u is added on [2, 0]\nchange: shelf u goes to [1, 2], in job 3\nok:")
	stop()

	// This node is killed between the edit and its first save.
	killed, err := openNodeStore(servedScenario(t), "site.yaml", s, slog.New(slog.DiscardHandler))
	check(t, err)
	check(t, killed.Close())

	defer serveSite(t, s)()
	wantOutcome(t, "job watch 3", statusDone, "job 3: done, 1 of 1")
	wantOutcome(t, "job watch 4", statusBadInput, "no job 4")
	wantOutcome(t, "job submit t.csv --key k --json", statusDone, "nothing was added")
	wantOutcome(t, "export --format csv", statusDone, "s,4,1,,\nu,1,2,,\n")
}

func TestParkingLanesAndAreasComeByAnEditAndLeaveByAnExport(t *testing.T) {
	s := enterStoredSite(t)
	stop := serveSite(t, s)
	succeed(t, "job watch 1")
	retry(t, "status --json", `"state":"idle"`)
	stop()
	editSite(t, "shelves:", "areas: {bay: [[0, 0, 1, 0]], dock: [[5, 0, 5, 0]]}\nparking: [bay]\nlanes: [{from: [0, 2], to: [5, 2]}]\nshelves:",
		"{name: t, at: [2, 2]}", "{name: t, at: [2, 2], to: dock}")
	wantOutcome(t, "check site.yaml --store fleet.db", statusDone, "change: new areas: bay, dock\nchange: new lanes: from [0, 2] to [5, 2]\n"+
		"change: robot a parks, and had its home on [0, 0]\nchange: shelf t goes to area dock, in job 2\n")

	defer serveSite(t, s)()
	wantOutcome(t, "job watch 2", statusDone, "job 2: done, 1 of 1")
	retry(t, "export --store fleet.db", `{"name": "a", "at": [1, 0]}`)
	retry(t, "status --json", `{"name":"t","state":"resting","at":[5,0]`)
	wantExportsLive(t)
	wantOutcome(t, "check now.json --store fleet.db", statusDone, "change: none")
	wantOutcome(t, "export", statusDone, `{"name": "t", "at": [5, 0]}`)
}

func TestAnExportFromANodeSaysWhatItLeavesOut(t *testing.T) {
	defer serveSite(t, enterStoredSite(t))()
	succeed(t, "job watch 1")
	succeed(t, "pause")
	succeed(t, "job submit t.csv")
	succeed(t, "job submit t.csv --queue")
	wantOutcome(t, "export -o now.json", statusDone, "warning: the export leaves out queued jobs: 3")
}

func TestCheckCountsTheSiteAsTheStoreWouldHaveIt(t *testing.T) {
	defer serveSite(t, enterStoredSite(t))()
	succeed(t, "job watch 1")
	succeed(t, "shelf delete t")
	wantOutcome(t, "check site.yaml --store fleet.db", statusDone, "shelves 1, to move 0")
}

func TestConflictsNameTheirLinesAndApplyNothing(t *testing.T) {
	s := enterStoredSite(t)
	stop := serveSite(t, s)
	succeed(t, "job watch 1")
	succeed(t, "job submit t.csv --watch")
	stop()
	editSite(t, `["......", "......", "......"]`, "\n  - ......\n  - ......\n  - .....@\npitch: 1.5", "[0, 0]", "[4, 1]", "to: [4, 1]", "to: [3, 1]")
	wantRefusal(t, s, "site.yaml:6: the pitch was 1 m", `site.yaml:5: [5, 2] is a wall, but is where shelf "t" stands`,
		`site.yaml:8: [4, 1] would be both the home of robot "a", and where shelf "s" stands`)
}

func TestAChangedPitchNeedsItsFlag(t *testing.T) {
	s := enterStoredSite(t)
	_, err := startAndStop(t, s)
	check(t, err)
	editSite(t, "grid:", "pitch: 1.5\ngrid:")
	wantRefusal(t, s, "--accept-frame")
	wantOutcome(t, "check site.yaml --store fleet.db --accept-frame", statusDone, "change: the pitch was 1 m and is 1.5 m")
	for _, s.Store.AcceptFrame = range []bool{true, false} {
		if resumed, err := startAndStop(t, s); err != nil || !resumed {
			t.Errorf("resumed %v, error %v", resumed, err)
		}
	}
}

// wantExportsLive expects the store and the node, which must be at rest, to give one site that loads and equals the node's state.
func wantExportsLive(t *testing.T) {
	t.Helper()
	succeed(t, "export --store fleet.db -o now.json")
	succeed(t, "check now.json")
	if got := succeed(t, "export").stdout; got != string(readFile(t, "now.json")) {
		t.Errorf("the node gives %s, and its store %s", got, readFile(t, "now.json"))
	}
	site, err := files.Reader{}.Scenario("now.json")
	check(t, err)
	var live client.State
	check(t, json.Unmarshal([]byte(succeed(t, "status --json").stdout), &live))
	if len(site.Shelves) != len(live.Shelves) || len(site.Robots) != len(live.Robots) {
		t.Fatalf("exported %+v", site)
	}
	for i, shelf := range live.Shelves {
		if got := site.Shelves[i]; got.Name != shelf.Name || got.At != shelf.At || got.Goal() != shelf.Goal {
			t.Errorf("exported %+v for %+v", got, shelf)
		}
	}
}

func TestAStoreOfAReleasedBinaryTakesAnEditAndExportsWhole(t *testing.T) {
	released, err := filepath.Abs("testdata/released")
	check(t, err)
	for _, moment := range []string{"lifting", "carrying", "placing"} {
		t.Run(moment, func(t *testing.T) {
			s := enterStoredSite(t)
			unedit := func() { check(t, os.WriteFile("site.yaml", readFile(t, released+"/site.yaml"), 0o600)) }
			check(t, os.WriteFile("fleet.db", readFile(t, released+"/"+moment+".store"), 0o600))
			check(t, os.WriteFile("fleet.db.origin", readFile(t, released+"/site.origin"), 0o600))
			wall, shelf := []string{`["......."`, `["...@..."`}, []string{"  - {name: s4", "  - {name: new, at: [2, 4]}\n  - {name: s4"}
			for _, edit := range [][]string{wall, shelf, {"shelves:", "lanes: [{from: [0, 0], to: [1, 0]}]\nshelves:"}} {
				unedit()
				editSite(t, edit...)
				wantRefusal(t, s, "start the node once with the unedited file")
			}
			wantOutcome(t, "export --store fleet.db", statusBadInput, "start the node once with the unedited file")
			unedit()
			_, err := startAndStop(t, s)
			check(t, err)
			succeed(t, "export --store fleet.db -o busy.yaml")
			wantOutcome(t, "check busy.yaml --store fleet.db", statusDone, "change: none")

			editSite(t, append(wall, shelf...)...)
			defer serveSite(t, s)()
			wantOutcome(t, "job watch 2", statusDone, "job 2: done, 1 of 1 delivered")
			wantOutcome(t, "job watch 1", statusDone, "job 1: done, 4 of 4 delivered")
			succeed(t, "pause")
			wantExportsLive(t)
			wantOutcome(t, "export", statusDone, `{"name": "new", "at": [2, 4]}`)
		})
	}
}

func TestAnExportedTableServesAsASitesShelves(t *testing.T) {
	defer serveSite(t, enterStoredSite(t))()
	succeed(t, "job watch 1")
	succeed(t, "pause")
	succeed(t, "job submit t.csv")
	wantExportsLive(t)
	for _, table := range []string{"now.csv", "now.xlsx"} {
		succeed(t, "export -o "+table)
		check(t, os.WriteFile("now.yaml", []byte(servedSite[:strings.Index(servedSite, "shelves")]+"shelves: "+table), 0o600))
		wantOutcome(t, "check now.yaml --store fleet.db", statusDone, "change: none")
	}
	wantOutcome(t, "export --format pdf", statusBadInput, `no format "pdf"`)
	wantOutcome(t, "export --store fleet.db -o fleet.db", statusBadInput, "would replace")
	wantOutcome(t, "export --store absent.db", statusBadInput, "absent.db")
	wantOutcome(t, "export --store site.yaml", statusFailed, "damaged")
}

func TestABackupIsRestoredAndWaitsForAPerson(t *testing.T) {
	s := enterStoredSite(t)
	stop := serveSite(t, s)
	succeed(t, "job watch 1")
	succeed(t, "pause")
	succeed(t, "job submit t.csv")
	succeed(t, "backup -o backup.json")
	stop()
	wantOutcome(t, "restore backup.json --store fleet.db", statusBadInput, "fleet.db exists")
	wantOutcome(t, "restore site.yaml --store new.db", statusBadInput, "site.yaml:1: this is no usable backup")
	wantOutcome(t, "restore backup.json", statusBadInput, `"store" not set`)
	wantOutcome(t, "restore backup.json --store new.db", statusDone, "robots 1, shelves 2, jobs 2")

	s.Store.Path = "new.db"
	serveSite(t, s)()
	defer serveSite(t, s)()
	succeed(t, "resume")
	wantOutcome(t, "status", statusDone, "waiting for a person's word")
	wantOutcome(t, "correct t 3 two", statusBadInput, "whole numbers")
	succeed(t, "correct t 3 2")
	retry(t, "confirm", "confirmed")
	wantOutcome(t, "job watch 2", statusDone, "job 2: done")
}

func TestADamagedStoreIsSalvagedIntoANewOne(t *testing.T) {
	s := enterStoredSite(t)
	stop := serveSite(t, s)
	succeed(t, "job watch 1")
	stop()
	damaged := bytes.ReplaceAll(readFile(t, "fleet.db"), []byte(`"name":"t"`), []byte(`"name":"?"`))
	check(t, os.WriteFile("fleet.db", damaged, 0o600))
	if _, err := startAndStop(t, s); err == nil || !strings.Contains(err.Error(), "crest salvage") {
		t.Errorf("got %v", err)
	}
	wantOutcome(t, "salvage t.csv --store new.db", statusFailed, "no robot or shelf can be read")
	wantOutcome(t, "salvage fleet.db --store new.db", statusBadInput, "with --site")
	wantOutcome(t, "salvage fleet.db --store fleet.db --site site.yaml", statusBadInput, "fleet.db exists")
	wantOutcome(t, "salvage fleet.db --store new.db --site site.yaml", statusDone, "to find: the record of shelf t is lost")
	if !bytes.Equal(damaged, readFile(t, "fleet.db")) {
		t.Error("the damaged store was changed")
	}

	s.Store.Path = "new.db"
	defer serveSite(t, s)()
	wantOutcome(t, "confirm", statusFailed, "Shelf t must be found")
	succeed(t, "correct t 2 2")
	retry(t, "confirm", "confirmed")
	wantOutcome(t, "job submit t.csv --watch", statusDone, "done, 1 of 1")
	wantOutcome(t, "export --format csv", statusDone, "s,4,1,,\nt,5,2,,\n")
}
