package gateway

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"crest/node/internal/document"
	"crest/node/internal/settings"
	"crest/node/internal/vda5050"
)

// readKindFile reads a settings file, of which only the key vda5050 counts.
func readKindFile(decoder document.Decoder, path string) (vda5050.Kind, error) {
	root, err := decoder.Read(path)
	if err != nil {
		return vda5050.Kind{}, err
	}
	if !root.Has("vda5050") {
		return vda5050.Kind{}, root.Errorf("this describes no kind of vehicle, as it has no key vda5050")
	}
	root.Items = slices.DeleteFunc(root.Items, func(item document.Node) bool {
		key := document.Fold(item.Key)
		if key == "version" || key == "vda5050" {
			return false
		}
		decoder.Warnf(item.Place, "%.60q is ignored: a kind's settings go under vda5050, and any others count only in the file of --config", item.Key)
		return true
	})
	fields, err := root.Fields("a kind's file", "version", "vda5050")
	if err == nil {
		err = fields["version"].CheckVersion(settings.FileVersion)
	}
	if err != nil {
		return vda5050.Kind{}, err
	}
	return readKind(fields["vda5050"])
}

// readKind lays a map of settings over the default kind.
func readKind(node document.Node) (vda5050.Kind, error) {
	kind := vda5050.DefaultKind()
	readers := kindReaders(&kind)
	if _, err := node.Fields("a kind of vehicle", slices.Sorted(maps.Keys(readers))...); err != nil {
		return kind, err
	}
	var faults document.Faults
	for _, item := range node.Items {
		faults.Add(item.Place, readers[document.Fold(item.Key)](item))
	}
	if err := faults.Err(); err != nil {
		return kind, err
	}
	var bad *vda5050.SettingError
	if errors.As(kind.Check(), &bad) {
		return kind, descend(node, strings.Split(bad.Key, ".")).Errorf("%v", bad)
	}
	return kind, nil
}

// descend follows keys as far as the file has them.
func descend(node document.Node, keys []string) document.Node {
	for _, key := range keys {
		if at := slices.IndexFunc(node.Items, func(item document.Node) bool { return document.Fold(item.Key) == document.Fold(key) }); at >= 0 {
			node = node.Items[at]
		}
	}
	return node
}

func kindReaders(k *vda5050.Kind) map[string]func(document.Node) error {
	return map[string]func(document.Node) error{
		"prefix":            plain(settings.Text("", "", &k.Prefix)),
		"protocol_version":  plain(settings.Text("", "", &k.Version)),
		"map_id":            plain(settings.Text("", "", &k.MapID)),
		"loads":             plain(settings.Choice("", "", &k.Loads, vda5050.LoadsReported, vda5050.LoadsOmittedWhenEmpty, vda5050.LoadsIgnored)),
		"lift_on":           plain(settings.Choice("", "", &k.LiftOn, vda5050.ExtraNode, vda5050.OwnOrder)),
		"turns_with_shelf":  plain(settings.Bool("", "", &k.TurnsWithShelf)),
		"older_keys":        plain(settings.Bool("", "", &k.OlderKeys)),
		"ask_for_factsheet": plain(settings.Bool("", "", &k.AskForFactsheet)),
		"lists_requests":    plain(settings.Bool("", "", &k.ListsRequests)),
		"echo_timeout":      plain(settings.Duration("", "", &k.EchoTimeout, 0)),
		"poll_after":        plain(settings.Duration("", "", &k.PollAfter, 0)),
		"pick":              action(&k.Pick),
		"drop":              action(&k.Drop),
		"start_charging":    action(&k.StartCharging),
		"stop_charging":     action(&k.StopCharging),
	}
}

// plain reads one value as a setting of that type would.
func plain(setting settings.Setting) func(document.Node) error {
	return func(node document.Node) error {
		if node.Kind != document.Scalar {
			return node.Mismatch("a plain value")
		}
		if err := setting.Set(node.Text); err != nil {
			return node.Errorf("invalid value %.60q for %s: %v", node.Text, node.Key, err)
		}
		return nil
	}
}

// action reads an action. Parameters that are given replace all of the default's.
func action(a *vda5050.ActionSettings) func(document.Node) error {
	return func(node document.Node) (err error) {
		fields, err := node.Fields(node.Key, "type", "parameters")
		if err == nil && node.Has("type") {
			err = plain(settings.Text("", "", &a.Type))(fields["type"])
		}
		if err == nil && node.Has("parameters") {
			a.Parameters, err = readParameters(fields["parameters"])
		}
		return err
	}
}

func readParameters(node document.Node) (map[string]any, error) {
	if node.Kind != document.Map {
		return nil, node.Mismatch("a map such as {stationType: floor}, or {} for none")
	}
	parameters := map[string]any{}
	for _, item := range node.Items {
		if _, twice := parameters[item.Key]; twice {
			return nil, item.Errorf("duplicate key %q", item.Key)
		}
		if item.Kind != document.Scalar {
			return nil, item.Mismatch(`a text, a number, true or false; put "` + vda5050.ShelfPlaceholder + `" in quotes`)
		}
		value, err := parameterValue(item)
		if err != nil {
			return nil, err
		}
		parameters[item.Key] = value
	}
	return parameters, nil
}

// parameterValue keeps a value's type, which vehicles are strict about.
func parameterValue(node document.Node) (any, error) {
	if node.IsString {
		return node.Text, nil
	}
	if whole, err := strconv.ParseInt(node.Text, 10, 64); err == nil && json.Valid([]byte(node.Text)) {
		return whole, nil
	}
	var value any
	if json.Unmarshal([]byte(strings.ToLower(node.Text)), &value) != nil {
		return nil, node.Errorf("%s is %.60s, which may be meant as text or as a number; put it in quotes, or write it as JSON would", node.Key, node.Text)
	}
	return value, nil
}
