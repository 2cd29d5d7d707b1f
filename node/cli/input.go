package cli

import (
	"fmt"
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
	if err := checkScenario(cmd, scenario); err != nil {
		return nil, err
	}
	return scenario, nil
}

func checkScenario(cmd *cobra.Command, scenario *warehouse.Scenario) error {
	return checkAndWarn(scenario, reader(cmd).Warn)
}

// checkAndWarn also warns of each robot whose home is not its start, although the file gives no other.
func checkAndWarn(scenario *warehouse.Scenario, warn func(string)) error {
	if err := planner.Check(scenario); err != nil {
		return err
	}
	floor, chosen := scenario.Floor, 0
	for i, robot := range planner.WithHomes(scenario).Robots {
		if scenario.Robots[i].Home != nil || robot.Home == nil || *robot.Home == robot.At {
			continue
		}
		if chosen++; chosen <= document.Listed {
			warn(fmt.Sprintf("%s: robot %q starts on %s, which cannot be its home, so %s is chosen; give it a home to choose another",
				robot.Source, robot.Name, floor.Describe(robot.At), floor.Describe(*robot.Home)))
		}
	}
	if chosen > document.Listed {
		warn(fmt.Sprintf("a home is chosen for %s", document.Count(chosen-document.Listed, "more robot")))
	}
	return nil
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
