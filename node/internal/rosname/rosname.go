// Package rosname gives each robot the ROS namespace under which its topics lie.
// A namespace depends on one name alone, so a robot finds its own without knowing the fleet.
package rosname

import (
	"fmt"
	"hash/fnv"
	"strings"
	"unicode"

	"crest/planner/warehouse"
)

// longest leaves room for a fleet's namespace and a topic within the 255 bytes that DDS allows.
const longest = 64

// Namespace returns one legal token of a ROS name, with no slash. A name that is legal already, and starts with
// a letter, stays as it is; "agv-7" becomes "agv_7" and "0001" becomes "robot_0001".
func Namespace(robot string) string {
	token := strings.Join(strings.FieldsFunc(spell(robot), func(r rune) bool { return r == '-' }), "_")
	// A leading underscore is legal, but hides the topics from the ros2 command.
	if token == "" || !unicode.IsLetter(rune(token[0])) {
		token = "robot_" + strings.TrimLeft(token, "_")
	}
	if len(token) > longest {
		sum := fnv.New32a()
		_, _ = sum.Write([]byte(robot))
		token = fmt.Sprintf("%s%08x", token[:longest-8], sum.Sum32())
	}
	return token
}

// spell keeps what ROS allows, writes other scripts as code points, and turns the rest into dashes.
func spell(name string) string {
	var out strings.Builder
	for _, r := range name {
		switch {
		case r > unicode.MaxASCII:
			fmt.Fprintf(&out, "u%04x", r)
		case r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
			out.WriteRune(r)
		default:
			out.WriteByte('-')
		}
	}
	return out.String()
}

// Check refuses a fleet in which two robots would share a namespace, and so obey each other's commands.
func Check(robots []warehouse.Robot) error {
	owners := make(map[string]string, len(robots))
	for _, robot := range robots {
		namespace := Namespace(robot.Name)
		if other, taken := owners[namespace]; taken {
			return &warehouse.InputError{Source: robot.Source, Reason: fmt.Sprintf(
				"robots %q and %q would share the ROS namespace %s; rename one", other, robot.Name, namespace)}
		}
		owners[namespace] = robot.Name
	}
	return nil
}
