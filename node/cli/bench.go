package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"crest/node/drive"
	"crest/node/files"
	"crest/node/internal/bench"
	"crest/node/internal/settings"
	"crest/node/sim"
	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

const (
	benchWorker = "bench-worker"
	// maxBenchSeeds and maxBenchLiftSteps catch a slip before it costs hours.
	maxBenchSeeds, maxBenchLiftSteps = 10_000, 1000
)

// benchmark holds the flags of crest bench.
type benchmark struct {
	methods, rules, output string
	liftSteps              []int
	seed                   uint64
	seeds                  int
	pillars                pillars
	live                   bool
	robots                 bench.Live
	merge                  bool
	improve, timeLimit     time.Duration
}

func newBenchCommand() *cobra.Command {
	b := benchmark{robots: bench.Live{Limits: drive.DefaultLimits(), Faults: sim.NoFaults, Base: sim.Ideal}}
	cmd := &cobra.Command{
		Use:   "bench [LAYOUT|SCENARIO]...",
		Short: "Measure planning methods side by side",
		Long: `Bench plans every layout or scenario file with every method, Δ and seed, verifies each plan, and prints tables in Markdown.

LAYOUT is one of ` + strings.Join(layout.Names(), ", ") + `; the default is the three medium ones.
A seed generates the layout and steers the planner. For a file it only steers the planner.

Methods:
  decomp      the paper's baseline, MAPF-DECOMP (PP)
  none        plain CREST
  str+ds+gtr  CREST with those strategies: any of str, ds, gtr and direct, joined by +
  default     all four strategies, as in crest plan
  paper       the seven methods of the paper's ablation

Methods without direct share one shelf plan for each instance. Runs are made one at a time, each in a process of its own.
If a run fails the others go on, and the exit status is 1. After Ctrl-C the finished runs are still reported.

With --live each run is a simulation, as in crest sim, and the tables set its seconds against the physical bound.
The methods are then str+ds+gtr and default, unless you name others; decomp does not run live.`,
		Example: `  crest bench
  crest bench r2r-m s2w-m dne-m --methods paper --lift-steps 0,1 --seeds 5 -o results
  crest bench r2r-m dense --live --seeds 5 --pillars 8
  crest bench site-1.json site-2.json --merge --methods default --improve 10s`,
		RunE: b.run,
	}
	b.bind(cmd)
	return cmd
}

func (b *benchmark) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&b.methods, "methods", "decomp,none,str+ds+gtr,default", "comma-separated `list` of methods")
	flags.IntSliceVar(&b.liftSteps, "lift-steps", []int{0}, "comma-separated `list` of Δ, the steps that one lift or one place takes")
	flags.Uint64Var(&b.seed, "seed", 0, "first seed")
	flags.IntVar(&b.seeds, "seeds", 1, "number of seeds")
	flags.StringVar(&b.rules, "rules", string(warehouse.PaperRules), "paper lets a robot enter a cell as another leaves it; robust does not")
	flags.DurationVar(&b.improve, "improve", 0, "also run the last method with this time to better its first plan")
	flags.DurationVar(&b.timeLimit, "time-limit", 0, "fail a run that has no result after this time, to which --improve is added; 0 is no limit")
	flags.BoolVar(&b.merge, "merge", false, "take means over files whose names differ only in a final number, such as site-1 and site-2")
	flags.StringVarP(&b.output, "output", "o", "", "`folder` for report.md, runs.csv, breakdown.svg and, unless --live, ablation.svg")
	flags.BoolVar(&b.live, "live", false, "simulate each run with the live coordinator, and measure it in seconds")
	b.pillars.bind(cmd)
	settings.Bind(flags, b.liveSettings())
}

func (b *benchmark) liveSettings() settings.Group {
	return append(settings.Limits(&b.robots.Limits), faultsSetting(&b.robots.Faults), settings.Base(&b.robots.Base))
}

