package cli

import (
	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/settings"
	"crest/node/ros"
	"crest/node/sim"
)

// driveSettings says which robots to drive, and how they move.
type driveSettings struct {
	Fleet    fleet.Config
	Scenario string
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
	scenario := settings.Text("scenario", "with no ROBOT, drive every robot of this scenario", &s.Scenario)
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
