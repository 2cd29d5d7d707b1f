package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/picksite"
	"crest/node/internal/settings"
	"crest/node/internal/wait"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

// The built-in job takes about half a minute at demoSpeed.
const (
	demoWidth, demoHeight   = 24, 14
	demoRobots, demoShelves = 12, 60
	demoSpeed               = 7
	demoPoll                = 100 * time.Millisecond
)

// demo holds the flags of crest demo.
type demo struct {
	node              nodeSettings
	keepOpen, picking bool
}

func newDemoCommand() *cobra.Command {
	d := demo{node: defaultNodeSettings()}
	d.node.Sim.Speed = demoSpeed
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run a built-in job on a simulated fleet, with the dashboard",
		Long: `Demo runs a whole fleet node on simulated robots, sped up, and prints the address of its dashboard.

By default they rearrange shelves. With --picking they bring shelves to stations along one-way aisles, and charge.
It ends with the job or the shift, after about half a minute, and leaves no file behind.`,
		Example: `  crest demo
  crest demo --picking
  crest demo --keep-open --sim-speed 2`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error { return d.run(cmd) },
	}
	cmd.Flags().BoolVar(&d.keepOpen, "keep-open", false, "go on serving after the job, and take more, until Ctrl-C")
	cmd.Flags().BoolVar(&d.picking, "picking", false, "run a shift on a picking site, with stations, chargers and batteries")
	settings.Bind(cmd.Flags(), settings.Group{
		settings.Seed(&d.node.Fleet.Seed),
		settings.Text("listen", "HOST:PORT for the dashboard, or none; if the default is taken, a free port is used", &d.node.HTTP.Listen),
		settings.Float("sim-speed", "how many times faster than real time the robots run", &d.node.Sim.Speed, 0.01, 1000),
	})
	return cmd
}

// site returns the built-in site, and what its robots are doing in words.
func (d *demo) site() (site *warehouse.Scenario, doing string, err error) {
	if d.picking {
		d.node.Sim.Batteries = pickingBatteries()
		site, err = picksite.Demo(d.node.Fleet.Seed)
		return site, "bringing shelves to stations", err
	}
	site, err = layout.Fill(warehouse.NewFloor(demoWidth, demoHeight), demoRobots, demoShelves, d.node.Fleet.Seed)
	return site, fmt.Sprintf("rearranging %d shelves", demoShelves), err
}

func (d demo) run(cmd *cobra.Command) error {
	scenario, doing, err := d.site()
	if err != nil {
		return err
	}
	addresses := []string{d.node.HTTP.Listen}
	if d.node.HTTP.Listen == settings.DefaultAddress && !cmd.Flags().Changed("listen") {
		addresses = append(addresses, "127.0.0.1:0", settings.Off)
	}
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	for _, d.node.HTTP.Listen = range addresses {
		err = runSimulated(cmd.Context(), scenario, "demo", d.node, log, func(ctx context.Context, n *fleetNode) error {
			cmd.PrintErrf("%d simulated robots are %s, at %g x real time.\n", len(scenario.Robots), doing, d.node.Sim.Speed)
			if n.URL != "" {
				cmd.PrintErrln("Watch them at", n.URL)
			}
			if d.picking {
				return d.pick(ctx, cmd, n, scenario)
			}
			return d.watch(ctx, cmd, n)
		})
		if refused := (*net.OpError)(nil); !errors.As(err, &refused) || refused.Op != "listen" {
			break
		}
	}
	return err
}

// watch follows the job to its end.
func (d demo) watch(ctx context.Context, cmd *cobra.Command, n *fleetNode) error {
	job, view, err := followFirstJob(ctx, cmd, n)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "job %s: %d robots delivered %d of %d shelves in %.0f simulated seconds, with %d lifts\n",
		job.State, len(view.Robots), job.Delivered, job.Total, n.Service.Now().Seconds(), view.Totals.Lifts)
	switch {
	case err != nil:
		return err
	case d.keepOpen:
		cmd.PrintErrln("Still serving. Try crest status or crest job; Ctrl-C ends it.")
		<-ctx.Done()
	case job.State == fleet.JobBlocked:
		return fmt.Errorf("shelf %s is blocked: %s", job.Blocked[0].Shelf, job.Blocked[0].Reason)
	}
	return nil
}

func followFirstJob(ctx context.Context, cmd *cobra.Command, n *fleetNode) (fleet.JobView, *fleet.View, error) {
	bar := newProgress(cmd.ErrOrStderr())
	defer bar.clear()
	for {
		if !wait.For(ctx, demoPoll) {
			return fleet.JobView{}, nil, ctx.Err()
		}
		view, err := n.Service.View(ctx)
		if err != nil {
			return fleet.JobView{}, nil, errors.Join(ctx.Err(), err)
		}
		job := view.Jobs[0]
		if job.State != fleet.JobRunning {
			return job, view, nil
		}
		bar.show("delivering", job.Delivered, job.Total)
	}
}
