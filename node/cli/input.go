package cli

import (
	"github.com/spf13/cobra"

	"crest/node/files"
	"crest/node/internal/document"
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
