package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/outline"
	"crest/node/internal/settings"
	"crest/node/ros"
	"crest/node/sim"
)

// driveSettings says which robots to drive, and how they move.
type driveSettings struct {
	Fleet    fleet.Config
	Scenario string
}

// resolve returns the robots to drive, gives the hardware the scenario's pitch, and refuses settings that contradict each other.
func (s *driveSettings) resolve(cmd *cobra.Command, robots []string, hardware *drive.Hardware) ([]string, error) {
	if s.Scenario != "" {
		scenario, err := readScenario(cmd, s.Scenario)
		if err != nil {
			return nil, err
		}
		pitch := scenario.Floor.Frame.Pitch
		if hardware.Pitch != 0 && hardware.Pitch != pitch {
			return nil, usageError("pitch is %g m, but the scenario's is %g m; leave the setting out", hardware.Pitch, pitch)
		}
		hardware.Pitch = pitch
		if len(robots) == 0 {
			for _, robot := range scenario.Robots {
				robots = append(robots, robot.Name)
			}
		}
	}
	if len(robots) == 0 || slices.Contains(robots, "") {
		return nil, usageError("name the robots to drive, or give --scenario")
	}
	for i, robot := range robots {
		if slices.Contains(robots[:i], robot) {
			return nil, usageError("robot %q is named twice", robot)
		}
	}
	return robots, checkHardware(*hardware, s.Fleet.Limits)
}

func checkHardware(hardware drive.Hardware, limits drive.Limits) error {
	switch {
	case hardware.MinSpeed > limits.Speed:
		return usageError("min_speed is %g m/s, but must not be above the speed of %g m/s", hardware.MinSpeed, limits.Speed)
	case hardware.MinTurnRate > limits.TurnRate:
		return usageError("min_turn_rate is %g rad/s, but must not be above the turn_rate of %g rad/s", hardware.MinTurnRate, limits.TurnRate)
	case hardware.Pitch == 0:
		return nil
	}
	if err := (outline.Sizes{Pitch: hardware.Pitch, Shelf: hardware.ShelfSize, Robot: hardware.RobotSize}).Check(); err != nil {
		return usageError("%v", err)
	}
	return nil
}

// robotSettings are those on which a robot and the fleet node must agree.
func robotSettings(config *fleet.Config) settings.Group {
	return append(settings.Limits(&config.Limits), settings.Text("map-frame", "frame in which the floor lies", &config.MapFrame))
}

func newDriveCommand() *cobra.Command {
	s, config := driveSettings{Fleet: fleet.DefaultConfig()}, ros.DefaultConfig()
	cmd := &cobra.Command{
		Use:   "drive ROBOT...",
		Short: "Run the node that drives a robot, or several",
		Long: `Drive follows each robot's trajectory with cmd_vel, the lift and the turntable, and reports its progress.
A robot can always brake within its clearance. It stops when its odometry goes stale, and when the node ends.

Each setting is also a ROS parameter, with _ for -.`,
		Example: `  ros2 run crest crest drive agv-7 --speed 1.5 --cmd-vel-stamped
  ros2 run crest crest drive agv-7 --topics odom=/odometry/filtered --topics cmd_vel=/cmd_vel
  ros2 run crest crest drive --scenario site.yaml --ros-args -p use_sim_time:=true`,
		RunE: func(cmd *cobra.Command, robots []string) error { return driveOverROS(cmd, robots, &s, config) },
	}
	scenario := settings.Text("scenario", "scenario that gives the pitch and, with no ROBOT, the robots to drive", &s.Scenario)
	settings.Bind(cmd.Flags(), settings.Group{scenario}, robotSettings(&s.Fleet), config.DriveSettings())
	return cmd
}

func newSimRobotsCommand() *cobra.Command {
	robots, faults, config := fleet.DefaultConfig(), sim.NoFaults, ros.DefaultConfig()
	cmd := &cobra.Command{
		Use:   "sim-robots SCENARIO",
		Short: "Put simulated robots on ROS topics",
		Long: `Sim-robots is one ROS node that stands in for all of a scenario's robots, their drive nodes included.
It needs no physics engine. It ends with status 1 if two robots or two shelves touch.

Each setting is also a ROS parameter, with _ for -.`,
		Example: `  ros2 run crest crest sim-robots site.yaml --sim-faults delays &
  ros2 run crest crest run site.yaml --store none`,
		Args: arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := readScenario(cmd, args[0])
			if err != nil {
				return err
			}
			return simulateOverROS(cmd, scenario, &robots, &faults, config)
		},
	}
	settings.Bind(cmd.Flags(), robotSettings(&robots), config.RobotsSettings(), settings.Group{
		settings.Seed(&robots.Seed),
		settings.Custom("sim-faults", "what goes wrong with the robots: none, delays or storm", settings.KindText, &faults, sim.ParseFaults),
	})
	return cmd
}
