package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"crest/planner/warehouse"
)

func newCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check SCENARIO",
		Short: "Explain what is wrong with a scenario",
		Long: `Check reads a scenario and the files that it names, and lists its faults with file and line.

It does not plan. Shelves that can never get past each other, as in a corridor, are found by crest plan.`,
		Example: "  crest check site.yaml",
		Args:    arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := readScenario(cmd, args[0])
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "ok: %s\n", describeScenario(scenario))
			return err
		},
	}
}

func describeScenario(scenario *warehouse.Scenario) string {
	moved := 0
	for _, shelf := range scenario.Shelves {
		if shelf.Goal() != shelf.At {
			moved++
		}
	}
	floor := scenario.Floor
	return fmt.Sprintf("floor %d x %d with cells of %g m, robots %d, shelves %d, to move %d",
		floor.Width(), floor.Height(), floor.Frame.Pitch, len(scenario.Robots), len(scenario.Shelves), moved)
}
