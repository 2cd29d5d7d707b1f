package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func runSim(t *testing.T, scenario string, flags ...string) (status int, stdout, stderr string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my site.yaml")
	if err := os.WriteFile(path, []byte(scenario), 0o600); err != nil {
		t.Fatal(err)
	}
	var out, errs bytes.Buffer
	status = execute(t.Context(), "", append([]string{"sim", path}, flags...), &out, &errs)
	return status, out.String(), errs.String()
}

// swapOnGrid is a scenario in which two shelves change places.
func swapOnGrid(grid string) string {
	return "version: 1\ngrid: " + grid + "\nrobots: [{name: r, at: [0, 0]}]\n" +
		"shelves: [{name: s, at: [1, 0], to: [3, 0]}, {name: t, at: [3, 0], to: [1, 0]}]\n"
}

func TestSimPrintsItsFiguresAndWritesATrace(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "run.jsonl")
	status, stdout, stderr := runSim(t, swapOnGrid(`["....", "...."]`), "--faults", "storm", "--json", "--trace", trace)
	var result map[string]float64
	if err := json.Unmarshal([]byte(stdout), &result); err != nil || status != statusDone || stderr != "" {
		t.Fatalf("status %d, %v: %s%s", status, err, stdout, stderr)
	}
	for _, field := range []string{"seconds", "lifts", "planning_p99_ms", "planning_max_ms", "real_time_factor"} {
		if result[field] <= 0 {
			t.Errorf("%s is %v", field, result[field])
		}
	}
	if collisions, given := result["collisions"]; !given || collisions != 0 || result["delivered"] != 2 {
		t.Errorf("got %v", result)
	}
	if text, err := os.ReadFile(trace); err != nil || !bytes.Contains(text, []byte(`"shelf":"t"`)) {
		t.Errorf("the trace is %.200q, %v", text, err)
	}
}

func TestSimFailsOnShelvesThatCannotPass(t *testing.T) {
	if status, stdout, stderr := runSim(t, swapOnGrid(`["....."]`)); status != statusFailed || stdout != "" || !strings.Contains(stderr, "unsolvable") {
		t.Fatalf("status %d: %s%s", status, stdout, stderr)
	}
}

func TestTheReplayCommandHasEverySettingThatMatters(t *testing.T) {
	cmd := newSimCommand()
	if err := cmd.ParseFlags([]string{"--faults", "storm", "--strategies", "ds,str", "--speed", "1"}); err != nil {
		t.Fatal(err)
	}
	if got, want := replayCommand(cmd, "Bo's site.yaml"), `sim 'Bo'\''s site.yaml' --faults=storm --seed=0 --strategies=str,ds`; got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
}

func TestSimRefusesBadFlags(t *testing.T) {
	for says, flags := range map[string][]string{"storm": {"--faults", "hail"}, "needs a file": {"--trace", "-"}} {
		if status, stdout, stderr := runSim(t, swapOnGrid(`["....", "...."]`), flags...); status != statusBadInput || stdout != "" || !strings.Contains(stderr, says) {
			t.Errorf("%v: status %d: %s%s", flags, status, stdout, stderr)
		}
	}
}

func TestDemoDeliversEveryShelf(t *testing.T) {
	var stdout, stderr bytes.Buffer
	status := execute(t.Context(), "", []string{"demo", "--listen", "127.0.0.1:0", "--sim-speed", "200"}, &stdout, &stderr)
	if status != statusDone || !strings.Contains(stdout.String(), "delivered 60 of 60") || !strings.Contains(stderr.String(), "http://127.0.0.1:") {
		t.Fatalf("status %d: %s%s", status, &stdout, &stderr)
	}
}
