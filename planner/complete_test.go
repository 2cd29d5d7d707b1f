package planner_test

import (
	"context"
	"flag"
	"math/rand/v2"
	"testing"

	"crest/planner"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

var crowdedInstances = flag.Int("crowded", 12, "how many instances TestCrowdedFloorsAreSolved tries")

// crowdedScenario has random goals, and for every other seed as many shelves as can still pass each other.
func crowdedScenario(seed uint64) *warehouse.Scenario {
	rng := rand.New(rand.NewPCG(seed, 0))
	for {
		floor := warehouse.NewFloor(4+rng.IntN(4), 4+rng.IntN(3))
		for range rng.IntN(4) {
			floor.SetWall(warehouse.Cell{X: rng.IntN(floor.Width()), Y: rng.IntN(floor.Height())}, true)
		}
		robots, shelves := 1+rng.IntN(4), floor.Width()*floor.Height()
		for shelves -= int(seed%2) * rng.IntN(shelves); shelves > 1; shelves-- {
			if scenario, err := layout.Fill(floor, robots, shelves, seed); err == nil {
				return scenario
			}
		}
	}
}

func TestCrowdedFloorsAreSolved(t *testing.T) {
	for seed := range uint64(*crowdedInstances) {
		scenario := crowdedScenario(seed)
		options := planner.Options{LiftSteps: int(seed / 2 % 2), Rules: []warehouse.Rules{warehouse.PaperRules, warehouse.RobustRules}[seed/4%2]}
		options.TurnSteps = int(seed % 3 / 2 * 2)
		for _, options.Strategies = range []planner.Strategies{0, planner.STR | planner.DS | planner.GTR, planner.AllStrategies} {
			result, err := planner.Solve(context.Background(), scenario, options)
			if err == nil {
				_, err = verify.Plan(scenario, result.Plan)
			}
			if err != nil {
				t.Fatalf("seed %d, strategies %v: %v", seed, options.Strategies, err)
			}
			options.ShelfPlan = result.ShelfPlan
		}
	}
}
