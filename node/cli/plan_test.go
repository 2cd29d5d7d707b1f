package cli

import (
	"context"
	"os"
	"strings"
	"testing"
)

func TestGeneratePlanAndVerify(t *testing.T) {
	enterFolder(t, map[string]string{"settings.yaml": "rules: robust\nlift_steps: 2\n"})
	succeed(t, "generate r2r-s --seed 4 -o site.yaml")
	printed := succeed(t, "plan site.yaml --config settings.yaml --lift-steps 1")
	saved := succeed(t, "plan site.yaml --rules robust --lift-steps 1 -o plan.json")
	if plan, err := os.ReadFile("plan.json"); err != nil || string(plan) != printed.stdout || saved.stdout != "" {
		t.Errorf("the saved plan is not the printed one: %v", err)
	}
	if !strings.HasPrefix(saved.stderr, "planned in") || strings.Contains(saved.stderr, "\r") {
		t.Errorf("standard error has more than the summary: %q", saved.stderr)
	}
	if got := succeed(t, "verify site.yaml plan.json --rules robust --json"); !strings.Contains(got.stdout, `"moved":25`) {
		t.Errorf("got %s", got.stdout)
	}
}

func TestAShelfPlanIsWrittenAndThenReused(t *testing.T) {
	enterFolder(t, nil)
	succeed(t, "generate r2r-s -o site.json")
	succeed(t, "generate r2r-s --seed 1 -o other.json")
	const flags = " --strategies none --shelf-plan shelves.json"
	if first, second := succeed(t, "plan site.json"+flags), succeed(t, "plan site.json"+flags); first.stdout != second.stdout {
		t.Error("the stored shelf plan gave another plan")
	}
	if got := invoke(t.Context(), "plan other.json"+flags); got.status != statusBadInput || !strings.Contains(got.stderr, "shelf plan") {
		t.Errorf("another scenario's shelf plan gave %+v", got)
	}
}

func TestAnInterruptLeavesTheOldPlan(t *testing.T) {
	enterFolder(t, map[string]string{"plan.json": "old"})
	succeed(t, "generate r2r-s -o site.json")
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	got := invoke(ctx, "plan site.json -o plan.json")
	plan, _ := os.ReadFile("plan.json")
	entries, _ := os.ReadDir(".")
	if got.status != statusFailed || got.stderr != "crest: interrupted\n" || string(plan) != "old" || len(entries) != 2 {
		t.Errorf("got %+v, the plan %q and the files %v", got, plan, entries)
	}
}

func TestGenerateFillsAUsersMap(t *testing.T) {
	enterFolder(t, map[string]string{
		"hall.map":  "type octile\nheight 3\nwidth 6\nmap\n......\n..T...\n......\n",
		"hall.scen": "version 1\n0 hall.map 6 3 0 1 5 2 6\n",
		"hall.yaml": "image: hall.pgm\nresolution: 0.5\norigin: [-7, 2.5, 0.25]\nfree_thresh: 0.2\n",
		"hall.pgm":  "P5 20 20 255 " + strings.Repeat("\xfe", 400),
	})
	for source, want := range map[string]string{
		"hall.map --robots 2 --shelves 4": `"..@..."`,
		"hall.map --scen hall.scen":       `{"name": "s0", "at": [0, 1], "to": [5, 2]}`,
		"hall.yaml --pitch 1.25":          "\"pitch\": 1.25,\n\"origin\": [-7, 2.5, 0.25]",
	} {
		if got := succeed(t, "generate "+source); !strings.Contains(got.stdout, want) {
			t.Errorf("%s: got %s, want %s in it", source, got.stdout, want)
		}
		succeed(t, "generate "+source+" -o site.json")
		succeed(t, "plan site.json")
	}
}
