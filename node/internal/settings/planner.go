package settings

import (
	"errors"
	"strconv"
	"strings"

	"crest/planner"
	"crest/planner/warehouse"
)

// maxLiftSteps is far above any real ratio of lift time to move time, and keeps plans of a sane length.
const maxLiftSteps = 1000

// Planner is the settings of offline planning.
func Planner(options *planner.Options) Group {
	return Group{
		Choice("method", "crest, or decomp for the paper's baseline", &options.Method, planner.CREST, planner.Decomp),
		Strategies(&options.Strategies),
		Seed(&options.Seed),
		Int("lift-steps", "steps that one lift or one place takes", &options.LiftSteps, 0, maxLiftSteps),
		Int("turn-steps", "steps that a robot stands for a quarter turn; 2 suits the default robot", &options.TurnSteps, 0, maxLiftSteps),
		Choice("rules", "paper lets a robot enter a cell as another leaves it; robust does not",
			&options.Rules, warehouse.PaperRules, warehouse.RobustRules),
		Duration("improve", "time to spend bettering the first plan, such as 10s", &options.Improve, 0),
	}
}

// Strategies chooses the ways to release constraints.
func Strategies(strategies *planner.Strategies) Setting {
	return Custom("strategies", "none, or a list of str, ds, gtr and direct", KindText, strategies, planner.ParseStrategies)
}

// Seed fixes every random choice.
func Seed(seed *uint64) Setting {
	return Custom("seed", "seed of every random choice", KindInt, seed, func(text string) (uint64, error) {
		value, err := strconv.ParseUint(strings.TrimSuffix(text, ".0"), 10, 64)
		if err != nil {
			return 0, errors.New("use a whole number that is not negative")
		}
		return value, nil
	})
}
