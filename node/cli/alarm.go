package cli

import (
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
)

func newAlarmCommand() *cobra.Command {
	return group("alarm", "List and acknowledge the alarms of a running node", `  crest alarm list
  crest alarm acknowledge 3fa91c07be`,
		newAlarmListCommand(), newAcknowledgeCommand())
}

func newAlarmListCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "list",
		Short:   "List the alarms, with their IDs and what to do",
		Example: "  crest alarm list --json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		answer, err := node.Alarms(node.cmd.Context())
		if err != nil {
			return err
		}
		rows := [][]string{{"ID", "KIND", "SINCE", "ACKNOWLEDGED", "MESSAGE"}}
		for _, alarm := range answer.Alarms {
			seen := ""
			if !alarm.AcknowledgedAt.IsZero() {
				seen = alarm.AcknowledgedAt.Local().Format(time.DateTime) + " by " + alarm.AcknowledgedBy
			}
			rows = append(rows, []string{alarm.Alarm, alarm.Kind, alarm.Since.Local().Format(time.DateTime), seen, withAdvice(alarm)})
		}
		return node.printTable(answer, rows)
	})
}

// withAdvice says what to do only once. Most messages have that after a semicolon, but these kinds' have other things there.
func withAdvice(alarm fleet.Notice) string {
	if strings.Contains(alarm.Message, "; ") && !slices.Contains([]string{"job_blocked", "broker_away", "webhook_failed"}, alarm.Kind) {
		return alarm.Message
	}
	return alarm.Message + ". " + alarm.Advice
}

func newAcknowledgeCommand() *cobra.Command {
	var all bool
	cmd := onNode(&cobra.Command{
		Use:   "acknowledge [ID...]",
		Short: "Tell the others that you have seen alarms",
		Long: `Acknowledge puts your token's name and the time on alarms, so that others know that someone is seeing to them.
An alarm still stands until its cause is gone. crest alarm list gives the IDs.`,
		Example: `  crest alarm acknowledge 3fa91c07be
  crest alarm acknowledge --all`,
	}, func(node *remote, ids []string) error {
		if all == (len(ids) > 0) {
			return usageError("give the IDs of alarms, or else --all")
		}
		if all {
			answer, err := node.Alarms(node.cmd.Context())
			if err != nil {
				return err
			}
			for _, alarm := range answer.Alarms {
				ids = append(ids, alarm.Alarm)
			}
		}
		if len(ids) == 0 {
			return node.print(map[string]bool{"acknowledged": false}, "there are no alarms")
		}
		return node.report("acknowledged", node.Acknowledge(node.cmd.Context(), ids))
	})
	cmd.Flags().BoolVar(&all, "all", false, "acknowledge every alarm that stands")
	return cmd
}
