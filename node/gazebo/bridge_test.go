package gazebo

import (
	"bytes"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

func bridged(t *testing.T, release Release) map[string]map[string]string {
	t.Helper()
	config, err := Bridge(site(t), release)
	if err != nil {
		t.Fatal(err)
	}
	var entries []map[string]string
	if err := yaml.Unmarshal(config, &entries); err != nil {
		t.Fatal(err)
	}
	byTopic := map[string]map[string]string{}
	for _, entry := range entries {
		byTopic[entry["ros_topic_name"]] = entry
	}
	if want := 1 + 5*len(site(t).Robots); len(entries) != want || len(byTopic) != want {
		t.Fatalf("%d entries for %d topics, want %d", len(entries), len(byTopic), want)
	}
	return byTopic
}

func TestBridgeCarriesEachTopicOneWay(t *testing.T) {
	for release, prefix := range map[Release]string{Harmonic: "gz", Fortress: "ignition"} {
		entries := bridged(t, release)
		for topic, want := range map[string]string{
			"/clock":              "rosgraph_msgs/msg/Clock GZ_TO_ROS *.msgs.Clock",
			"agv_7/odom":          "nav_msgs/msg/Odometry GZ_TO_ROS *.msgs.Odometry",
			"agv_7/joint_states":  "sensor_msgs/msg/JointState GZ_TO_ROS *.msgs.Model",
			"robot_0001/cmd_vel":  "geometry_msgs/msg/Twist ROS_TO_GZ *.msgs.Twist",
			"robot_0001/lift":     "std_msgs/msg/Float64 ROS_TO_GZ *.msgs.Double",
			"world/turntable_vel": "std_msgs/msg/Float64 ROS_TO_GZ *.msgs.Double",
		} {
			entry := entries[topic]
			got := entry["ros_type_name"] + " " + entry["direction"] + " " + entry["gz_type_name"]
			if want = strings.Replace(want, "*", prefix, 1); got != want {
				t.Errorf("%s on %s: got %q, want %q", topic, release, got, want)
			}
		}
	}
}

func TestEveryBridgedTopicIsInTheWorldOnce(t *testing.T) {
	world := generate(t, site(t), Harmonic)
	for topic, entry := range bridged(t, Harmonic) {
		if count := bytes.Count(world, []byte(">"+entry["gz_topic_name"]+"<")); topic != "/clock" && count != 1 {
			t.Errorf("%s is in the world %d times", entry["gz_topic_name"], count)
		}
	}
}
