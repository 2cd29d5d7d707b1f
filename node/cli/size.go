package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/picks"
	"crest/node/internal/settings"
	"crest/node/internal/sizing"
	"crest/node/sim"
	"crest/planner/warehouse"
)

const sizeShift = 30 * time.Minute

// sizer holds the flags of crest size.
type sizer struct {
	sizing.Config
	picking *pickFlags
	output  string
	asJSON  bool
}

func newSizeCommand() *cobra.Command {
	s := &sizer{Config: sizing.Config{Options: sim.Options{Config: fleet.DefaultConfig(), Faults: sim.NoFaults, Base: sim.Ideal}}}
	cmd := &cobra.Command{
		Use:   "size SITE",
		Short: "Find how many robots a site needs",
		Long: `Size simulates a site with several numbers of robots. For each it prints the pace and the bottleneck, and it recommends one.

A site with stations picks for half an hour, or for --picks, and its pace is in visits an hour. With batteries the shift is
at least two lives and a charge, and the first life is not counted. Any other site makes its moves, and its pace is in moves an hour.

Robots beyond the site's own start on its parking, or get homes that block no way.
One seed gives one answer. After Ctrl-C the fleets that have ended are still reported.`,
		Example: `  crest size site.yaml
  crest size site.yaml --robots 10,20,40 --dwell 20s --speed 1.5 -o size.svg
  crest size site.yaml --target 600 --battery-life 1h --charge-time 15m --json`,
		Args: arguments("SITE"),
		RunE: func(cmd *cobra.Command, args []string) error { return s.run(cmd, args[0]) },
	}
	s.picking = newPickFlags(&s.Options)
	flags := cmd.Flags()
	settings.Bind(flags, simSettings(s.picking))
	flags.IntSliceVar(&s.Robots, "robots", nil, "comma-separated `list` of fleet sizes (default: from a quarter of the site's to twice it, and on while more help)")
	flags.Lookup("robots").DefValue = ""
	flags.Float64Var(&s.Target, "target", 0, "recommend the smallest fleet with this `pace`, in visits or moves an hour")
	flags.StringVarP(&s.output, "output", "o", "", "also plot the pace in this SVG `file`")
	flags.BoolVar(&s.asJSON, "json", false, "print the result as one JSON object")
	return cmd
}

func (s *sizer) run(cmd *cobra.Command, path string) (err error) {
	if err := s.checkFlags(path); err != nil {
		return err
	}
	if s.Site, err = readScenario(cmd, path); err != nil {
		return err
	}
	s.chooseShift(s.Site)
	if err := s.picking.apply(cmd, s.Site); err != nil {
		return err
	}
	bar := newProgress(cmd.ErrOrStderr())
	s.Progress = func(thousandths int) { bar.show("simulating", thousandths, 1000) }
	s.Ended = func(f sizing.Fleet) {
		// A line would restart the bar, and its estimate of the time left.
		if f.Failure != "" || bar.terminal == nil {
			bar.clear()
			cmd.PrintErrf("fleet of %d: %s\n", f.Robots, cmp.Or(f.Failure, fmt.Sprintf("%.0f an hour", f.PerHour)))
		}
	}
	report, err := sizing.Sweep(cmd.Context(), s.Config)
	if bar.clear(); len(report.Fleets) == 0 {
		return err
	}
	if failures := report.Failures(); err == nil && failures > 0 {
		err = fmt.Errorf("%d of %d runs failed", failures, len(report.Fleets))
	}
	// The file comes first, as a closed pipe ends the process.
	if s.output != "" {
		err = errors.Join(err, writeOutput(cmd, s.output, nil, func(w io.Writer) error { return report.WriteSVG(w, filepath.Base(path)) }))
	}
	if s.asJSON {
		return errors.Join(err, json.NewEncoder(cmd.OutOrStdout()).Encode(report))
	}
	return errors.Join(err, report.WriteText(cmd.OutOrStdout()))
}

// checkFlags finds before the runs what would spoil them.
func (s *sizer) checkFlags(sitePath string) error {
	switch {
	case slices.ContainsFunc(s.Robots, func(robots int) bool { return robots < 1 || robots > sizing.MaxRobots }):
		return usageError("--robots must list whole numbers from 1 to %d", sizing.MaxRobots)
	case !(s.Target >= 0 && s.Target <= math.MaxInt32):
		return usageError("--target must be a pace from 0 to %d, not %g", math.MaxInt32, s.Target)
	case s.output == "":
		return nil
	case !strings.EqualFold(filepath.Ext(s.output), ".svg"):
		return usageError("-o writes a chart, so its name must end in .svg; --json prints the figures")
	}
	if err := probeFolder(filepath.Dir(s.output)); err != nil {
		return err
	}
	return checkIsNoInput(s.output, []string{sitePath})
}

// chooseShift has a site with stations pick. Batteries start full, so their first life would flatter the pace.
func (s *sizer) chooseShift(site *warehouse.Scenario) {
	o := &s.Options
	if o.Picks.For == 0 && len(site.Floor.Markings().Stations) == 0 {
		return
	}
	o.Picks.For = cmp.Or(o.Picks.For, sizeShift)
	o.Picks.Return = o.Picks.Return || site.Floor.AreaNamed(picks.Storage) == nil
	if life := o.Batteries.Life; life > 0 {
		o.WarmUp, o.Picks.For = life, max(o.Picks.For, 2*life+cmp.Or(o.Batteries.ChargeTime, life/4))
	}
}
