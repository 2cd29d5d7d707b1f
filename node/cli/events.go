package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"crest/node/internal/service"
)

func newEventsCommand() *cobra.Command {
	var past bool
	cmd := onNode(&cobra.Command{
		Use:   "events",
		Short: "Follow the notices of a running node",
		Long: `Events prints a line for each notice. It ends with status 0 when it is interrupted, and 1 when the node goes away.
With several servers it follows their leader, and ends only when there has been none for 30 s.`,
		Example: "  crest events --past --json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		ctx := node.cmd.Context()
		err := node.Notices(ctx, past, func(event service.Event) error {
			when := event.Time.Local().Format(time.TimeOnly)
			return node.print(event, service.Printable(fmt.Sprintf("%s %-7s %s: %s", when, event.Severity, event.Kind, event.Message)))
		})
		if ctx.Err() != nil {
			return nil
		}
		return err
	})
	cmd.Flags().BoolVar(&past, "past", false, "begin with all notices of the history")
	return cmd
}
