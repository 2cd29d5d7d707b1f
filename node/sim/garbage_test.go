package sim

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/link"
	"crest/node/internal/missions"
	"crest/node/internal/planning"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// walker proposes random walks that lift what they find, and go through shelves, homes and other robots.
type walker struct {
	floor   *warehouse.Floor
	random  *rand.Rand
	resting map[warehouse.Cell]ledger.ShelfID
	// wild is how often in a hundred a step is senseless, even in form.
	wild int
}

func (w *walker) Round(_ context.Context, brief *planning.Brief) *planning.Answer {
	for cell, shelf := range brief.Resting {
		w.resting[cell] = shelf
	}
	answer := &planning.Answer{HasWork: true, Proposal: ledger.Proposal{Edition: brief.Edition}}
	r := ledger.RobotID(w.random.IntN(len(brief.Robots)))
	if robot := brief.Robots[r]; w.random.IntN(3) == 0 {
		after := robot.First + uint64(len(robot.Clearance)-1)
		answer.Proposal.Tails = []ledger.Tail{{Robot: r, After: after, Steps: w.walk(robot.Clearance[len(robot.Clearance)-1].Cell, robot.Load)}}
	}
	return answer
}

func (w *walker) walk(at warehouse.Cell, load ledger.ShelfID) (steps []ledger.Visit) {
	for len(steps) < 6 {
		shelf, known := w.resting[at]
		visit := ledger.Visit{Step: ledger.Step{Cell: missions.Beside(at)[w.random.IntN(4)]}, Followers: w.random.IntN(12) / 11}
		switch {
		case w.random.IntN(100) < w.wild:
			visit.Cell, visit.Action, visit.Shelf = cell(w.random.IntN(13)-1, at.Y), ledger.Action(w.random.IntN(4)), ledger.ShelfID(w.random.IntN(9)-2)
		case load == ledger.None && known && shelf != ledger.None:
			visit.Step, load = ledger.Step{Cell: at, Action: ledger.Lift, Shelf: shelf}, shelf
		case load != ledger.None && w.random.IntN(6) == 0:
			return append(steps, ledger.Visit{Step: ledger.Step{Cell: at, Action: ledger.Place, Shelf: load}})
		case !w.floor.IsOpen(visit.Cell) || slices.ContainsFunc(steps, func(v ledger.Visit) bool { return v.Cell == visit.Cell }):
			if w.random.IntN(8) == 0 {
				return steps
			}
			continue
		}
		at, steps = visit.Cell, append(steps, visit)
	}
	return steps
}

// forger spoils what goes to the real planner, or what comes back.
type forger struct {
	planning.Planner
	before func(*planning.Brief)
	after  func(*planning.Answer) *planning.Answer
}

func (f forger) Round(ctx context.Context, brief *planning.Brief) *planning.Answer {
	if f.before != nil {
		f.before(brief)
	}
	answer := f.Planner.Round(ctx, brief)
	if f.after != nil {
		return f.after(answer)
	}
	return answer
}

func (x *trial) realPlanner() planning.Planner {
	config, floor := x.options.Config, x.scenario.Floor
	timing := link.NewMotion(config.Limits, floor.Frame.Pitch).Timing
	return planning.New(floor, live.Config{Strategies: config.Strategies, Seed: config.Seed, Timing: timing}, func(string) func() { return func() {} })
}

var garbage = []string{"random", "malformed", "stale", "cyclic", "through shelves", "silent"}

