package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"crest/node/files"
	"crest/node/internal/settings"
	"crest/planner"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// planning holds the flags of crest plan.
type planning struct {
	options           planner.Options
	timeLimit         time.Duration
	shelfPlan, output string
}

func newPlanCommand() *cobra.Command {
	p := planning{options: planner.DefaultOptions()}
	cmd := &cobra.Command{
		Use:   "plan SCENARIO",
		Short: "Plan a scenario offline",
		Long: `Plan writes every robot's path and carries as JSON, after checking them as crest verify does.

One seed gives one plan, unless --improve is given. If planning fails or is interrupted, the output file stays as it was.`,
		Example: `  crest plan site.yaml -o plan.json
  crest plan site.yaml --rules robust --lift-steps 1 --improve 10s -o plan.json
  crest plan site.yaml --method decomp --shelf-plan shelves.json -o baseline.json
  crest plan site.yaml --strategies str,ds,gtr --shelf-plan shelves.json -o paper.json`,
		Args: arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error { return p.run(cmd, args[0]) },
	}
	cmd.Flags().StringVarP(&p.output, "output", "o", "", "`file` to write in place of standard output")
	cmd.Flags().StringVar(&p.shelfPlan, "shelf-plan", "", "reuse the stage-one plan in this `file`, or write it if the file is absent")
	settings.Bind(cmd.Flags(), settings.Planner(&p.options), settings.Group{
		settings.Duration("time-limit", "fail if there is no plan after this time, to which --improve is added; 0 is no limit", &p.timeLimit, 0),
	})
	return cmd
}

func (p planning) run(cmd *cobra.Command, path string) error {
	scenario, err := readScenario(cmd, path)
	if err != nil {
		return err
	}
	if p.shelfPlan != "" && filepath.Clean(p.shelfPlan) == filepath.Clean(p.output) {
		return usageError("the plan and the shelf plan need a file each, not both %s", p.output)
	}
	if p.shelfPlan != "" && p.options.Method == planner.CREST && p.options.Strategies&planner.Direct != 0 {
		cmd.PrintErrln("crest: warning: the direct strategy does not follow the shelf plan; leave it out of --strategies to use one")
	}
	start := time.Now()
	var m verify.Measures
	err = writeOutput(cmd, p.output, []string{path, p.shelfPlan}, func(w io.Writer) error {
		plan, err := p.solve(cmd, scenario)
		if err != nil {
			return err
		}
		if m, err = verify.Plan(scenario, plan); err != nil {
			return fmt.Errorf("the planner made an invalid plan, which is a bug in crest: %w", err)
		}
		return json.NewEncoder(w).Encode(plan)
	})
	if err == nil {
		cmd.PrintErrf("planned in %.2f s: makespan %d, cost %d, lifts %d, shelves moved %d\n",
			time.Since(start).Seconds(), m.Makespan, m.Cost, m.Lifts, m.Moved)
	}
	return err
}

func (p planning) solve(cmd *cobra.Command, scenario *warehouse.Scenario) (plan *warehouse.Plan, err error) {
	ctx := cmd.Context()
	if p.timeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, p.timeLimit+p.options.Improve)
		defer cancel()
	}
	bar := newProgress(cmd.ErrOrStderr())
	defer bar.clear()
	p.options.Progress = bar.show
	var result *planner.Result
	if p.options.ShelfPlan, err = p.sharedShelfPlan(ctx, cmd, scenario); err == nil {
		result, err = planner.Solve(ctx, scenario, p.options)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("%w: no plan within the --time-limit of %v", warehouse.ErrOutOfTime, p.timeLimit)
	} else if err != nil {
		return nil, err
	}
	return result.Plan, nil
}

// sharedShelfPlan reads the file of --shelf-plan, or runs stage one and writes it.
func (p planning) sharedShelfPlan(ctx context.Context, cmd *cobra.Command, scenario *warehouse.Scenario) (plan *warehouse.ShelfPlan, err error) {
	if p.shelfPlan == "" {
		return nil, nil
	}
	if _, err := os.Stat(p.shelfPlan); !errors.Is(err, fs.ErrNotExist) {
		return reader(cmd).ShelfPlan(p.shelfPlan)
	}
	err = files.WriteAtomically(p.shelfPlan, func(w io.Writer) error {
		if plan, err = planner.SolveShelves(ctx, scenario, p.options); err != nil {
			return err
		}
		return json.NewEncoder(w).Encode(plan)
	})
	return plan, err
}