func newBenchWorkerCommand() *cobra.Command {
	return &cobra.Command{
		Use: benchWorker, Short: "Do one run for crest bench, which starts this command itself", Hidden: true, Args: arguments(),
		Example: "  crest bench-worker < task.json",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return bench.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}

func (b *benchmark) run(cmd *cobra.Command, args []string) error {
	config, err := b.config()
	if err != nil {
		return err
	}
	if err := b.chooseMode(cmd, &config); err != nil {
		return err
	}
	if config.Instances, err = b.instances(cmd, args); err != nil {
		return err
	}
	if err := b.prepareFolder(); err != nil {
		return err
	}
	config.Log = func(line string) { cmd.PrintErrln(line) }
	runs, err := bench.Measure(cmd.Context(), config)
	if len(runs) == 0 {
		return err
	}
	report := bench.Report{Runs: runs, Command: commandLine(cmd, args), Machine: bench.Machine(), Rules: config.Rules, Live: config.Live, Unfinished: err != nil}
	if failures := report.Failures(); err == nil && failures > 0 {
		err = fmt.Errorf("%d of %d runs failed", failures, len(runs))
	}
	// The files come first, as a closed pipe ends the process.
	return errors.Join(b.save(report), report.WriteMarkdown(cmd.OutOrStdout()), err)
}

func (b *benchmark) config() (config bench.Config, err error) {
	config = bench.Config{LiftSteps: slices.Compact(slices.Sorted(slices.Values(b.liftSteps))), Rules: warehouse.Rules(b.rules), TimeLimit: b.timeLimit}
	switch {
	case config.Rules != warehouse.PaperRules && config.Rules != warehouse.RobustRules:
		return config, usageError("unknown --rules %q: use paper or robust", b.rules)
	case len(b.liftSteps) == 0 || slices.Min(b.liftSteps) < 0 || slices.Max(b.liftSteps) > maxBenchLiftSteps:
		return config, usageError("--lift-steps must list whole numbers from 0 to %d", maxBenchLiftSteps)
	case b.seeds < 1 || b.seeds > maxBenchSeeds:
		return config, usageError("--seeds must be from 1 to %d, not %d", maxBenchSeeds, b.seeds)
	case b.improve < 0 || b.timeLimit < 0:
		return config, usageError("--improve and --time-limit cannot be negative")
	}
	if config.Methods, err = bench.ParseMethods(b.methods); err != nil {
		return config, err
	}
	if b.improve > 0 {
		improved := config.Methods[len(config.Methods)-1]
		improved.Improve = b.improve
		config.Methods = append(config.Methods, improved)
	}
	program, err := os.Executable()
	config.Worker = []string{program, benchWorker}
	return config, err
}

// chooseMode refuses the flags of the other mode, and turns config to the simulator for --live.
func (b *benchmark) chooseMode(cmd *cobra.Command, config *bench.Config) (err error) {
	if !b.live {
		for _, setting := range b.liveSettings() {
			if cmd.Flags().Changed(setting.Name) {
				return usageError("--%s needs --live", setting.Name)
			}
		}
		return nil
	}
	if flag := firstGiven(cmd, "lift-steps", "rules", "improve"); flag != "" {
		return usageError("--%s is for offline plans, and does not go with --live", flag)
	}
	if !cmd.Flags().Changed("methods") {
		config.Methods, err = bench.ParseMethods("str+ds+gtr,default")
	} else if strings.Contains(strings.ToLower(b.methods), string(planner.Decomp)) {
		return usageError("decomp does not run live")
	}
	// The list "paper" has it too.
	config.Methods = slices.DeleteFunc(config.Methods, func(m bench.Method) bool { return m.Framework == planner.Decomp })
	config.Live, config.Rules = &b.robots, warehouse.RobustRules
	return err
}

// instances reads every file at once, so that a fault in the last does not come to light hours later.
func (b *benchmark) instances(cmd *cobra.Command, sources []string) (instances []bench.Instance, err error) {
	if len(sources) == 0 {
		sources = []string{"r2r-m", "s2w-m", "dne-m"}
	}
	for i, source := range sources {
		if slices.Contains(sources[:i], source) {
			return nil, usageError("%s is named twice", source)
		}
		name := strings.ToLower(source)
		scenarioOf := func(seed uint64) (*warehouse.Scenario, error) { return b.pillars.layout(source, seed) }
		if !slices.Contains(layout.Names(), name) {
			if _, err := os.Stat(source); err != nil && !strings.ContainsAny(source, "./") {
				return nil, usageError("%q is neither a file nor a layout: use one of %s", source, strings.Join(layout.Names(), ", "))
			}
			if err := b.pillars.refuseFor(source); err != nil {
				return nil, err
			}
			scenario, err := readScenario(cmd, source)
			if err != nil {
				return nil, err
			}
			name, scenarioOf = b.layoutOfFile(source, sources), func(uint64) (*warehouse.Scenario, error) { return scenario, nil }
		} else if _, err := scenarioOf(b.seed); err != nil {
			return nil, err
		}
		for offset := range uint64(b.seeds) {
			seed := b.seed + offset
			instances = append(instances, bench.Instance{
				Layout: name, Source: source, Seed: seed, Scenario: func() (*warehouse.Scenario, error) { return scenarioOf(seed) },
			})
		}
	}
	return instances, nil
}

var finalNumber = regexp.MustCompile(`(.)[-_][0-9]+$`)

// layoutOfFile names a file's rows by its stem, or by its path if another source has that stem.
func (b *benchmark) layoutOfFile(path string, sources []string) string {
	stem := func(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
	if b.merge {
		return finalNumber.ReplaceAllString(stem(path), "$1")
	}
	if slices.ContainsFunc(sources, func(other string) bool { return other != path && stem(other) == stem(path) }) {
		return path
	}
	return stem(path)
}

// prepareFolder finds out before the runs whether their results can be saved.
func (b *benchmark) prepareFolder() error {
	if b.output == "" {
		return nil
	}
	if err := os.MkdirAll(b.output, 0o777); err != nil {
		return unwritableFolder(b.output, err)
	}
	return probeFolder(b.output)
}

func (b *benchmark) save(report bench.Report) error {
	if b.output == "" {
		return nil
	}
	write := func(name string, content func(io.Writer) error) error {
		return files.WriteAtomically(filepath.Join(b.output, name), content)
	}
	err := errors.Join(write("runs.csv", report.WriteCSV), write("report.md", report.WriteMarkdown), write("breakdown.svg", report.WriteBreakdown))
	if b.live {
		return err
	}
	return errors.Join(err, write("ablation.svg", report.WriteAblation))
}

// commandLine rebuilds the command as it could be typed into a shell.
func commandLine(cmd *cobra.Command, args []string) string {
	words := slices.Clone(args)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		value := flag.Value.String()
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			value = strings.Join(list.GetSlice(), ",")
		}
		words = append(words, "--"+flag.Name+"="+value)
	})
	for i, word := range words {
		words[i] = shellWord(word)
	}
	return strings.Join(append([]string{cmd.CommandPath()}, words...), " ")
}