func (x *trial) badPlanner(kind string, random *rand.Rand) planning.Planner {
	bad := forger{Planner: x.realPlanner()}
	switch kind {
	case "random", "malformed":
		return &walker{x.scenario.Floor, random, map[warehouse.Cell]ledger.ShelfID{}, map[string]int{"malformed": 5}[kind]}
	case "stale":
		var old []ledger.Proposal
		bad.after = func(answer *planning.Answer) *planning.Answer {
			if old = append(old, answer.Proposal); random.IntN(4) == 0 {
				answer.Proposal = old[random.IntN(len(old))]
			}
			return answer
		}
	case "cyclic":
		bad.after = func(answer *planning.Answer) *planning.Answer {
			if tails := answer.Proposal.Tails; len(tails) > 0 && random.IntN(2) == 0 {
				answer.Proposal.Tails = tails[random.IntN(len(tails)):][:1]
				for i := range answer.Proposal.Tails[0].Steps {
					answer.Proposal.Tails[0].Steps[i].Followers = 0
				}
			}
			return answer
		}
	case "through shelves":
		// It is told that the shelves are where it would like them.
		bad.before = func(brief *planning.Brief) {
			if len(brief.Demands) != len(x.scenario.Shelves) || slices.ContainsFunc(brief.Robots, func(r planning.Robot) bool { return r.Load != ledger.None }) {
				return
			}
			for s := 1; s < len(brief.Demands); s++ {
				if goal := brief.Demands[s].Goal; !hasKey(brief.Resting, goal) && hasKey(brief.Resting, x.scenario.Shelves[s].At) && brief.Resting[x.scenario.Shelves[s].At] == ledger.ShelfID(s) {
					delete(brief.Resting, x.scenario.Shelves[s].At)
					brief.Resting[goal] = ledger.ShelfID(s)
				}
			}
		}
	case "silent":
		rounds := random.IntN(8)
		bad.after = func(answer *planning.Answer) *planning.Answer {
			if rounds--; rounds < 0 {
				return nil
			}
			return answer
		}
	}
	return bad
}

func hasKey[K comparable, V any](m map[K]V, key K) bool {
	_, has := m[key]
	return has
}

func TestABadPlannerCausesNoContact(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, seed uint64) {
		options := seededOptions(seed/12, []Faults{NoFaults, Storm}[seed/6%2])
		options.Config.Seed = seed
		x, kind, random := newTrial(t, smallScenario(seed+seed/6), options), garbage[seed%6], rand.New(rand.NewPCG(seed, 3))
		x.started = func() { x.coordinator.UsePlanner(func() planning.Planner { return x.badPlanner(kind, random) }) }
		x.started()
		for x.world.now < 150*time.Second || x.coordinator == nil {
			must(t, x.tick())
		}
		if kind == "silent" && options.Faults == NoFaults && len(x.noticesOf("planner_silent")) == 0 {
			t.Error("no alarm told of the silent planner")
		}
		x.tell("a %s planner made %d lifts", kind, x.world.lifts)
		x.started = nil
		x.coordinator.UsePlanner(nil)
		must(t, x.finish())
		x.until(x.allHome)
	})
}

// Each bug is compiled into the ledger, and the test above must then find true contact. That also shows that its planners are bad enough.
func TestAPlantedBugInTheLedgerIsCaught(t *testing.T) {
	source, err := filepath.Abs("../internal/ledger/clear.go")
	must(t, err)
	text, err := os.ReadFile(source)
	must(t, err)
	for _, check := range []string{"l.ShelfOn(step.Cell) == None", "l.queues[step.Cell][0] == r"} {
		if !strings.Contains(string(text), check) {
			t.Fatalf("the ledger no longer has the check %q", check)
		}
		spoilt, overlay := filepath.Join(t.TempDir(), "clear.go"), filepath.Join(t.TempDir(), "overlay.json")
		replace, err := json.Marshal(map[string]any{"Replace": map[string]string{source: spoilt}})
		must(t, err)
		must(t, os.WriteFile(overlay, replace, 0o600))
		must(t, os.WriteFile(spoilt, []byte(strings.Replace(string(text), check, "r >= 0", 1)), 0o600))
		out, err := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-overlay", overlay, "-run", "^TestABadPlannerCausesNoContact$/^(0|6|12|18|4|16)$", ".").CombinedOutput()
		if err == nil || !strings.Contains(string(out), fmt.Sprint(Contact)) {
			t.Errorf("without the check %q, no contact was found: %v\n%s", check, err, out)
		}
	}
}
