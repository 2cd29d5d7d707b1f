package cli

import (
	"strconv"

	"github.com/spf13/cobra"

	"crest/planner/warehouse"
)

func newConfirmCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:   "confirm",
		Short: "Let a node with a restored store go on",
		Long: `Confirm says that every shelf stands where the restored or salvaged store has it. Correct those that do not first.
Each robot is taken where it reports, and one whose lift is up holds the shelf of that cell.`,
		Example: "  crest confirm",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		if err := node.ConfirmStore(node.cmd.Context()); err != nil {
			return err
		}
		return node.print(map[string]bool{"confirmed": true}, "confirmed")
	})
}

func newCorrectCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "correct SHELF X Y",
		Short:   "Tell a running node where a shelf stands",
		Long:    "Correct records that a shelf is on the cell [X, Y], and lets robots lift it again if it was stuck.",
		Example: "  crest correct s12 4 7",
		Args:    arguments("SHELF", "X", "Y"),
	}, func(node *remote, args []string) error {
		x, xErr := strconv.Atoi(args[1])
		y, yErr := strconv.Atoi(args[2])
		if xErr != nil || yErr != nil {
			return usageError("X and Y must be whole numbers, not %q and %q", args[1], args[2])
		}
		if err := node.CorrectShelf(node.cmd.Context(), args[0], warehouse.Cell{X: x, Y: y}); err != nil {
			return err
		}
		return node.print(map[string]bool{"corrected": true}, "corrected")
	})
}
