package cli

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"crest/node/drive"
	"crest/node/files"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/node/store"
	"crest/planner/warehouse"
)

const servedSite = `version: 1
grid: ["......", "......", "......"]
robots: [{name: a, at: [0, 0]}]
shelves: [{name: s, at: [1, 1], to: [4, 1]}, {name: t, at: [2, 2]}]
`

func enterServedSite(t *testing.T) nodeSettings {
	t.Helper()
	enterFolder(t, map[string]string{
		"site.yaml": servedSite, "t.csv": "name,to_x,to_y\nt,5,2\n", "clash.csv": "name,to_x,to_y\nt,4,1\n",
		"unknown.csv": "name,to_x,to_y\nz,5,2\n", "token": "0123456789abcdef\n", "empty": "",
	})
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	t.Setenv("CREST_TOKEN", "")
	s := defaultNodeSettings()
	s.HTTP.Listen, s.Sim.Speed = "127.0.0.1:0", 50
	return s
}

func servedScenario(t *testing.T) *warehouse.Scenario {
	t.Helper()
	scenario, err := files.Reader{}.Scenario("site.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

// serveSite runs a simulated node for the client commands to use, until the result is called.
func serveSite(t *testing.T, s nodeSettings) (stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	scenario, urls, ended := servedScenario(t), make(chan string), make(chan error, 1)
	go func() {
		ended <- runSimulated(ctx, scenario, "site.yaml", s, slog.New(slog.DiscardHandler), func(ctx context.Context, n *fleetNode) error {
			urls <- n.URL
			<-ctx.Done()
			return nil
		})
	}()
	select {
	case url := <-urls:
		t.Setenv("CREST_SERVER", url)
	case err := <-ended:
		t.Fatal(err)
	}
	return func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	}
}

func wantOutcome(t *testing.T, line string, status int, text string) {
	t.Helper()
	if got := invoke(t.Context(), line); got.status != status || !strings.Contains(got.stdout+got.stderr, text) {
		t.Errorf("crest %s: got %+v, want status %d with %q", line, got, status, text)
	}
}

func TestTheClientCommandsRunAShift(t *testing.T) {
	defer serveSite(t, enterServedSite(t))()
	for _, step := range []struct {
		line   string
		status int
		text   string
	}{
		{"job watch 1", statusDone, "job 1: done, 1 of 1 delivered"},
		{"pause", statusDone, "paused"},
		{"job submit t.csv --key k\u202e --priority 4", statusDone, "job 2: running, 0 of 1"},
		{"job submit t.csv --key k\u202e --json", statusDone, "nothing was added"},
		{"status", statusDone, "fleet:   paused"},
		{"status --json", statusDone, `"paused":true`},
		{"job list", statusDone, `k\u202e`},
		{"job list --json", statusDone, `"priority":4`},
		{"job cancel 2", statusDone, "job 2: cancelled"},
		{"job watch 2", statusFailed, "job 2 was cancelled"},
		{"resume", statusDone, "resumed"},
		{"job submit clash.csv", statusFailed, `is the place of shelf "s"`},
		{"job submit unknown.csv", statusBadInput, `no shelf "z"`},
		{"job submit t.csv --watch", statusDone, "job 3: done"},
		{"job watch 9", statusBadInput, "no job 9"},
		{"job cancel last", statusBadInput, "whole number"},
		{"job", statusBadInput, "say submit"},
		{"status --server ftp://127.0.0.1", statusBadInput, "http or https"},
	} {
		wantOutcome(t, step.line, step.status, step.text)
	}
}

func TestInspectedClearsTheAlarmsThatStatusLists(t *testing.T) {
	s := enterServedSite(t)
	scenario := servedScenario(t)
	scenario.Shelves = []warehouse.Shelf{{Name: "s", At: warehouse.Cell{X: 1, Y: 1}}, {Name: "t", At: warehouse.Cell{X: 1}}}
	err := runSimulated(t.Context(), scenario, "site.yaml", s, slog.New(slog.DiscardHandler), func(ctx context.Context, n *fleetNode) error {
		t.Setenv("CREST_SERVER", n.URL)
		n.Service.Status("a", drive.Status{Lift: drive.LiftDown, Fault: "inspect: it drifted"})
		for {
			events, more := n.Service.Events(0)
			if slices.ContainsFunc(events, func(e service.Event) bool { return e.Kind == "contact_possible" }) {
				break
			}
			<-more
		}
		wantOutcome(t, "status", statusDone, "crest inspected\ninspect: s\ninspect: t\n")
		wantOutcome(t, "alarm list", statusDone, "  -  ")
		wantOutcome(t, "alarm acknowledge", statusBadInput, "or else --all")
		wantOutcome(t, "alarm acknowledge 123", statusBadInput, `no alarm "123"`)
		wantOutcome(t, "alarm acknowledge --all", statusDone, "acknowledged")
		wantOutcome(t, "alarm list", statusDone, " by local ")
		wantOutcome(t, "inspected", statusBadInput, "or else --all")
		wantOutcome(t, "inspected --robot z", statusBadInput, `no robot "z"`)
		wantOutcome(t, "inspected --shelf s", statusDone, "cleared")
		wantOutcome(t, "status", statusDone, "crest inspected\ninspect: t\n")
		wantOutcome(t, "inspected --all", statusDone, "cleared")
		wantOutcome(t, "status --json", statusDone, `"alarms":[]`)
		return ctx.Err()
	})
	if err != nil {
		t.Error(err)
	}
}

func TestAClientNeedsTheNodesToken(t *testing.T) {
	s := enterServedSite(t)
	s.HTTP.TokenFile = "token"
	defer serveSite(t, s)()
	wantOutcome(t, "pause", statusBadInput, "CREST_TOKEN")
	wantOutcome(t, "pause --token-file empty", statusBadInput, "is empty")
	wantOutcome(t, "pause --token-file token", statusDone, "paused")
	t.Setenv("CREST_TOKEN", "0123456789abcdef")
	wantOutcome(t, "resume", statusDone, "resumed")
}

func TestAClientIsNotFooledByAnotherServer(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("{}")) }))
	defer other.Close()
	wantOutcome(t, "pause --server "+other.URL, statusFailed, "not as a fleet node would")
}

