package cli

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/etcdstore"
	"crest/node/internal/history"
	"crest/node/internal/settings"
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

func (h *host) announce() { h.log.Info("dashboard, API and metrics at " + h.URL) }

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
