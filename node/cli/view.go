package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/web"
	"crest/planner"
	"crest/planner/warehouse"
)

// traceProbeBytes holds the first line of any trace.
const traceProbeBytes = 16 << 20

func newViewCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "view SCENARIO PLAN|TRACE",
		Short: "Write a plan or a trace as a replay for the browser",
		Long: `View writes one HTML file with a time slider. It needs no server and no network, so it can be mailed.

The plan is not verified: a replay is a good way to look at the fault that crest verify names.`,
		Example: `  crest view site.yaml plan.json -o replay.html
  crest sim site.yaml --trace run.jsonl && crest view site.yaml run.jsonl -o replay.html`,
		Args: arguments("SCENARIO", "PLAN|TRACE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := readScenario(cmd, args[0])
			if err != nil {
				return err
			}
			return writeOutput(cmd, output, args, func(w io.Writer) error { return writeReplay(cmd, w, planner.WithHomes(scenario), args[1]) })
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "`file` to write (default: standard output)")
	return cmd
}

func writeReplay(cmd *cobra.Command, w io.Writer, scenario *warehouse.Scenario, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return usageError("%v", err)
	}
	defer func() { _ = file.Close() }()
	content := bufio.NewReaderSize(file, traceProbeBytes)
	if isTrace(path, content) {
		return web.WriteTraceReplay(w, filepath.Base(path), scenario, content)
	}
	plan, err := reader(cmd).Plan(path)
	if err != nil {
		return err
	}
	return web.WritePlanReplay(w, filepath.Base(path), scenario, plan)
}

// isTrace goes by the name, or else by a first line that has a time.
func isTrace(path string, content *bufio.Reader) bool {
	start, _ := content.Peek(traceProbeBytes)
	line, _, _ := bytes.Cut(bytes.TrimLeft(start, "\uFEFF \t\r\n"), []byte("\n"))
	var first struct {
		Time *float64 `json:"t"`
	}
	return strings.EqualFold(filepath.Ext(path), ".jsonl") || json.Unmarshal(line, &first) == nil && first.Time != nil
}
