package cli

import (
	"io"

	"github.com/spf13/cobra"

	"crest/node/files"
	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/jobfile"
	"crest/planner"
	"crest/planner/warehouse"
)

const encodingFlag = "encoding"

// reader reads users' files as --encoding says, and prints its warnings.
func reader(cmd *cobra.Command) files.Reader {
	return files.Reader{
		Encoding: cmd.Root().PersistentFlags().Lookup(encodingFlag).Value.String(),
		Warn:     func(message string) { cmd.PrintErrln("crest: warning:", message) },
	}
}

func decoder(cmd *cobra.Command) document.Decoder { return document.Decoder(reader(cmd)) }

// readScenario reads a scenario and checks that it is well-formed.
func readScenario(cmd *cobra.Command, path string) (*warehouse.Scenario, error) {
	scenario, err := reader(cmd).Scenario(path)
	if err != nil {
		return nil, err
	}
	if err := planner.Check(scenario); err != nil {
		return nil, err
	}
	return scenario, nil
}

// readJob reads a job file, or standard input for "-".
func readJob(cmd *cobra.Command, path string) (*jobfile.Job, error) {
	var data []byte
	var err error
	if path == "-" {
		path = "standard input"
		data, err = io.ReadAll(io.LimitReader(cmd.InOrStdin(), document.MaxBytes+1))
	} else {
		data, err = document.ReadFile(path, document.MaxBytes)
	}
	if err != nil {
		return nil, err
	}
	return jobfile.Parse(decoder(cmd), path, data)
}

// remoteSite answers what a job file needs to know of a running node.
type remoteSite struct{ node *remote }

func (s remoteSite) Floor() (*warehouse.Floor, error) { return s.node.Floor(s.node.cmd.Context()) }

func (s remoteSite) View() (*fleet.View, error) {
	state, err := s.node.State(s.node.cmd.Context())
	return &state.View, err
}
