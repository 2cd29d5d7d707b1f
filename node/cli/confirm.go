package cli

import "github.com/spf13/cobra"

func newConfirmCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:   "confirm",
		Short: "Let a node with a restored store go on",
		Long: `Confirm says that every shelf stands where the restored or salvaged store has it. Correct those that do not first.
Each robot is taken where it reports, and one whose lift is up holds the shelf of that cell.`,
		Example: "  crest confirm",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		return node.report("confirmed", node.ConfirmStore(node.cmd.Context()))
	})
}
