package cli

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/internal/realtime"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

// fleetNode is a service with its store. A node whose store is in etcd has a new one in each term.
type fleetNode struct {
	*host
	Service *service.Service

	site  *warehouse.Scenario
	store *nodeStore
	lead  leadership
	// serve offers the service over HTTP until ctx ends. It is nil if there is no server.
	serve func(context.Context, *service.Service) error
	// simulated is nil unless the node runs its own robots.
	simulated *realtime.Fleet
}

// openNode makes a node that shares its store with no other. now may be nil for the wall clock.
func openNode(scenario *warehouse.Scenario, scenarioPath string, s nodeSettings, now func() time.Duration, log *slog.Logger) (*fleetNode, error) {
	h, err := openHost(scenario, scenarioPath, s, log)
	if err != nil {
		return nil, err
	}
	n := &fleetNode{host: h, site: scenario}
	if h.server != nil {
		n.serve = func(ctx context.Context, node *service.Service) error {
			h.announce()
			return h.server.Serve(ctx, node)
		}
	}
	// Simulated robots must never write to the store that the real ones of this scenario use.
	if s.Store.Path != settings.Off && (s.Store.Path != "" || !s.Sim.Enabled) {
		n.store, err = openNodeStore(scenario, scenarioPath, s, log)
	}
	if err == nil {
		err = n.build(now)
	}
	if err != nil {
		n.close()
		return nil, err
	}
	return n, nil
}

// build makes the service, and the simulated robots if there are any.
func (n *fleetNode) build(now func() time.Duration) (err error) {
	config := service.Config{
		Scenario: n.site, Fleet: n.settings.Fleet, Now: now, Log: n.log, Webhooks: n.webhooks, Admit: n.vehicles.admit, Leading: n.lead.Leading,
	}
	if config.History.Limits = n.settings.History; n.store != nil {
		config.Store, config.Fleet.CheckOrigin = n.store, !n.store.fresh
		config.Tail, config.History.Shared, config.History.Local = n.store, n.store.shared, n.store.local
	}
	if n.settings.Sim.Enabled {
		n.simulated = realtime.New(n.simulate(n.site, n.settings))
		config.Now, config.Hands = n.simulated.Now, n.simulated
	}
	service.ReserveThreads()
	n.Service, err = service.New(config)
	return err
}

func (n *fleetNode) resumed() bool { return n.store != nil && n.store.saved != nil }

// run coordinates the fleet and serves HTTP until ctx ends, or until the server fails.
func (n *fleetNode) run(ctx context.Context, publish func([]fleet.Dispatch)) error {
	ctx, stop := context.WithCancel(ctx)
	var others sync.WaitGroup
	var serveErr error
	if n.serve != nil {
		others.Go(func() {
			defer stop()
			serveErr = n.serve(ctx, n.Service)
		})
	}
	if n.resumed() {
		others.Go(func() { n.store.remindWhileUnready(ctx, n.Service, n.log) })
	}
	err := n.vehicles.run(ctx, n.Service, publish, n.lead)
	stop()
	others.Wait()
	return errors.Join(err, serveErr)
}

func (n *fleetNode) close() {
	n.host.close()
	if n.store != nil {
		if err := n.store.Close(); err != nil {
			n.log.Error(err.Error())
		}
	}
}
