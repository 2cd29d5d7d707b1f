package settings

import "crest/node/sim"

// DefaultAddress is where a node listens, and where its clients look for it.
const DefaultAddress = "127.0.0.1:8080"

// Off is the value of listen or store that does without.
const Off = "none"

// HTTPConfig says how a node serves the API, the dashboard and its metrics.
type HTTPConfig struct {
	Listen, TokenFile, CertificateFile, KeyFile, AllowedHosts string
}

// HTTP is the settings of a node's server. The token itself is no setting, as flags and ROS parameters are public.
func HTTP(config *HTTPConfig) Group {
	return Group{
		Text("listen", "HOST:PORT for the dashboard, the API and /metrics, or none; beyond loopback it needs a token", &config.Listen),
		TokenFile(&config.TokenFile),
		Text("tls-cert", "PEM certificate with which to serve HTTPS", &config.CertificateFile),
		Text("tls-key", "PEM key of that certificate", &config.KeyFile),
		Text("allowed-hosts", "comma-separated host names under which clients reach the node", &config.AllowedHosts),
	}
}

// TokenFile is the setting that a node shares with its clients.
func TokenFile(path *string) Setting {
	return Text("token-file", "file that holds one token of the API, which a node takes as an admin's; without it, $CREST_TOKEN", path)
}

// StoreConfig says where a node keeps its state.
type StoreConfig struct {
	Path  string
	Fresh bool
	// AcceptFrame is a person's word for a changed pitch or origin.
	AcceptFrame bool
}

// AcceptFrameHelp explains the flag that crest run and crest check share.
const AcceptFrameHelp = "robots and shelves stand on their cells as the scenario's changed pitch or origin places those"

// Store is the settings of a node's store.
func Store(config *StoreConfig) Group {
	return Group{
		Text("store", "file that keeps jobs and positions across restarts, etcd://HOST:PORT[,HOST:PORT]/PREFIX, or none "+
			"(default: one for each scenario in ~/.local/state/crest; none with --sim)", &config.Path),
		Bool("fresh", "set the old store aside, and start with everything where the scenario puts it", &config.Fresh),
		Bool("accept-frame", AcceptFrameHelp, &config.AcceptFrame),
	}
}

// SimConfig says whether and how a node runs simulated robots.
type SimConfig struct {
	Enabled   bool
	Speed     float64
	Faults    sim.Faults
	Base      sim.Base
	Batteries sim.Batteries
}

// Sim is the settings of a node's own simulated robots.
func Sim(config *SimConfig) Group {
	return Group{
		Bool("sim", "run on simulated robots, with no ROS", &config.Enabled),
		Float("sim-speed", "how many times faster than real time the simulated robots run", &config.Speed, 0.01, 1000),
		Custom("sim-faults", "what goes wrong with the simulated robots: none, delays or storm", KindText, &config.Faults, sim.ParseFaults),
		Base(&config.Base),
	}
}

// Base is the grade of the simulated robots' hardware.
func Base(base *sim.Base) Setting {
	return Choice("base", "the simulated robots' hardware: ideal, typical or poor", base, sim.Ideal, sim.Typical, sim.Poor)
}
