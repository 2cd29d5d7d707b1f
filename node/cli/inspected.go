package cli

import "github.com/spf13/cobra"

func newInspectedCommand() *cobra.Command {
	var robot, shelf string
	var all bool
	cmd := onNode(&cobra.Command{
		Use:   "inspected",
		Short: "Clear a running node's contact alarms",
		Long: `Inspected says that a person has looked at what a robot may have touched, and ends those alarms.
crest status lists them. Put each shelf on the centre of its cell first.`,
		Example: `  crest inspected --shelf s12
  crest inspected --robot agv-7
  crest inspected --all`,
		Args: arguments(),
	}, func(node *remote, _ []string) error {
		if all == (robot != "" || shelf != "") {
			return usageError("give --shelf or --robot, or else --all")
		}
		return node.report("cleared", node.ClearInspections(node.cmd.Context(), robot, shelf))
	})
	cmd.Flags().StringVar(&shelf, "shelf", "", "clear the alarm of this shelf")
	cmd.Flags().StringVar(&robot, "robot", "", "clear the alarms that this robot raised")
	cmd.Flags().BoolVar(&all, "all", false, "clear every contact alarm")
	return cmd
}
