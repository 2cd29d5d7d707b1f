package cli

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/internal/realtime"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/node/internal/sites"
	"crest/node/internal/webhook"
	"crest/node/sim"
	"crest/node/web"
	"crest/planner/warehouse"
)

// nodeSettings is all that a fleet node needs besides its scenario and its transport.
type nodeSettings struct {
	Fleet    fleet.Config
	HTTP     settings.HTTPConfig
	Store    settings.StoreConfig
	Sim      settings.SimConfig
	Webhooks webhook.Settings
	Vehicles vehicleSettings
	// Encoding is that of uploaded files.
	Encoding string
	// Trace, if set, is the file for the true positions of simulated robots.
	Trace string
}

func defaultNodeSettings() nodeSettings {
	return nodeSettings{
		Fleet:    fleet.DefaultConfig(),
		Webhooks: webhook.DefaultSettings(),
		Vehicles: defaultVehicleSettings(),
		HTTP:     settings.HTTPConfig{Listen: settings.DefaultAddress},
		Sim:      settings.SimConfig{Speed: 1, Faults: sim.NoFaults, Base: sim.Ideal},
	}
}

func (s *nodeSettings) groups() []settings.Group {
	return []settings.Group{
		settings.Fleet(&s.Fleet), settings.HTTP(&s.HTTP), settings.Store(&s.Store), settings.Webhooks(&s.Webhooks),
		settings.Sim(&s.Sim), settings.Batteries(&s.Sim.Batteries), s.Vehicles.group(),
	}
}

// fleetNode is a service with its store and its HTTP server.
type fleetNode struct {
	Service *service.Service
	// URL is the dashboard's address, or empty if there is no server.
	URL string

	log      *slog.Logger
	server   *web.Server
	store    *nodeStore
	vehicles *vehicleLink
	// simulated is nil unless the node runs its own robots.
	simulated *realtime.Fleet
}

// openNode binds the address, opens the store and builds the service. now may be nil for the wall clock.
func openNode(scenario *warehouse.Scenario, scenarioPath string, s nodeSettings, now func() time.Duration, log *slog.Logger) (*fleetNode, error) {
	n := &fleetNode{log: log}
	if err := n.open(scenario, scenarioPath, s, now); err != nil {
		n.close()
		return nil, err
	}
	return n, nil
}

// open binds the address first, so that a node that cannot start leaves the store alone.
func (n *fleetNode) open(scenario *warehouse.Scenario, scenarioPath string, s nodeSettings, now func() time.Duration) (err error) {
	webhooks, err := s.Webhooks.Resolve()
	if err != nil {
		return err
	}
	if n.vehicles, err = openVehicles(scenario, s, n.log); err != nil {
		return err
	}
	if err := n.listen(scenarioPath, s); err != nil {
		return err
	}
	if s.Sim.Enabled {
		// Simulated robots must never write to the store that the real ones of this scenario use.
		s.Store.Path = cmp.Or(s.Store.Path, settings.Off)
	}
	config := service.Config{Scenario: scenario, Fleet: s.Fleet, Now: now, Log: n.log, Webhooks: webhooks, Admit: n.vehicles.admit}
	if s.Store.Path != settings.Off {
		if n.store, err = openNodeStore(scenario, scenarioPath, s, n.log); err != nil {
			return err
		}
		config.Store, config.Fleet.CheckOrigin = n.store, !s.Store.Fresh
	}
	if s.Sim.Enabled {
		n.simulated = realtime.New(n.simulate(scenario, s))
		config.Now, config.Hands = n.simulated.Now, n.simulated
	}
	service.ReserveThreads()
	n.Service, err = service.New(config)
	return err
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

func (n *fleetNode) listen(scenarioPath string, s nodeSettings) error {
	if s.HTTP.Listen == settings.Off {
		return nil
	}
	token, err := readToken(s.HTTP.TokenFile)
	if err != nil {
		return err
	}
	n.server, err = web.Listen(web.Config{
		Address: s.HTTP.Listen, Token: token, CertificateFile: s.HTTP.CertificateFile, KeyFile: s.HTTP.KeyFile,
		AllowedHosts: strings.Fields(strings.ReplaceAll(s.HTTP.AllowedHosts, ",", " ")),
		Site:         siteName(scenarioPath), Encoding: s.Encoding, Log: n.log,
	})
	if err == nil {
		n.URL = n.server.URL()
	}
	return err
}

func siteName(scenarioPath string) string {
	return strings.TrimSuffix(filepath.Base(scenarioPath), filepath.Ext(scenarioPath))
}

// readToken returns the token in the file, or else that of the environment, which may be empty.
func readToken(path string) (string, error) {
	if path == "" {
		return strings.TrimSpace(os.Getenv("CREST_TOKEN")), nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return "", usageError("cannot read the token: %v", err)
	}
	token := strings.TrimSpace(strings.TrimPrefix(string(data), "\uFEFF"))
	if token == "" {
		return "", usageError("the token file %s is empty", path)
	}
	return token, nil
}

func (n *fleetNode) resumed() bool { return n.store != nil && n.store.saved != nil }

// run coordinates the fleet and serves HTTP until ctx ends, or until the server fails.
func (n *fleetNode) run(ctx context.Context, publish func([]fleet.Dispatch)) error {
	ctx, stop := context.WithCancel(ctx)
	var others sync.WaitGroup
	var serveErr error
	if n.server != nil {
		n.log.Info("dashboard, API and metrics at " + n.URL)
		others.Go(func() {
			defer stop()
			serveErr = n.server.Serve(ctx, n.Service)
		})
	}
	if n.resumed() {
		others.Go(func() { n.store.remindWhileUnready(ctx, n.Service, n.log) })
	}
	err := n.vehicles.run(ctx, n.Service, publish, leadership{})
	stop()
	others.Wait()
	return errors.Join(err, serveErr)
}

func (n *fleetNode) close() {
	if n.server != nil {
		n.server.Close()
	}
	if n.store != nil {
		if err := n.store.Close(); err != nil {
			n.log.Error(err.Error())
		}
	}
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
	endTrace, err := n.trace(s.Trace, scenarioPath, s.Store.Path)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	var others sync.WaitGroup
	var violation, untilErr error
	others.Go(func() {
		n.simulated.Run(ctx, s.Sim.Speed, n.Service, func(err error) {
			log.Error(service.Printable(err.Error()))
			violation = cmp.Or(violation, err)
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
	return errors.Join(err, violation, untilErr, endTrace())
}
