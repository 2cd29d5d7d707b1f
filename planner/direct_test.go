package planner_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"crest/planner"
	"crest/planner/internal/floors"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

func makespanOf(t *testing.T, scenario *warehouse.Scenario, options planner.Options) int {
	t.Helper()
	result, err := planner.Solve(t.Context(), scenario, options)
	if err != nil {
		t.Fatalf("%+v: %v", options, err)
	}
	measures, err := verify.Plan(scenario, result.Plan)
	if err != nil {
		t.Fatalf("%+v: %v", options, err)
	}
	return measures.Makespan
}

func TestDirectIsNoWorseThanThePapersStrategiesOnACrowdedFloor(t *testing.T) {
	scenario, err := layout.Named("swap", 1)
	if err != nil {
		t.Fatal(err)
	}
	options := planner.DefaultOptions()
	with := makespanOf(t, scenario, options)
	for options.Strategies = range planner.Direct {
		if without := makespanOf(t, scenario, options); with > without {
			t.Errorf("the makespan is %d with every strategy and %d with %v", with, without, options.Strategies)
		}
	}
}

func TestImproveNeverWorsensThePlanOfAnyStrategy(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 5))
		scenario, options := randomScenario(rng), randomOptions(rng)
		if scenario == nil {
			continue
		}
		first := makespanOf(t, scenario, options)
		options.Improve = 20 * time.Millisecond
		if improved := makespanOf(t, scenario, options); improved > first {
			t.Errorf("seed %d: the makespan went from %d to %d", seed, first, improved)
		}
	}
}

func TestCancellingEndsALongImprovement(t *testing.T) {
	scenario, err := layout.Named("r2r-s", 1)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := planner.DefaultOptions()
	options.Improve = time.Hour
	options.Progress = func(phase string, _, _ int) {
		if phase == "improving the plan" {
			cancel()
		}
	}
	if _, err := planner.Solve(ctx, scenario, options); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// The cycle is too long for a look at one shelf to find, so every shelf seems to wait for another.
func TestALongChainOfGoalsTakesOneExtraLift(t *testing.T) {
	const shelves = 300
	scenario := floors.Chain(70, 5, shelves, 3, floors.Halls)
	result, err := planner.Solve(t.Context(), scenario, planner.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	if measures, err := verify.Plan(scenario, result.Plan); err != nil || measures.Lifts > shelves+1 {
		t.Errorf("%d lifts, and error %v", measures.Lifts, err)
	}
}
