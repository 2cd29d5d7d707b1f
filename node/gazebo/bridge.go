package gazebo

import (
	"bytes"
	"fmt"

	"crest/node/internal/rosname"
	"crest/planner/warehouse"
)

// link is one topic that crosses the bridge.
type link struct{ topic, rosType, gazeboType, direction string }

func unitLinks() []link {
	return []link{
		{"odom", "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"},
		{"joint_states", "sensor_msgs/msg/JointState", "Model", "GZ_TO_ROS"},
		{"cmd_vel", "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"},
		{"lift", "std_msgs/msg/Float64", "Double", "ROS_TO_GZ"},
		{"turntable_vel", "std_msgs/msg/Float64", "Double", "ROS_TO_GZ"},
	}
}

// Bridge returns the ros_gz_bridge configuration for the scenario's World: the clock, and each robot's base topics.
// Those are relative, so they follow the bridge into a namespace.
func Bridge(scenario *warehouse.Scenario, release Release) ([]byte, error) {
	return BridgeWith(Batteries{}, scenario, release)
}

// BridgeWith is Bridge for WorldWith.
func BridgeWith(batteries Batteries, scenario *warehouse.Scenario, release Release) ([]byte, error) {
	names, err := release.dialect()
	if err != nil {
		return nil, err
	}
	if err := rosname.Check(scenario.Robots); err != nil {
		return nil, err
	}
	config := bytes.NewBufferString(bridgeHeader)
	// Nothing here needs quoting: a namespace is letters, digits and underscores.
	add := func(rosTopic, gazeboTopic string, l link) {
		fmt.Fprintf(config, bridgeEntry, rosTopic, gazeboTopic, l.rosType, names.message+l.gazeboType, l.direction)
	}
	// Gazebo serves the bare /clock only if no other world has taken it, so ask for this world's own.
	add("/clock", "/world/warehouse/clock", link{rosType: "rosgraph_msgs/msg/Clock", gazeboType: "Clock", direction: "GZ_TO_ROS"})
	for _, robot := range scenario.Robots {
		for _, l := range append(unitLinks(), batteries.links()...) {
			add(rosname.Namespace(robot.Name)+"/"+l.topic, unitTopic(robot.Name, l.inGazebo()), l)
		}
	}
	return config.Bytes(), nil
}

const bridgeHeader = `# Written by crest world. Use it with:
#   ros2 run ros_gz_bridge parameter_bridge --ros-args -p config_file:=bridge.yaml
`

const bridgeEntry = `- ros_topic_name: %s
  gz_topic_name: %s
  ros_type_name: %s
  gz_type_name: %s
  direction: %s
`
