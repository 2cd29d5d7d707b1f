package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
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
			return errors.Join(err, picking.writeCounts(cmd, result.Shift), printSimResult(cmd.OutOrStdout(), result, asJSON))
		},
	}
	picking = newPickFlags(cmd, &options)
	settings.Bind(cmd.Flags(), settings.Fleet(&options.Config), settings.Batteries(&options.Batteries), picking.settings(), settings.Group{
		settings.Choice("faults", "none, delays or storm", &options.Faults, sim.NoFaults, sim.Delays, sim.Storm),
		settings.Base(&options.Base),
		settings.Bool("fixed-order", "plan everything at the start and never re-time or repair it, for comparison", &options.Config.FixedOrder),
	})
	cmd.Flags().StringVar(&tracePath, "trace", "", "write the robots' true positions to this JSON Lines `file`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as one JSON object")
	return cmd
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

func printSimResult(w io.Writer, r sim.Result, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(w).Encode(r)
	}
	work := fmt.Sprintf("delivered   %d of %d shelves in %.1f simulated seconds\n", r.Delivered, r.Moves, r.Seconds)
	if r.Shift != nil {
		work = describeShift(r)
	}
	_, err := fmt.Fprintf(w, `%slifts       %d
collisions  %d
planning    %d rounds, p99 %.2f ms, longest %.2f ms; robots waited for it %.2f%% of their time
speed       %.0f x real time
`, work, r.Lifts, r.Collisions, r.Rounds, r.PlanningP99Ms, r.PlanningMaxMs, 100*r.PlannerWaitShare, r.RealTimeFactor)
	return err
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
