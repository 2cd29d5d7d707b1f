package cli

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"crest/node/fleet"
	"crest/node/internal/settings"
	"crest/node/sim"
	"crest/planner/warehouse"
)

func newSimCommand() *cobra.Command {
	options := sim.Options{Config: fleet.DefaultConfig(), Faults: sim.NoFaults, Base: sim.Ideal}
	var tracePath string
	var asJSON bool
	var picking *pickFlags
	cmd := &cobra.Command{
		Use:   "sim SCENARIO",
		Short: "Run the live coordinator against simulated robots, as fast as it can",
		Long: `Sim carries out a scenario with the coordinator of crest run, and robots that run the follower of crest drive.

It checks their true positions on every tick, and fails on a contact, a deadlock or a shelf that ends off its goal.
One seed gives one run.`,
		Example: `  crest sim site.yaml
  crest sim site.yaml --base typical
  crest sim site.yaml --faults storm --seed 7 --trace run.jsonl
  crest sim site.yaml --faults delays --fixed-order --json
  crest sim site.yaml --picks 1h --dwell 4s`,
		Args: arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if tracePath == "-" {
				return usageError("--trace needs a file; standard output is for the result")
			}
			scenario, err := readScenario(cmd, args[0])
			if err != nil {
				return err
			}
			if err := picking.apply(cmd, scenario); err != nil {
				return err
			}
			result, err := simulate(cmd, scenario, options, tracePath)
			if violation := (*sim.Violation)(nil); errors.As(err, &violation) {
				err = fmt.Errorf("%w\nreplay: %s", err, replayCommand(cmd, args[0]))
			} else if err != nil && result.Seconds == 0 {
				return err
			}
			report := simReport{Result: result}
			if err == nil {
				report.addBound(scenario, options.Config.Limits)
			}
			return errors.Join(err, picking.writeCounts(cmd, result.Shift), report.print(cmd.OutOrStdout(), asJSON))
		},
	}
	picking = newPickFlags(&options)
	picking.bindFiles(cmd)
	settings.Bind(cmd.Flags(), simSettings(picking), settings.Group{
		settings.Bool("fixed-order", "plan everything at the start and never re-time or repair it, for comparison", &options.Config.FixedOrder),
	})
	cmd.Flags().StringVar(&tracePath, "trace", "", "write the robots' true positions to this JSON Lines `file`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as one JSON object")
	return cmd
}

// simSettings are those of the coordinator, the robots and the shift.
func simSettings(f *pickFlags) settings.Group {
	return slices.Concat(settings.Fleet(&f.Config), settings.Batteries(&f.Batteries), f.settings(), settings.Group{faultsSetting(&f.Faults), settings.Base(&f.Base)})
}

func faultsSetting(faults *sim.Faults) settings.Setting {
	return settings.Choice("faults", "none, delays or storm", faults, sim.NoFaults, sim.Delays, sim.Storm)
}

// simulate keeps the trace of a run that fails, since that is the one worth looking at.
func simulate(cmd *cobra.Command, scenario *warehouse.Scenario, options sim.Options, tracePath string) (result sim.Result, err error) {
	bar := newProgress(cmd.ErrOrStderr())
	defer bar.clear()
	options.Progress = func(now time.Duration, delivered, total int) {
		if options.Picks.For > 0 {
			bar.show("picking", int(now.Seconds()), int(options.Picks.For.Seconds()))
		} else {
			bar.show("delivering", delivered, total)
		}
	}
	if tracePath == "" {
		return sim.Run(cmd.Context(), scenario, options)
	}
	var violation *sim.Violation
	err = writeOutput(cmd, tracePath, cmd.Flags().Args(), func(w io.Writer) error {
		options.Trace = w
		if result, err = sim.Run(cmd.Context(), scenario, options); errors.As(err, &violation) {
			return nil
		}
		return err
	})
	if violation != nil {
		return result, errors.Join(violation, err)
	}
	return result, err
}

// replayCommand spells out every setting that is not the default, whether a flag or --config gave it.
func replayCommand(cmd *cobra.Command, scenarioPath string) string {
	words := []string{cmd.CommandPath(), shellWord(scenarioPath)}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if value := flag.Value.String(); value != flag.DefValue && flag.Name != "config" || flag.Name == "seed" {
			words = append(words, shellWord("--"+flag.Name+"="+value))
		}
	})
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\w./,=-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
