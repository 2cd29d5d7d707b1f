package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/picks"
	"crest/node/internal/service"
	"crest/node/internal/wait"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// The shift takes about 40 s at demoSpeed. On a machine that cannot keep up, it is cut short.
const (
	pickingShift, pickingDwell  = 280 * time.Second, 4 * time.Second
	pickingPoll, pickingLongest = 20 * time.Millisecond, 50 * time.Second
)

// pickingBatteries are far smaller than real ones, so that robots charge within the shift.
func pickingBatteries() sim.Batteries {
	return sim.Batteries{Life: 12 * time.Minute, ChargeTime: 2 * time.Minute}
}

// pick plays the warehouse system and its pickers for one shift, or with --keep-open until ctx ends.
func (d demo) pick(ctx context.Context, cmd *cobra.Command, n *fleetNode, site *warehouse.Scenario) error {
	shift, err := picks.New(site, picks.Options{Dwell: pickingDwell}, d.node.Fleet.Seed)
	if err != nil {
		return err
	}
	bar, started := newProgress(cmd.ErrOrStderr()), time.Now()
	err = pickUntil(ctx, shift, n.Service, func(now time.Duration) bool {
		bar.show("picking", int(now.Seconds()), int(pickingShift.Seconds()))
		return now >= pickingShift || time.Since(started) >= pickingLongest
	})
	if bar.clear(); err != nil {
		return err
	}
	view, err := n.Service.View(ctx)
	if err != nil {
		return errors.Join(ctx.Err(), err)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "shift done: %d robots made %d visits to %d stations in %.0f simulated seconds; charges begun: %d\n",
		len(view.Robots), view.Totals.Visits, len(view.Stations), n.Service.Now().Seconds(), view.Totals.Charges)
	if err != nil || !d.keepOpen {
		return err
	}
	cmd.PrintErrln("Still picking. Try crest status or crest station; Ctrl-C ends it.")
	if err := pickUntil(ctx, shift, n.Service, func(time.Duration) bool { return false }); ctx.Err() == nil {
		return err
	}
	return nil
}

func pickUntil(ctx context.Context, shift *picks.Shift, node *service.Service, ended func(now time.Duration) bool) error {
	for !ended(node.Now()) {
		// A refusal follows from what a person did at the dashboard, such as deleting a shelf. The shift goes on.
		var refusal *fleet.Refusal
		if _, err := shift.Step(pickedNode{ctx, node}, node.Now()); err != nil && !errors.As(err, &refusal) {
			return errors.Join(ctx.Err(), err)
		}
		if !wait.For(ctx, pickingPoll) {
			return ctx.Err()
		}
	}
	return nil
}

// pickedNode is a running node as a shift sees it. A question fails only while the node stops, and then has no answer.
type pickedNode struct {
	ctx  context.Context
	node *service.Service
}

func (p pickedNode) Submit(request fleet.JobRequest) (id uint64, repeated bool, err error) {
	job, repeated, err := p.node.Submit(p.ctx, request)
	return job.ID, repeated, err
}

func (p pickedNode) Release(station string, release fleet.Release) (repeated bool, err error) {
	return p.node.Release(p.ctx, station, release)
}

func (p pickedNode) Stations() []fleet.StationView {
	stations, _ := p.node.Stations(p.ctx)
	return stations
}

// Job reads the shared view, as a question for each job would cost a turn of the loop.
func (p pickedNode) Job(id uint64) (fleet.JobView, bool) {
	if view, err := p.node.View(p.ctx); err == nil {
		if i := slices.IndexFunc(view.Jobs, func(job fleet.JobView) bool { return job.ID == id }); i >= 0 {
			return view.Jobs[i], true
		}
	}
	return fleet.JobView{}, false
}
