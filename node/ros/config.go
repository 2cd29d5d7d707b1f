// Package ros puts the coordinator, the follower and the simulated robots on ROS 2.
// Without the build tag ros2 it holds only their settings.
package ros

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/internal/rosname"
	"crest/node/internal/settings"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// Config is the settings of the nodes. Start from DefaultConfig.
type Config struct {
	UseSimTime bool
	// Topics renames topics. A key is "odom" for every robot, or "ROBOT.odom" for one.
	Topics map[string]string
	// StartPoses gives, by robot, the origin of its odometry frame in the map frame, as "x,y,yaw".
	StartPoses map[string]string
	TFTimeout  time.Duration
	// BaseFrame, if set, is the frame whose pose on TF is the robot's, in place of the odometry's.
	BaseFrame string

	// DisplayRate is for the fleet node.
	DisplayRate float64

	// The rest is for the drive node, and ControlRate for the simulated robots too.
	ControlRate               float64
	Hardware                  drive.Hardware
	CmdVelStamped             bool
	LiftJoint, TurntableJoint string
	jointCmdArrays            bool

	base      sim.Base
	batteries sim.Batteries
}

// DefaultConfig returns the settings that the commands start from.
func DefaultConfig() *Config {
	return &Config{
		Topics: map[string]string{}, StartPoses: map[string]string{}, TFTimeout: 3 * time.Second, DisplayRate: 5,
		ControlRate: 50, Hardware: drive.DefaultHardware(), LiftJoint: "lift", TurntableJoint: "turntable",
	}
}

// FleetSettings are those of the fleet node.
func (c *Config) FleetSettings() settings.Group {
	return slices.Concat(c.nodeSettings(), c.poseSettings(), settings.Group{
		settings.Float("display-rate", "how often markers are published, in Hz", &c.DisplayRate, 1, 50),
	})
}

// DriveSettings are those of the drive node.
func (c *Config) DriveSettings() settings.Group {
	return slices.Concat(c.nodeSettings(), c.poseSettings(), settings.Group{
		settings.Float("control-rate", "how often a moving base is commanded, in Hz", &c.ControlRate, 5, 1000),
		settings.Bool("cmd-vel-stamped", "publish cmd_vel as TwistStamped in place of Twist", &c.CmdVelStamped),
		settings.Bool("joint-cmd-arrays", "publish lift and turntable_vel as Float64MultiArray in place of Float64", &c.jointCmdArrays),
		settings.Float("lift-stroke", "height of the lift when it is up, in m", &c.Hardware.LiftStroke, 0.001, 10),
		settings.Text("lift-joint", "name of the lift in joint_states", &c.LiftJoint),
		settings.Text("turntable-joint", "name of the turntable in joint_states", &c.TurntableJoint),
		settings.Duration("base-latency", "delay from a command to the report of its effect; more makes stops gentler", &c.Hardware.Latency, 0),
		settings.Duration("stale-after", "age of odometry or joint states at which the robot stops", &c.Hardware.StaleAfter, time.Millisecond),
		settings.Float("tolerance", "how near a cell's centre the robot must stand to lift or place, in m", &c.Hardware.Tolerance, 0.001, 1),
		settings.Duration("cmd-timeout", "how long the base keeps to its last velocity when no other comes; less allows more speed", &c.Hardware.CmdTimeout, 0),
		settings.Float("braking-reserve", "share of the braking that a planned stop leaves unused", &c.Hardware.BrakingReserve, 0, 0.9),
		settings.Float("min-speed", "slowest speed that the base obeys, in m/s", &c.Hardware.MinSpeed, 0, 1),
		settings.Float("min-turn-rate", "slowest rate of turn that the base obeys, in rad/s", &c.Hardware.MinTurnRate, 0, 2),
		settings.Float("pitch", "width of a cell, in m; 0 takes it from the scenario or the trajectory", &c.Hardware.Pitch, 0, 100),
		settings.Float("shelf-size", "side of a shelf, in m; 0 is 0.9 of the pitch", &c.Hardware.ShelfSize, 0, 100),
		settings.Float("robot-size", "diameter of the circle that the robot sweeps as it turns, in m; 0 is 0.8 of the pitch", &c.Hardware.RobotSize, 0, 100),
		settings.Float("shelf-offset-limit", "how far off the lift's centre a shelf may sit without an alarm, in m; 0 is its room in a cell",
			&c.Hardware.ShelfOffsetLimit, 0, 100),
	})
}

