package cli

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"crest/node/internal/client"
)

// shownHistory is how many rows are printed unless a limit is given.
const shownHistory = "50"

// historyFilters are flags that the node reads, as the parameters of the same names.
var historyFilters = [][2]string{
	{"from", "the earliest `time`: such as 2030-01-31T06:00:00Z, or how long ago, such as 8h"},
	{"until", "the latest `time`"},
	{"robot", "only those of the robot of this `name`"},
	{"shelf", "only those of the shelf of this `name`"},
	{"job", "only those of the job with this `ID`"},
	{"actor", "only the commands given under this `name`"},
	{"kind", "only these `kinds` of notice, or states of jobs, with commas between them"},
	{"after", "only those above this `ID`, and the first of them"},
	{"before", "only those below this `ID`"},
	{"limit", "the most `rows` (default: " + shownHistory + ", or 100000 in a table file)"},
}

func newHistoryCommand() *cobra.Command {
	var jobs, moves bool
	var output, format string
	cmd := onNode(&cobra.Command{
		Use:   "history",
		Short: "List the past notices, jobs or moves of a running node",
		Long:  "History prints the latest notices that match, oldest first, with who gave each command. It can also write them as a table file.",
		Example: `  crest history --robot r2 --from 8h
  crest history --jobs --from 24h -o jobs.xlsx`,
		Args: arguments(),
	}, func(node *remote, _ []string) error {
		query := url.Values{}
		for _, filter := range historyFilters {
			if flag := node.cmd.Flags().Lookup(filter[0]); flag.Changed {
				query.Set(flag.Name, flag.Value.String())
			}
		}
		query.Set("latest", fmt.Sprint(!query.Has("after")))
		list, rows := "", noticeRows
		if jobs {
			list, rows = "/jobs", pastJobRows
		} else if moves {
			list, rows = "/moves", pastMoveRows
		}
		if output == "" && format == "" {
			return printHistory(node, list, query, rows)
		}
		query.Set("format", strings.ToLower(cmp.Or(format, strings.TrimPrefix(filepath.Ext(output), "."))))
		return writeHistory(node, list, query, output)
	})
	for _, filter := range historyFilters {
		cmd.Flags().String(filter[0], "", filter[1])
	}
	cmd.Flags().BoolVar(&jobs, "jobs", false, "list jobs with their times, and not notices")
	cmd.Flags().BoolVar(&moves, "moves", false, "list which robot delivered which shelf where, and not notices")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write a table to this .csv or .xlsx file")
	cmd.Flags().StringVar(&format, "format", "", "write a table as csv or xlsx (default: by the output's extension)")
	cmd.MarkFlagsMutuallyExclusive("jobs", "moves")
	cmd.MarkFlagsMutuallyExclusive("format", "json")
	cmd.MarkFlagsMutuallyExclusive("output", "json")
	return cmd
}

func writeHistory(node *remote, list string, query url.Values, output string) error {
	if format := query.Get("format"); format != "csv" && format != "xlsx" {
		return usageError("a table is csv or xlsx, not %.40q; name the file so, or give --format", format)
	}
	return writeOutput(node.cmd, output, nil, func(w io.Writer) error {
		file, more, err := node.HistoryTable(node.cmd.Context(), list, query)
		if err != nil {
			return err
		}
		if more {
			node.cmd.PrintErrln("crest: warning: the limit leaves rows out; narrow the time with --from and --until")
		}
		_, err = w.Write(file)
		return err
	})
}

func printHistory(node *remote, list string, query url.Values, rows func(client.Past) [][]string) error {
	query.Set("limit", cmp.Or(query.Get("limit"), shownHistory))
	past, err := node.History(node.cmd.Context(), list, query)
	if err != nil {
		return err
	}
	if err = node.printTable(past, rows(past)); err == nil && past.More && !node.asJSON {
		node.cmd.PrintErrln("crest: there are more; raise --limit, or page with --before or --after")
	}
	return err
}

func noticeRows(past client.Past) [][]string {
	rows := [][]string{{"ID", "TIME", "SEVERITY", "KIND", "ACTOR", "MESSAGE"}}
	for _, e := range past.Events {
		rows = append(rows, []string{fmt.Sprint(e.ID), localTime(e.Time), string(e.Severity), e.Kind, e.Actor, e.Message})
	}
	return rows
}

func pastJobRows(past client.Past) [][]string {
	rows := [][]string{{"JOB", "KEY", "STATE", "MOVES", "ACCEPTED", "STARTED", "ENDED", "ACTOR"}}
	for _, j := range past.Jobs {
		rows = append(rows, []string{
			fmt.Sprint(j.ID), j.Key, string(j.State), fmt.Sprint(j.Total), localTime(j.Accepted), localTime(j.Started), localTime(j.Ended), j.Actor,
		})
	}
	return rows
}

func pastMoveRows(past client.Past) [][]string {
	rows := [][]string{{"ID", "TIME", "JOB", "SHELF", "ROBOT", "TO"}}
	for _, m := range past.Moves {
		rows = append(rows, []string{fmt.Sprint(m.ID), localTime(m.Time), fmt.Sprint(m.Job), m.Shelf, m.Robot, cmp.Or(m.Location, m.Cell.String())})
	}
	return rows
}

func localTime(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.Local().Format(time.DateTime)
}
