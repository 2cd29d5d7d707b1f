//go:build ros2

package ros

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

// applyOverrides applies the parameters that are meant for this node. Later sections beat earlier ones, as in rclcpp.
func (n *Node) applyOverrides(flags *pflag.FlagSet, others []settings.Setting) error {
	overrides, err := n.rcl.Overrides()
	if err != nil {
		return err
	}
	for _, override := range overrides {
		if !selects(override.Nodes, n.rcl.Name()) {
			continue
		}
		err := settings.Apply(flags, override.Name, asText(override.Value), "ROS parameter")
		switch {
		case !errors.Is(err, settings.ErrUnknown):
			if err != nil {
				return err
			}
		case belongsElsewhere(override.Name, others):
		case strings.Contains(override.Nodes, "*"):
			n.Log.Warn("ignoring an unknown parameter", "name", override.Name)
		default:
			return &warehouse.InputError{Source: "ROS parameters of " + override.Nodes, Reason: err.Error()}
		}
	}
	return nil
}

// selects reports whether a section of a parameter file is for a node: * is one part of a name, and ** any number.
func selects(pattern, node string) bool {
	quoted := regexp.QuoteMeta("/" + strings.TrimPrefix(pattern, "/"))
	expression := strings.NewReplacer(`/\*\*`, `(/\w+)*`, `/\*`, `/\w+`).Replace(quoted)
	matched, err := regexp.MatchString("^"+expression+"$", node)
	return matched && err == nil
}

// belongsElsewhere reports whether a parameter is another command's, or one that rclcpp gives every node.
func belongsElsewhere(name string, others []settings.Setting) bool {
	head, _, _ := strings.Cut(name, ".")
	return head == "qos_overrides" || head == "start_type_description_service" ||
		slices.ContainsFunc(others, func(s settings.Setting) bool { return s.Parameter() == head })
}

// asText writes a parameter's value as a flag would have it.
func asText(value any) string {
	switch value := value.(type) {
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case []any:
		words := make([]string, len(value))
		for i, item := range value {
			words[i] = asText(item)
		}
		return strings.Join(words, ",")
	}
	return fmt.Sprint(value)
}
