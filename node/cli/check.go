package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

func newCheckCommand() *cobra.Command {
	node := defaultNodeSettings()
	cmd := &cobra.Command{
		Use:   "check SCENARIO",
		Short: "Explain what is wrong with a scenario",
		Long: `Check reads a scenario and the files that it names, and lists its faults with file and line.

It does not plan. Shelves that can never get past each other, as in a corridor, are found by crest plan.

With --store it also shows what a restart on that store would apply, or what is in its way. It changes nothing.`,
		Example: "  crest check site.yaml\n  crest check site.yaml --store fleet.db",
		Args:    arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := readScenario(cmd, args[0])
			if err != nil {
				return err
			}
			if node.Store.Path != "" {
				node.Encoding = reader(cmd).Encoding
				if err := previewEdit(cmd.OutOrStdout(), scenario, args[0], node); err != nil {
					return err
				}
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "ok: %s\n", describeScenario(scenario))
			return err
		},
	}
	cmd.Flags().StringVar(&node.Store.Path, "store", "", "compare the scenario with this store, which a node may be using")
	cmd.Flags().BoolVar(&node.Store.AcceptFrame, "accept-frame", false, settings.AcceptFrameHelp)
	return cmd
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
