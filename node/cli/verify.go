package cli

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"crest/planner/verify"
	"crest/planner/warehouse"
)

func newVerifyCommand() *cobra.Command {
	var rules string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "verify SCENARIO PLAN.json",
		Short: "Check a plan and measure it",
		Long: `Verify replays a plan from any planner. It prints the plan's measures beside their lower bounds,
or ends with status 1 and names the rule, robots, cell and step of a fault.`,
		Example: `  crest verify site.yaml plan.json
  crest verify site.yaml plan.json --rules robust --json`,
		Args: arguments("SCENARIO", "PLAN.json"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if given := warehouse.Rules(rules); given != "" && given != warehouse.PaperRules && given != warehouse.RobustRules {
				return usageError("unknown --rules %q: use paper or robust", rules)
			}
			scenario, err := readScenario(cmd, args[0])
			if err != nil {
				return err
			}
			plan, err := reader(cmd).Plan(args[1])
			if err != nil {
				return err
			}
			if rules != "" {
				plan.Rules = warehouse.Rules(rules)
			}
			measures, err := verify.Plan(scenario, plan)
			if fault := (*verify.Fault)(nil); errors.As(err, &fault) {
				return fmt.Errorf("invalid plan: %w", err)
			} else if err != nil {
				return err
			}
			result := assessment{measures, verify.LowerBound(scenario, plan.LiftSteps)}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "valid: %v\n", result)
			return err
		},
	}
	cmd.Flags().StringVar(&rules, "rules", "", "paper or robust (default: those that the plan states, or paper)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the measures as one JSON object")
	return cmd
}

// assessment is a valid plan's measures beside their bounds.
type assessment struct {
	verify.Measures
	verify.Bound
}

func (a assessment) String() string {
	ratio := func(value, bound int) float64 { return float64(max(value, 1)) / float64(max(bound, 1)) }
	m := a.Measures
	return fmt.Sprintf("makespan %d (%.2f x the bound), cost %d (%.2f x the bound), lifts %d, shelves moved %d",
		m.Makespan, ratio(m.Makespan, a.Bound.Makespan), m.Cost, ratio(m.Cost, a.Bound.Cost), m.Lifts, m.Moved)
}
