package cli

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"sync"

	"crest/node/internal/service"
	"crest/node/internal/sites"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// runSimulated runs a whole node on simulated robots, until ctx ends or until returns. until may be nil.
// Contact on the simulated floor is logged at once, and is the error when the run ends.
func runSimulated(
	ctx context.Context, scenario *warehouse.Scenario, scenarioPath string, s nodeSettings, log *slog.Logger,
	until func(context.Context, *fleetNode) error,
) error {
	s.Sim.Enabled = true
	n, err := openNode(scenario, scenarioPath, s, nil, log)
	if err != nil {
		return err
	}
	defer n.close()
	err = n.runSimulated(ctx, until)
	return errors.Join(err, n.contact)
}

func (n *fleetNode) runSimulated(ctx context.Context, until func(context.Context, *fleetNode) error) error {
	s := n.settings
	endTrace, err := n.trace(s.Trace, n.scenarioPath, s.Store.Path)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	var others sync.WaitGroup
	var untilErr error
	others.Go(func() {
		n.simulated.Run(ctx, s.Sim.Speed, n.Service, func(err error) {
			n.log.Error(service.Printable(err.Error()))
			n.contact = cmp.Or(n.contact, err)
		})
	})
	if until != nil {
		others.Go(func() {
			defer stop()
			untilErr = until(ctx, n)
		})
	}
	err = n.run(ctx, n.simulated.Publish)
	stop()
	others.Wait()
	return errors.Join(err, untilErr, endTrace())
}

// simulate puts robots and shelves where the store has them, or else where the scenario does.
func (n *fleetNode) simulate(scenario *warehouse.Scenario, s nodeSettings) *sim.Fleet {
	if n.resumed() {
		scenario = sites.Contents{Site: scenario, State: n.store.saved}.Standing()
	}
	robots := sim.NewFleetOn(s.Sim.Base, scenario, s.Fleet, s.Sim.Faults)
	if robots.UseBatteries(s.Sim.Batteries); n.resumed() {
		robots.Arrange(n.store.saved)
	}
	return robots
}

// trace writes straight to the file, so that a run that is killed leaves all but its last moments.
func (n *fleetNode) trace(path string, inputs ...string) (end func() error, err error) {
	if path == "" {
		return func() error { return nil }, nil
	}
	if err := checkIsNoInput(path, inputs); err != nil {
		return nil, err
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, usageError("cannot write the trace: %v", err)
	}
	flush := n.simulated.Trace(file)
	return func() error { return errors.Join(flush(), file.Close()) }, nil
}