// RobotsSettings are those of the simulated robots, whose rate is that of their odometry.
func (c *Config) RobotsSettings() settings.Group {
	c.ControlRate, c.base = 20, sim.Ideal
	return append(slices.Concat(c.nodeSettings(), settings.Batteries(&c.batteries)), settings.Base(&c.base),
		settings.Float("odom-rate", "how often each robot publishes odometry, in Hz", &c.ControlRate, 5, 1000))
}

func (c *Config) nodeSettings() settings.Group {
	return settings.Group{
		settings.Bool("use-sim-time", "take the time from /clock", &c.UseSimTime),
		checked(settings.Table("topics", "rename a topic of all robots (odom={robot}/pose) or of one (agv-7.odom=/left/odom)", c.Topics), checkTopic),
	}
}

func (c *Config) poseSettings() settings.Group {
	check := func(_, value string) error {
		_, err := parsePose(value)
		return err
	}
	return settings.Group{
		checked(settings.Table("start-poses", "where a robot's odometry frame lies in the map, in place of TF (agv-7=x,y,yaw)", c.StartPoses), check),
		settings.Duration("tf-timeout", "age at which a transform on /tf no longer counts", &c.TFTimeout, time.Millisecond),
		settings.Text("base-frame", "take a robot's pose from this frame on TF, such as {robot}/base_link, and not from its odometry", &c.BaseFrame),
	}
}

// checked makes a table refuse bad entries as they are set, when their source is still known.
func checked(table settings.Setting, check func(key, value string) error) settings.Setting {
	set := table.Set
	table.Set = func(text string) error {
		if key, value, found := strings.Cut(text, "="); found {
			if err := check(key, value); err != nil {
				return err
			}
		}
		return set(text)
	}
	return table
}

// defaultTopics lists the topics that a robot has.
func defaultTopics() map[string]string {
	topics := map[string]string{"tf": "/tf", "tf_static": "/tf_static"}
	for _, topic := range []string{
		"odom", "lift_status", "turntable_status", "trajectory", "path", "cmd_vel", "lift", "turntable_vel", "joint_states", "shelf_present",
		"shelf_offset", "safety_stop", "limited_trajectory", "battery_state", "charge",
	} {
		topics[topic] = "{robot}/" + topic
	}
	return topics
}

func checkTopic(key, name string) error {
	topics, topic := defaultTopics(), key[strings.LastIndex(key, ".")+1:]
	if topics[topic] == "" {
		return fmt.Errorf("%q is none of %s", topic, strings.Join(slices.Sorted(maps.Keys(topics)), ", "))
	}
	if name == "" {
		return errors.New("the topic's name is empty")
	}
	return nil
}

// Topic is the name of one of a robot's topics, before remapping.
// Here and in StartPoses a robot goes by its name or its namespace, as -p takes only the latter.
func (c *Config) Topic(robot, topic string) string {
	namespace := rosname.Namespace(robot)
	name := cmp.Or(c.Topics[robot+"."+topic], c.Topics[namespace+"."+topic], c.Topics[topic], defaultTopics()[topic])
	return strings.ReplaceAll(name, "{robot}", namespace)
}

// StartPose is the origin of a robot's odometry frame, if one is set.
func (c *Config) StartPose(robot string) (drive.Pose, bool) {
	pose, err := parsePose(cmp.Or(c.StartPoses[robot], c.StartPoses[rosname.Namespace(robot)]))
	return pose, err == nil
}

// Strangers lists the entries of Topics and StartPoses that are for none of the robots, as a misspelt one is.
func (c *Config) Strangers(robots []warehouse.Robot) (entries []string) {
	known := map[string]bool{}
	for _, robot := range robots {
		known[robot.Name], known[rosname.Namespace(robot.Name)] = true, true
	}
	for key := range c.Topics {
		if dot := strings.LastIndex(key, "."); dot >= 0 && !known[key[:dot]] {
			entries = append(entries, "topics."+key)
		}
	}
	for key := range c.StartPoses {
		if !known[key] {
			entries = append(entries, "start_poses."+key)
		}
	}
	slices.Sort(entries)
	return entries
}

func parsePose(text string) (drive.Pose, error) {
	refusal := errors.New("use x,y,yaw in metres and radians")
	var numbers []float64
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("[], ", r) }) {
		number, err := strconv.ParseFloat(word, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return drive.Pose{}, refusal
		}
		numbers = append(numbers, number)
	}
	if len(numbers) != 3 {
		return drive.Pose{}, refusal
	}
	return drive.Pose{X: numbers[0], Y: numbers[1], Yaw: numbers[2]}, nil
}
