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
	"crest/node/internal/document"
	"crest/node/internal/etcdstore"
	"crest/node/internal/history"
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
	Access   settings.AccessConfig
	Store    settings.StoreConfig
	History  history.Limits
	Sim      settings.SimConfig
	Webhooks webhook.Settings
	Vehicles vehicleSettings
	Election electionSettings
	// Encoding is that of uploaded files.
	Encoding string
	// Trace, if set, is the file for the true positions of simulated robots.
	Trace string
}

func defaultNodeSettings() nodeSettings {
	return nodeSettings{
		Fleet:    fleet.DefaultConfig(),
		History:  history.DefaultLimits(),
		Webhooks: webhook.DefaultSettings(),
		Vehicles: defaultVehicleSettings(),
		Election: electionSettings{Etcd: etcdstore.DefaultConfig()},
		HTTP:     settings.HTTPConfig{Listen: settings.DefaultAddress},
		Access:   settings.DefaultAccess(),
		Sim:      settings.SimConfig{Speed: 1, Faults: sim.NoFaults, Base: sim.Ideal},
	}
}

func (s *nodeSettings) groups() []settings.Group {
	return []settings.Group{
		settings.Fleet(&s.Fleet), settings.HTTP(&s.HTTP), settings.Access(&s.Access), settings.Store(&s.Store), settings.Webhooks(&s.Webhooks),
		settings.Sim(&s.Sim), settings.Batteries(&s.Sim.Batteries), s.Vehicles.group(), settings.History(&s.History),
	}
}

// host is the part of a node that lasts as long as its process.
type host struct {
	// URL is the dashboard's address, or empty if there is no server.
	URL string

	scenarioPath string
	settings     nodeSettings
	log          *slog.Logger
	server       *web.Server
	webhooks     webhook.Config
	vehicles     *vehicleLink
	// contact is the first on the simulated floor.
	contact error
}

// openHost checks the settings and binds the address. That comes first, so that a node that cannot start leaves the store alone.
func openHost(scenario *warehouse.Scenario, scenarioPath string, s nodeSettings, log *slog.Logger) (_ *host, err error) {
	h := &host{scenarioPath: scenarioPath, settings: s, log: log}
	if h.webhooks, err = s.Webhooks.Resolve(); err != nil {
		return nil, err
	}
	if h.vehicles, err = openVehicles(scenario, s, log); err != nil {
		return nil, err
	}
	return h, h.listen()
}

func (h *host) close() {
	if h.server != nil {
		h.server.Close()
	}
}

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

func (h *host) announce() { h.log.Info("dashboard, API and metrics at " + h.URL) }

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

func (h *host) listen() error {
	s := h.settings
	if s.HTTP.Listen == settings.Off {
		return nil
	}
	token, err := readToken(s.HTTP.TokenFile)
	if err != nil {
		return err
	}
	ways, err := resolveAccess(s.Access)
	if err != nil {
		return err
	}
	h.server, err = web.Listen(web.Config{
		Address: s.HTTP.Listen, Token: token, Access: ways, CertificateFile: s.HTTP.CertificateFile, KeyFile: s.HTTP.KeyFile,
		AllowedHosts: strings.Fields(strings.ReplaceAll(s.HTTP.AllowedHosts, ",", " ")),
		Site:         siteName(h.scenarioPath), Encoding: s.Encoding, Log: h.log,
	})
	if err == nil {
		h.URL = h.server.URL()
	}
	return err
}

func siteName(scenarioPath string) string {
	return strings.TrimSuffix(filepath.Base(scenarioPath), filepath.Ext(scenarioPath))
}

func readToken(path string) (string, error) { return readSecret("token", path, "CREST_TOKEN") }

// readSecret returns the secret in the file, or else that of the environment, which may be empty.
func readSecret(what, path, variable string) (string, error) {
	if path == "" {
		return strings.TrimSpace(os.Getenv(variable)), nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return "", usageError("cannot read the %s: %v", what, err)
	}
	// A redirection in PowerShell writes UTF-16.
	if text, err := (document.Decoder{}).Decode(path, data); err == nil {
		data = text
	}
	secret := strings.TrimSpace(string(data))
	if secret == "" {
		return "", usageError("the %s file %s is empty", what, path)
	}
	return secret, nil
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
