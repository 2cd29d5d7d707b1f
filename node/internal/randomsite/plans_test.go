package randomsite

import (
	"errors"
	"flag"
	"testing"

	"crest/planner"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

var seeds = flag.Uint64("seeds", 150, "how many sites to plan")

func TestOfflinePlansKeepEveryRuleOfASite(t *testing.T) {
	failed := map[string]int{}
	for seed := range *seeds {
		site := Draw(seed)
		options := planner.Options{Seed: seed, Strategies: planner.AllStrategies - planner.Strategies(seed%16), LiftSteps: int(seed / 16 % 2)}
		if seed/32%2 == 1 {
			options.Rules = warehouse.RobustRules
		}
		if seed%16 == 15 && seed/64%2 == 1 {
			options.Method = planner.Decomp
		}
		result, err := planner.Solve(t.Context(), site, options)
		var input *warehouse.InputError
		switch {
		case errors.As(err, &input):
			failed["no room"]++
		case errors.Is(err, warehouse.ErrUnsolvable):
			failed["unsolvable"]++
		case err != nil:
			failed["not found"]++
		default:
			if _, err := verify.Plan(site, result.Plan); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
			continue
		}
		t.Logf("seed %d: %v", seed, err)
	}
	if total := failed["no room"] + failed["unsolvable"] + failed["not found"]; total > int(*seeds)/20 {
		t.Errorf("too many sites got no plan: %v", failed)
	}
}
