package planner_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"crest/planner"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// randomScenario returns a small solvable scenario with some walls, or nil if the draw has no room for one.
func randomScenario(rng *rand.Rand) *warehouse.Scenario {
	floor := warehouse.NewFloor(4+rng.IntN(6), 4+rng.IntN(6))
	cells := floor.Width() * floor.Height()
	for range rng.IntN(cells / 5) {
		floor.SetWall(warehouse.Cell{X: rng.IntN(floor.Width()), Y: rng.IntN(floor.Height())}, true)
	}
	scenario, err := layout.Fill(floor, 1+rng.IntN(5), 1+rng.IntN(cells/2), rng.Uint64())
	if err != nil {
		return nil
	}
	return scenario
}

func randomOptions(rng *rand.Rand) planner.Options {
	options := planner.Options{
		Strategies: planner.Strategies(rng.IntN(int(planner.AllStrategies) + 1)), LiftSteps: rng.IntN(3), Seed: rng.Uint64(),
		Rules: []warehouse.Rules{warehouse.PaperRules, warehouse.RobustRules}[rng.IntN(2)],
	}
	if rng.IntN(8) == 0 {
		options.Method = planner.Decomp
	}
	return options
}

func TestEveryPlanPassesVerifyAndOneSeedGivesOnePlan(t *testing.T) {
	solved := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		scenario, options := randomScenario(rng), randomOptions(rng)
		if scenario == nil {
			continue
		}
		result, err := planner.Solve(context.Background(), scenario, options)
		if err == nil {
			_, err = verify.Plan(scenario, result.Plan)
		}
		if err != nil {
			t.Fatalf("seed %d, %+v: %v", seed, options, err)
		}
		if solved++; solved%4 == 0 {
			if again, _ := planner.Solve(context.Background(), scenario, options); !reflect.DeepEqual(result, again) {
				t.Fatalf("seed %d, %+v: a second run gave another plan", seed, options)
			}
		}
	}
	if solved < 100 {
		t.Errorf("only %d draws were scenarios", solved)
	}
}

func TestCancelledAndOutOfTimeAreDifferentErrors(t *testing.T) {
	scenario, err := layout.Named("r2r-s", 1)
	if err != nil {
		t.Fatal(err)
	}
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	expired, release := context.WithDeadline(context.Background(), time.Time{})
	defer release()
	for _, strategies := range []planner.Strategies{0, planner.AllStrategies} {
		options := planner.Options{Strategies: strategies}
		if _, err := planner.Solve(cancelled, scenario, options); !errors.Is(err, context.Canceled) || errors.Is(err, warehouse.ErrOutOfTime) {
			t.Errorf("%v, cancelled: %v", strategies, err)
		}
		if _, err := planner.Solve(expired, scenario, options); !errors.Is(err, warehouse.ErrOutOfTime) || errors.Is(err, warehouse.ErrUnsolvable) {
			t.Errorf("%v, expired: %v", strategies, err)
		}
	}
}

func TestSolveRefusesSenselessOptions(t *testing.T) {
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(2, 2)}
	for words, options := range map[string]planner.Options{"unknown method": {Method: "x"}, "unknown rules": {Rules: "x"}, "lift steps": {LiftSteps: -1}} {
		var input *warehouse.InputError
		if _, err := planner.Solve(context.Background(), scenario, options); !errors.As(err, &input) || !strings.Contains(input.Reason, words) {
			t.Errorf("got %v, want an input error that says %q", err, words)
		}
	}
}
