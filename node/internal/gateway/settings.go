package gateway

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"crest/node/internal/document"
	"crest/node/internal/settings"
	"crest/node/internal/vda5050"
	"crest/planner/warehouse"
)

// Settings is what a user says about the broker and the kinds of vehicle. The zero value has no broker.
type Settings struct {
	broker brokerSettings
	// kinds has the source of each by its name, and of the default under "".
	kinds map[string]kindSource
}

// kindSource is a kind's own file or, with no path, a part of the --config file.
type kindSource struct {
	path string
	node document.Node
}

// HasBroker reports whether one was named.
func (s *Settings) HasBroker() bool { return s.broker.url != "" }

// HasKinds reports whether any was described.
func (s *Settings) HasKinds() bool { return len(s.kinds) > 0 }

// Files lists those that the settings name, some as "".
func (s *Settings) Files() []string {
	files := []string{s.broker.passwordFile, s.broker.authorities, s.broker.certificate, s.broker.key}
	for _, source := range s.kinds {
		files = append(files, source.path)
	}
	return files
}

// BrokerGroup is the broker's settings. The password itself is none, as flags and ROS parameters are public.
func (s *Settings) BrokerGroup() settings.Group {
	return settings.Group{
		{
			Name: "mqtt", Kind: settings.KindText, Help: "the broker of the VDA 5050 vehicles, as mqtt://HOST:PORT or mqtts://HOST:PORT",
			// A URL may have a password by mistake. So no bad one is shown, or refused here, where the error would quote it.
			Get: func() string {
				if _, err := parseURL(s.broker.url); err != nil {
					return ""
				}
				return s.broker.url
			},
			Set: func(text string) error {
				s.broker.url = strings.TrimSpace(text)
				return nil
			},
		},
		settings.Text("mqtt-user", "the node's user name at the broker", &s.broker.user),
		settings.Text("mqtt-password-file", "file that holds that user's password; without it, $"+passwordVariable, &s.broker.passwordFile),
		settings.Text("mqtt-ca", "PEM file of the authorities that may sign the broker's certificate (default: the system's)", &s.broker.authorities),
		settings.Text("mqtt-cert", "PEM certificate that the node shows to the broker", &s.broker.certificate),
		settings.Text("mqtt-key", "PEM key of that certificate", &s.broker.key),
		settings.Text("mqtt-client-id", "client ID, for a broker that demands a certain one; only the nodes of one store may share it", &s.broker.clientID),
	}
}

// KindGroup is the settings that describe the kinds.
func (s *Settings) KindGroup() settings.Group {
	return settings.Group{
		{
			Name: "vda5050", Kind: settings.KindText, Help: "file that describes the default kind of vehicle; such a file also serves as --config",
			Get:     func() string { return s.kinds[""].path },
			Set:     func(path string) error { s.setKind("", kindSource{path: strings.TrimSpace(path)}); return nil },
			Section: func(node document.Node) error { return s.takeKind("", node) },
		},
		{
			Name: "kinds", Kind: settings.KindTable, Help: "further kinds of vehicle, which robots may name: NAME=FILE",
			Get: s.listKinds, Set: s.nameKind, Section: s.takeKinds,
		},
	}
}

func (s *Settings) setKind(name string, source kindSource) {
	if s.kinds == nil {
		s.kinds = map[string]kindSource{}
	}
	if source.path != "" || source.node.Kind == document.Map {
		s.kinds[document.Name(name)] = source
	}
}

func (s *Settings) listKinds() string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(s.kinds)) {
		if name != "" {
			pairs = append(pairs, name+"="+s.kinds[name].path)
		}
	}
	return strings.Join(pairs, " ")
}

func (s *Settings) nameKind(entry string) error {
	name, path, _ := strings.Cut(entry, "=")
	if name == "" || path == "" {
		return errors.New("use NAME=FILE")
	}
	s.setKind(name, kindSource{path: path})
	return nil
}

// takeKind takes a kind's settings, or the name of its file relative to the one that names it.
func (s *Settings) takeKind(name string, node document.Node) (err error) {
	source := kindSource{node: node}
	if node.Kind == document.Scalar {
		source.path, err = node.Path()
	} else if node.Kind != document.Map {
		err = node.Mismatch("the settings of a kind of vehicle, or the name of their file")
	}
	s.setKind(name, source)
	return err
}

func (s *Settings) takeKinds(node document.Node) error {
	if node.Kind != document.Map && node.Kind != document.Null {
		return node.Mismatch("a map from the names of kinds to their files")
	}
	for _, item := range node.Items {
		if _, twice := s.kinds[document.Name(item.Key)]; twice || item.Key == "" {
			return item.Errorf("the kind %q needs a name of its own", item.Key)
		}
		if err := s.takeKind(item.Key, item); err != nil {
			return err
		}
	}
	return nil
}

// Kinds has each kind by its name, and the default under "".
type Kinds map[string]vda5050.Kind

// Kinds reads and checks the kinds' files.
func (s *Settings) Kinds(decoder document.Decoder) (Kinds, error) {
	kinds := Kinds{"": vda5050.DefaultKind()}
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(s.kinds)) {
		var err error
		if source := s.kinds[name]; source.path != "" {
			kinds[name], err = readKindFile(decoder, source.path)
		} else {
			kinds[name], err = readKind(source.node)
		}
		faults = append(faults, err)
	}
	return kinds, errors.Join(faults...)
}

// Of returns a vehicle's ID and kind. Its address must have passed warehouse.CheckVehicle.
func (k Kinds) Of(vehicle warehouse.Vehicle) (vda5050.ID, vda5050.Kind, error) {
	manufacturer, serial, _ := strings.Cut(vehicle.VDA5050, "/")
	kind, known := k[document.Name(vehicle.Kind)]
	if !known {
		hint := document.NewSpeller(slices.Sorted(maps.Keys(k))[1:]).Hint(vehicle.Kind)
		return vda5050.ID{}, kind, fmt.Errorf("no --kinds NAME=FILE describes the kind %q%s", vehicle.Kind, hint)
	}
	return vda5050.ID{Manufacturer: manufacturer, Serial: serial}, kind, nil
}
