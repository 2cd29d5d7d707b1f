package cli

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// TestMain lets the test binary be the worker that crest bench starts.
func TestMain(m *testing.M) {
	if slices.Equal(os.Args[1:], []string{benchWorker}) || len(os.Args) > 1 && os.Args[1] == "run" {
		os.Exit(Main("", os.Args[1:]))
	}
	m.Run()
}

func enterBenchFolder(t *testing.T) {
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	const corridor = "grid: [....]\nrobots: [{name: a, at: [0, 0]}]\n"
	enterFolder(t, map[string]string{
		"site-1.yaml": corridor + "shelves: [{name: s, at: [1, 0], to: [2, 0]}]",
		"site-2.yaml": corridor + "shelves: [{name: s, at: [2, 0], to: [1, 0]}]",
		"stuck.yaml":  corridor + "shelves: [{name: s, at: [1, 0], to: [3, 0]}, {name: t, at: [2, 0]}]",
	})
}

func TestBenchReportsEvenWhenARunFails(t *testing.T) {
	enterBenchFolder(t)
	got := invoke(t.Context(), "bench site-1.yaml site-2.yaml stuck.yaml --merge --methods none --improve 1ms -o out")
	if got.status != statusFailed || !strings.Contains(got.stderr, "2 of 6 runs failed") {
		t.Fatalf("status %d: %s", got.status, got.stderr)
	}
	for _, row := range []string{"| site | 0 | none | 2/2 |", "| site | 0 | none, improve 1ms | 2/2 |", "| stuck | 0 | none | 0/1 |"} {
		if !strings.Contains(strings.Join(strings.Fields(got.stdout), " "), row) {
			t.Errorf("no %q in\n%s", row, got.stdout)
		}
	}
	for name, want := range map[string]string{"report.md": got.stdout, "runs.csv": "site,site-2.yaml", "ablation.svg": "site, Δ", "breakdown.svg": "site, Δ"} {
		if content, err := os.ReadFile("out/" + name); err != nil || !strings.Contains(string(content), want) {
			t.Errorf("%s: %v:\n%s", name, err, content)
		}
	}
}

func TestBenchRefusesBadUsageBeforeAnyRun(t *testing.T) {
	enterBenchFolder(t)
	for rest, want := range map[string]string{
		"r2r":                     "neither a file nor a layout",
		"absent.yaml":             "absent.yaml: cannot read it",
		"site-1.yaml":             "named twice",
		"--methods fast":          `unknown method "fast"`,
		"--seeds 0":               "--seeds must be",
		"--lift-steps 0,-1":       "--lift-steps must",
		"--rules loose":           "unknown --rules",
		"--improve -1s":           "cannot be negative",
		"--speed 2":               "needs --live",
		"--live --improve 1s":     "does not go with --live",
		"--live --methods decomp": "does not run live",
		"-o site-2.yaml":          "cannot write to the folder",
	} {
		got := invoke(t.Context(), "bench site-1.yaml "+rest)
		if got.status != statusBadInput || !strings.Contains(got.stderr, want) || strings.Contains(got.stderr, "stage one") {
			t.Errorf("%s: status %d and %q, want %q", rest, got.status, got.stderr, want)
		}
	}
}
