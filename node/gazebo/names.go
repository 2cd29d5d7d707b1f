package gazebo

import (
	"fmt"
	"strings"
	"unicode"

	"crest/node/internal/rosname"
)

// The prefixes keep robots and shelves apart from each other, and from the names that SDF reserves.

// unitModel is the name of a robot's model. Gazebo makes topics of it, so it is built on the ROS namespace.
func unitModel(robot string) string { return "unit_" + rosname.Namespace(robot) }

// unitTopic is one of a robot's topics on Gazebo's side of the bridge.
func unitTopic(robot, topic string) string { return "/model/" + unitModel(robot) + "/" + topic }

// shelfModel is the name of a shelf's model, ready to stand in an XML attribute.
//
// XML escaping would not be enough: "::" is SDF's scope operator, and Gazebo writes names back into XML unescaped.
// So punctuation is percent-encoded. The result is ASCII because the gz command first runs the file through
// Ruby's template engine, in the user's locale.
func shelfModel(shelf string) string {
	var name strings.Builder
	name.WriteString("shelf_")
	for _, r := range shelf {
		plain := unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_.", r)
		switch {
		case plain && r <= unicode.MaxASCII:
			name.WriteRune(r)
		case plain:
			fmt.Fprintf(&name, "&#%d;", r)
		default:
			for _, b := range []byte(string(r)) {
				fmt.Fprintf(&name, "%%%02X", b)
			}
		}
	}
	return name.String()
}
