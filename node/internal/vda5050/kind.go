package vda5050

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

// ID names a vehicle in its topics and headers.
type ID struct{ Manufacturer, Serial string }

func (id ID) String() string { return id.Manufacturer + "/" + id.Serial }

// The last levels of a vehicle's topics.
const (
	TopicOrder          = "order"
	TopicInstantActions = "instantActions"
	TopicState          = "state"
	TopicVisualization  = "visualization"
	TopicConnection     = "connection"
	TopicFactsheet      = "factsheet"
)

// Loads says how far the list of loads in a vehicle's state can be trusted.
type Loads string

const (
	// LoadsReported is the standard's rule: an empty list means no load, and a missing one that the vehicle does not know.
	LoadsReported Loads = "reported"
	// LoadsOmittedWhenEmpty takes a missing list for an empty one.
	LoadsOmittedWhenEmpty Loads = "omitted_when_empty"
	// LoadsIgnored is for a vehicle that cannot tell. It starts empty, and its actions are believed.
	LoadsIgnored Loads = "ignored"
)

// LiftOn says where in an order a pick or a drop goes.
type LiftOn string

const (
	// ExtraNode repeats the last node, behind an edge of no length.
	ExtraNode LiftOn = "extra_node"
	// OwnOrder sends an order of one node once the vehicle has arrived. It suits one that refuses such an edge.
	OwnOrder LiftOn = "own_order"
)

// ShelfPlaceholder, in the text of a parameter, stands for the shelf's name.
const ShelfPlaceholder = "{shelf}"

// ActionSettings is what a kind of vehicle calls an action, and the parameters that it needs.
type ActionSettings struct {
	Type string `yaml:"type"`
	// Parameters are texts, numbers or booleans.
	Parameters map[string]any `yaml:"parameters"`
}

// Kind is all in which one make of vehicle differs from another.
type Kind struct {
	// Prefix is the start of each topic, before the manufacturer.
	Prefix string `yaml:"prefix"`
	// Version goes into each header.
	Version string `yaml:"protocol_version"`
	// MapID is the vehicles' name for the site's map. If it is empty, that is the name of the map frame.
	MapID string `yaml:"map_id"`
	Loads Loads  `yaml:"loads"`

	LiftOn LiftOn         `yaml:"lift_on"`
	Pick   ActionSettings `yaml:"pick"`
	Drop   ActionSettings `yaml:"drop"`
	// StartCharging with no type is for vehicles whose batteries are not the fleet node's business.
	StartCharging ActionSettings `yaml:"start_charging"`
	StopCharging  ActionSettings `yaml:"stop_charging"`
	// TurnsWithShelf is true for a vehicle with no turntable, whose shelf turns with it.
	TurnsWithShelf bool `yaml:"turns_with_shelf"`

	// OlderKeys repeats instant actions under the names that some readers of 2.0 ask for.
	OlderKeys bool `yaml:"older_keys"`
	// AskForFactsheet sends a factsheetRequest to a vehicle that has published none.
	AskForFactsheet bool `yaml:"ask_for_factsheet"`
	// ListsRequests is true if a stateRequest appears in the state that answers it. That proves that no earlier order is still on its way.
	ListsRequests bool `yaml:"lists_requests"`
	// EchoTimeout is the longest that the vehicle takes to accept or refuse an order.
	EchoTimeout time.Duration `yaml:"echo_timeout"`
	// PollAfter is how long a state or a pose may be awaited before it is asked for.
	PollAfter time.Duration `yaml:"poll_after"`
}

// DefaultKind is a vehicle that keeps to the text of 2.0.
func DefaultKind() Kind {
	lift := func(name string) ActionSettings {
		return ActionSettings{name, map[string]any{"stationType": "floor", "loadType": "shelf", "loadId": ShelfPlaceholder}}
	}
	return Kind{
		Prefix: "uagv/v2", Version: "2.0.0", Loads: LoadsReported, LiftOn: ExtraNode, Pick: lift("pick"), Drop: lift("drop"),
		StartCharging: ActionSettings{Type: "startCharging"}, StopCharging: ActionSettings{Type: "stopCharging"},
		OlderKeys: true, AskForFactsheet: true, ListsRequests: true, EchoTimeout: 2 * time.Second, PollAfter: 1500 * time.Millisecond,
	}
}

// Topic returns a vehicle's topic with this last level.
func (k Kind) Topic(id ID, name string) string { return k.Prefix + "/" + id.String() + "/" + name }

var spokenVersion = regexp.MustCompile(`^2\.[01]\.\d{1,4}$`)

// SettingError is a fault in a kind. Key is that of its file, with a dot between levels.
type SettingError struct{ Key, Reason string }

func (e *SettingError) Error() string { return e.Key + " " + e.Reason }

func badSetting(key, format string, args ...any) error {
	return &SettingError{key, fmt.Sprintf(format, args...)}
}

// Check returns a *SettingError for the first setting that cannot be used.
func (k Kind) Check() error {
	switch {
	case slices.Contains(strings.Split(k.Prefix, "/"), "") || strings.ContainsAny(k.Prefix, "+#\x00") || k.Prefix[0] == '$':
		return badSetting("prefix", "is %q; give the levels before the manufacturer, such as uagv/v2, with no + or #", k.Prefix)
	case !spokenVersion.MatchString(k.Version):
		return badSetting("protocol_version", "is %q; give one of VDA 5050 2.0 or 2.1 in full, such as 2.0.0", k.Version)
	case k.Loads != LoadsReported && k.Loads != LoadsOmittedWhenEmpty && k.Loads != LoadsIgnored:
		return badSetting("loads", "is %q; use %s, %s or %s", k.Loads, LoadsReported, LoadsOmittedWhenEmpty, LoadsIgnored)
	case k.LiftOn != ExtraNode && k.LiftOn != OwnOrder:
		return badSetting("lift_on", "is %q; use %s or %s", k.LiftOn, ExtraNode, OwnOrder)
	case k.EchoTimeout <= 0:
		return badSetting("echo_timeout", "must be a time above zero, such as 2s")
	case k.PollAfter < 100*time.Millisecond:
		return badSetting("poll_after", "must be a time of at least 100ms")
	}
	charges := k.StartCharging.Type != ""
	for _, err := range []error{
		k.Pick.check("pick", true), k.Drop.check("drop", true), k.StartCharging.check("start_charging", false), k.StopCharging.check("stop_charging", charges),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

func (a ActionSettings) check(key string, needed bool) error {
	if needed && a.Type == "" {
		return badSetting(key+".type", "must name the vehicle's action")
	}
	for _, name := range slices.Sorted(maps.Keys(a.Parameters)) {
		switch value := a.Parameters[name].(type) {
		case string, bool, int, int64, uint64:
		case float64:
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return badSetting(key+".parameters."+name, "must be finite")
			}
		default:
			return badSetting(key+".parameters."+name, "must be a text, a number, true or false")
		}
	}
	return nil
}

// action fills in the settings for one use.
func (a ActionSettings) action(id, blocking, shelf string) Action {
	action := Action{Type: a.Type, ID: id, Blocking: blocking, Parameters: []Parameter{}}
	for _, key := range slices.Sorted(maps.Keys(a.Parameters)) {
		value := a.Parameters[key]
		if text, isText := value.(string); isText {
			value = strings.ReplaceAll(text, ShelfPlaceholder, shelf)
		}
		action.Parameters = append(action.Parameters, Parameter{key, value})
	}
	return action
}