func TestWatchOutlastsARestartOfTheNode(t *testing.T) {
	var requests atomic.Int32
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		switch requests.Add(1) {
		case 1:
			_, _ = w.Write([]byte(`{"id": 1, "state": "running"}`))
		case 2, 3:
			panic(http.ErrAbortHandler)
		default:
			_, _ = w.Write([]byte(`{"id": 1, "state": "done"}`))
		}
	}))
	defer node.Close()
	wantOutcome(t, "job watch 1 --server "+node.URL, statusDone, "still trying")
}

func TestASimulatedNodeCarriesOnFromItsStore(t *testing.T) {
	s := enterServedSite(t)
	s.Store.Path = "fleet.db"
	stop := serveSite(t, s)
	wantOutcome(t, "pause", statusDone, "paused")
	wantOutcome(t, "job submit t.csv", statusDone, "job 2")
	stop()

	defer serveSite(t, s)()
	wantOutcome(t, "status", statusDone, "fleet:   paused")
	wantOutcome(t, "resume", statusDone, "resumed")
	wantOutcome(t, "job watch 2", statusDone, "job 2: done")
}

// startAndStop opens a node for real robots, lets it save, and says whether it carried on from a store.
func startAndStop(t *testing.T, s nodeSettings) (resumed bool, err error) {
	n, err := openNode(servedScenario(t), "site.yaml", s, nil, slog.New(slog.DiscardHandler))
	if err != nil {
		return false, err
	}
	defer n.close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return n.resumed(), n.run(ctx, nil)
}

func TestAFreshStartKeepsTheOldStore(t *testing.T) {
	s := enterServedSite(t)
	for run, want := range []bool{false, true} {
		if resumed, err := startAndStop(t, s); err != nil || resumed != want {
			t.Fatalf("run %d: resumed %v, error %v", run, resumed, err)
		}
	}
	s.Store.Fresh = true
	if resumed, err := startAndStop(t, s); err != nil || resumed {
		t.Fatalf("with --fresh: resumed %v, error %v", resumed, err)
	}
	if old, _ := filepath.Glob(filepath.Join(os.Getenv("XDG_STATE_HOME"), "crest", "site-*.db.*.old")); len(old) != 1 {
		t.Errorf("the old store should be kept: %v", old)
	}
}

func TestAFreshStartLeavesARunningNodesStoreAlone(t *testing.T) {
	s := enterServedSite(t)
	s.Store.Path = "fleet.db"
	defer serveSite(t, s)()
	s.Store.Fresh = true
	if _, err := startAndStop(t, s); !errors.Is(err, store.ErrLocked) {
		t.Errorf("got %v", err)
	}
}

func TestSimulatedRobotsKeepOutOfTheRealStore(t *testing.T) {
	s := enterServedSite(t)
	serveSite(t, s)()
	s.HTTP.Listen = settings.Off
	if resumed, err := startAndStop(t, s); err != nil || resumed {
		t.Errorf("resumed %v, error %v", resumed, err)
	}
}

func TestViewWritesAReplayOfAPlanOrATrace(t *testing.T) {
	enterServedSite(t)
	succeed(t, "plan site.yaml -o plan.json")
	succeed(t, "sim site.yaml --trace run.log")
	wantOutcome(t, "view site.yaml plan.json", statusDone, `"unit":"step"`)
	wantOutcome(t, "view site.yaml run.log", statusDone, `"to":[4,1]`)
	wantOutcome(t, "view site.yaml t.csv -o replay.html", statusBadInput, "t.csv")
	wantOutcome(t, "view site.yaml plan.json -o plan.json", statusBadInput, "would replace")
	if _, err := os.Stat("replay.html"); err == nil {
		t.Error("a failed view left a file")
	}
}
