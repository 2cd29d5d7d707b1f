package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"crest/node/fleet"
	"crest/node/internal/client"
	"crest/node/internal/wait"
)

const watchPeriod = 250 * time.Millisecond

func newJobCommand() *cobra.Command {
	return group("job", "Submit, list, watch and cancel the jobs of a running node", `  crest job submit moves.csv --watch
  crest job list`, newJobSubmitCommand(), newJobListCommand(), newJobWatchCommand(), newJobCancelCommand())
}

// jobFlags replace what a file says of the whole job.
type jobFlags struct {
	flags *pflag.FlagSet
	given fleet.JobRequest
}

func (j *jobFlags) bind(cmd *cobra.Command) {
	j.flags = cmd.Flags()
	j.flags.StringVar(&j.given.Key, "key", "", "your name for the job, which makes submitting it again harmless")
	j.flags.Int32Var(&j.given.Priority, "priority", 0, "jobs with a higher one go first")
	j.flags.BoolVar(&j.given.Queue, "queue", false, "wait for a shelf or a cell that another job is using, in place of being refused")
	j.flags.BoolVar(&j.given.Background, "background", false, "leave the job to idle robots, and to the background share of the others")
	j.flags.Uint64Var(&j.given.After, "after", 0, "start once the job with this `ID` is done")
	j.flags.StringVar(&j.given.AfterKey, "after-key", "", "start once the job with this `key` is done")
	j.flags.StringVar(&j.given.Robot, "robot", "", "`name` of the only robot that may carry the job's shelves")
	cmd.MarkFlagsMutuallyExclusive("after", "after-key")
}

func (j *jobFlags) apply(request *fleet.JobRequest) error {
	request.Key, request.Robot = cmp.Or(j.given.Key, request.Key), cmp.Or(j.given.Robot, request.Robot)
	if j.flags.Changed("priority") {
		request.Priority = j.given.Priority
	}
	if j.flags.Changed("queue") {
		request.Queue = j.given.Queue
	}
	if j.flags.Changed("background") {
		request.Background = j.given.Background
	}
	// A script's variable that is not set must not start the job early, or on any robot.
	if j.flags.Changed("after") || j.flags.Changed("after-key") {
		if request.After, request.AfterKey = j.given.After, j.given.AfterKey; request.After == 0 && request.AfterKey == "" {
			return usageError("--after needs a job's ID, and --after-key a job's key")
		}
	}
	if j.flags.Changed("robot") && j.given.Robot == "" {
		return usageError("--robot needs a robot's name")
	}
	return nil
}

func newJobSubmitCommand() *cobra.Command {
	var whole jobFlags
	var watch bool
	cmd := onNode(&cobra.Command{
		Use:   "submit FILE",
		Short: "Submit a file of moves: CSV, Excel, YAML or JSON, or - for standard input",
		Long: `Submit sends a job to a running node, which accepts or refuses it whole. Up to 20 bad rows are named, with their lines.

A table has the columns name, to_x and to_y. Positions are cells, unless a heading such as "to_x (m)" or a column
"unit" gives a length in the map frame. A goal may also be the name of a location or an area.
A column "via" lists the stations at which the shelf is presented first, as in P1 > P2.
The flags replace what the file says of the whole job.
A warning tells of rows with no goal, and of shelves that are not where from_x and from_y say.`,
		Example: `  crest job submit moves.csv --key order-1042 --priority 5
  crest job submit next.csv --after-key order-1042 --robot agv-7
  echo '[{"shelf": "s12", "to": [4, 7]}]' | crest job submit - --watch`,
		Args: arguments("FILE"),
	}, func(node *remote, args []string) error {
		job, err := node.submit(args[0], &whole)
		switch {
		case err != nil:
			return err
		case watch:
			return node.watch(job)
		}
		return node.print(job, describeJob(job))
	})
	whole.bind(cmd)
	cmd.Flags().BoolVar(&watch, "watch", false, "follow the job until it ends, as crest job watch does")
	return cmd
}

func (r *remote) submit(path string, whole *jobFlags) (job fleet.JobView, err error) {
	file, err := readJob(r.cmd, path)
	if err != nil {
		return job, err
	}
	request, err := file.Request(remoteSite{r})
	if err := cmp.Or(err, whole.apply(&request)); err != nil {
		return job, err
	}
	file.SentAs(request)
	job, repeated, err := r.Submit(r.cmd.Context(), request)
	if err != nil && !errors.Is(err, client.ErrUnavailable) {
		return job, file.Explain(remoteSite{r}, err)
	}
	if err == nil && repeated {
		r.cmd.PrintErrf("crest: job %d already has this key and these moves, so nothing was added\n", job.ID)
	}
	return job, err
}

func newJobListCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "list",
		Short:   "List the queued and running jobs, and the latest that ended",
		Example: "  crest job list --json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		jobs, err := node.Jobs(node.cmd.Context())
		if err != nil {
			return err
		}
		rows := [][]string{{"ID", "STATE", "DELIVERED", "BLOCKED", "PRIORITY", "LEFT", "KEY", "WAITS FOR", "ROBOT"}}
		for _, job := range jobs {
			rows = append(rows, []string{
				fmt.Sprint(job.ID), string(job.State), fmt.Sprintf("%d/%d", job.Delivered, job.Total), fmt.Sprint(len(job.Blocked)),
				fmt.Sprint(job.Priority), timeLeft(job), job.Key, awaitedJobs(job), job.Robot,
			})
		}
		return node.printTable(map[string]any{"jobs": jobs}, rows)
	})
}

func newJobWatchCommand() *cobra.Command {
	return onJob(&cobra.Command{
		Use:   "watch ID",
		Short: "Follow a job until it ends",
		Long: `Watch prints a line whenever the job progresses. It ends with status 0 when the job is done, and 1 if it is cancelled.

It keeps waiting while the job is queued or blocked, and while the node restarts.`,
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
		if job.State != shown.State || job.Delivered != shown.Delivered || len(job.Blocked) != len(shown.Blocked) ||
			!slices.Equal(job.WaitsFor, shown.WaitsFor) {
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
		if !wait.For(ctx, watchPeriod) {
			return fleet.JobView{}, ctx.Err()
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

// awaitedJobs lists the first few jobs whose turn comes before this one's.
func awaitedJobs(job fleet.JobView) string {
	var ids []string
	for _, id := range job.WaitsFor[:min(len(job.WaitsFor), listedProblems)] {
		ids = append(ids, strconv.FormatUint(id, 10))
	}
	if more := len(job.WaitsFor) - len(ids); more > 0 {
		ids = append(ids, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(ids, ", ")
}

func describeJob(job fleet.JobView) string {
	text := fmt.Sprintf("job %d: %s, %d of %d delivered", job.ID, job.State, job.Delivered, job.Total)
	if left := timeLeft(job); left != "" {
		text += ", about " + left + " left"
	}
	if len(job.WaitsFor) > 0 {
		text += ", waits for job " + awaitedJobs(job)
	}
	var blocked []string
	for _, move := range job.Blocked {
		blocked = append(blocked, move.Shelf+": "+move.Reason)
	}
	return text + listSome("  blocked: ", blocked)
}
