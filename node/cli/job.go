package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/client"
	"crest/node/internal/service"
)

const watchPeriod = 250 * time.Millisecond

func newJobCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "job",
		Short: "Submit, list, watch and cancel the jobs of a running node",
		Example: `  crest job submit moves.csv --watch
  crest job list`,
		Args: arguments(),
		RunE: func(*cobra.Command, []string) error { return usageError("say submit, list, watch or cancel") },
	}
	cmd.AddCommand(newJobSubmitCommand(), newJobListCommand(), newJobWatchCommand(), newJobCancelCommand())
	return cmd
}

func newJobSubmitCommand() *cobra.Command {
	var key string
	var priority int32
	var watch bool
	cmd := onNode(&cobra.Command{
		Use:   "submit FILE",
		Short: "Submit a file of moves: CSV, Excel, YAML or JSON, or - for standard input",
		Long: `Submit sends a job to a running node, which accepts or refuses it whole. Up to 20 bad rows are named, with their lines.

A table has the columns name, to_x and to_y. Positions are cells, unless a heading such as "to_x (m)" or a column
"unit" gives a length in the map frame. The columns key and priority belong to the whole job, and the flags replace them.
A warning tells of rows with no goal, and of shelves that are not where from_x and from_y say.`,
		Example: `  crest job submit moves.csv --key order-1042 --priority 5
  echo '[{"shelf": "s12", "to": [4, 7]}]' | crest job submit - --watch`,
		Args: arguments("FILE"),
	}, func(node *remote, args []string) error {
		file, err := readJob(node.cmd, args[0])
		if err != nil {
			return err
		}
		request, err := file.Request(remoteSite{node})
		if err != nil {
			return err
		}
		if request.Key = cmp.Or(key, request.Key); node.cmd.Flags().Changed("priority") {
			request.Priority = priority
		}
		job, repeated, err := node.Submit(node.cmd.Context(), request)
		if errors.Is(err, client.ErrUnavailable) {
			return err
		} else if err != nil {
			return file.Explain(remoteSite{node}, err)
		}
		if repeated {
			node.cmd.PrintErrf("crest: job %d already has this key and these moves, so nothing was added\n", job.ID)
		}
		if watch {
			return node.watch(job)
		}
		return node.print(job, describeJob(job))
	})
	cmd.Flags().StringVar(&key, "key", "", "your name for the job, which makes submitting it again harmless")
	cmd.Flags().Int32Var(&priority, "priority", 0, "jobs with a higher one go first")
	cmd.Flags().BoolVar(&watch, "watch", false, "follow the job until it ends, as crest job watch does")
	return cmd
}

func newJobListCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "list",
		Short:   "List the running jobs and the latest that ended",
		Example: "  crest job list --json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		jobs, err := node.Jobs(node.cmd.Context())
		if err != nil {
			return err
		}
		rows := []string{"ID\tSTATE\tDELIVERED\tBLOCKED\tPRIORITY\tLEFT\tKEY"}
		for _, job := range jobs {
			rows = append(rows, fmt.Sprintf("%d\t%s\t%d/%d\t%d\t%d\t%s\t%s", job.ID, job.State, job.Delivered, job.Total,
				len(job.Blocked), job.Priority, cmp.Or(timeLeft(job), "-"), cmp.Or(service.Printable(job.Key), "-")))
		}
		var text strings.Builder
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		_, err = io.WriteString(table, strings.Join(rows, "\n"))
		if err := errors.Join(err, table.Flush()); err != nil {
			return err
		}
		return node.print(map[string]any{"jobs": jobs}, text.String())
	})
}

func newJobWatchCommand() *cobra.Command {
	return onJob(&cobra.Command{
		Use:   "watch ID",
		Short: "Follow a job until it ends",
		Long: `Watch prints a line whenever the job progresses. It ends with status 0 when the job is done, and 1 if it is cancelled.

It keeps waiting while the job is blocked and while the node restarts.`,
		Example: "  crest job watch 2",
	}, func(node *remote, id uint64) error {
		job, err := node.Job(node.cmd.Context(), id)
		if err != nil {
			return err
		}
		return node.watch(job)
	})
}

func newJobCancelCommand() *cobra.Command {
	return onJob(&cobra.Command{
		Use:     "cancel ID",
		Short:   "Cancel a job; shelves that are being carried are put down",
		Example: "  crest job cancel 2",
	}, func(node *remote, id uint64) error {
		job, err := node.Cancel(node.cmd.Context(), id)
		if err != nil {
			return err
		}
		return node.print(job, describeJob(job))
	})
}

func onJob(cmd *cobra.Command, act func(node *remote, id uint64) error) *cobra.Command {
	cmd.Args = arguments("ID")
	return onNode(cmd, func(node *remote, args []string) error {
		id, err := strconv.ParseUint(args[0], 10, 64)
		if err != nil {
			return usageError("a job's ID is a whole number, not %q; see crest job list", args[0])
		}
		return act(node, id)
	})
}

func (r *remote) watch(job fleet.JobView) (err error) {
	var shown fleet.JobView
	for {
		if job.State != shown.State || job.Delivered != shown.Delivered || len(job.Blocked) != len(shown.Blocked) {
			if shown, err = job, r.print(job, describeJob(job)); err != nil {
				return err
			}
		}
		switch job.State {
		case fleet.JobDone:
			return nil
		case fleet.JobCancelled:
			return fmt.Errorf("job %d was cancelled", job.ID)
		}
		if job, err = r.pollJob(job.ID); err != nil {
			return err
		}
	}
}

// pollJob waits a moment and asks for the job, for as long as it takes the node to answer.
func (r *remote) pollJob(id uint64) (fleet.JobView, error) {
	ctx := r.cmd.Context()
	for warned := false; ; warned = true {
		select {
		case <-ctx.Done():
			return fleet.JobView{}, ctx.Err()
		case <-time.After(watchPeriod):
		}
		job, err := r.Job(ctx, id)
		if !errors.Is(err, client.ErrUnavailable) || ctx.Err() != nil {
			return job, err
		}
		if !warned {
			r.cmd.PrintErrf("crest: warning: %v; still trying\n", err)
		}
	}
}

func hasEnded(job fleet.JobView) bool {
	return job.State == fleet.JobDone || job.State == fleet.JobCancelled
}

func timeLeft(job fleet.JobView) string {
	if job.RemainingSeconds < 1 {
		return ""
	}
	return (time.Duration(job.RemainingSeconds) * time.Second).String()
}

func describeJob(job fleet.JobView) string {
	text := fmt.Sprintf("job %d: %s, %d of %d delivered", job.ID, job.State, job.Delivered, job.Total)
	if left := timeLeft(job); left != "" {
		text += ", about " + left + " left"
	}
	var blocked []string
	for _, move := range job.Blocked {
		blocked = append(blocked, move.Shelf+": "+move.Reason)
	}
	return text + listSome("  blocked: ", blocked)
}
