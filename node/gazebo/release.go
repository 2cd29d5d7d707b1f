// Package gazebo turns a scenario into a Gazebo world, and into the ros_gz_bridge configuration that
// connects the world's drive units to ROS. The world uses stock systems only and downloads nothing.
package gazebo

import (
	"fmt"
	"strings"

	"crest/planner/warehouse"
)

// Release is a generation of Gazebo. They differ only in what plugins and messages are called.
type Release string

const (
	// Harmonic is the Gazebo of ROS 2 Jazzy. Later releases use its names.
	Harmonic Release = "harmonic"
	// Fortress is the Gazebo of ROS 2 Humble, which was called Ignition.
	Fortress Release = "fortress"
)

// dialect is how one release spells its names.
type dialect struct {
	// library and class begin a system's file name and its C++ name. message begins a message type.
	library, class, message string
	// window is the element that places a GUI plugin.
	window string
}

func (r Release) dialect() (dialect, error) {
	switch r {
	case Harmonic:
		return dialect{library: "gz-sim-", class: "gz::sim::systems::", message: "gz.msgs.", window: "gz-gui"}, nil
	case Fortress:
		return dialect{
			library: "ignition-gazebo-", class: "ignition::gazebo::systems::", message: "ignition.msgs.", window: "ignition-gui",
		}, nil
	}
	return dialect{}, &warehouse.InputError{
		Reason: fmt.Sprintf("unknown Gazebo release %q; use %s or %s", string(r), Harmonic, Fortress),
	}
}

// plugin returns the attributes that load a stock system, given the words of its name, such as "diff-drive".
func (d dialect) plugin(system string) string {
	var class strings.Builder
	for word := range strings.SplitSeq(system, "-") {
		class.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	return fmt.Sprintf(`filename="%s%s-system" name="%s%s"`, d.library, system, d.class, class.String())
}
