//go:build ros2

package cli

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/rosname"
	"crest/node/internal/settings"
	"crest/node/ros"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// openROS starts a node. Its parameters change the command's settings, so read those only afterwards.
func openROS(cmd *cobra.Command, name string, config *ros.Config) (*ros.Node, error) {
	// One Ctrl-C can come twice, from the terminal and from launch, and can end the reader of our log.
	// Neither may kill a node before it has stopped its robots.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM)
	signal.Ignore(syscall.SIGPIPE)
	var others []settings.Setting
	for _, other := range cmd.Root().Commands() {
		others = append(others, settings.Of(other.Flags())...)
	}
	return ros.Open(name, rosArguments(cmd.Context()), config, cmd.Flags(), others)
}

func runOverROS(cmd *cobra.Command, scenario *warehouse.Scenario, path string, s *nodeSettings, config *ros.Config) error {
	if err := rosname.Check(scenario.Robots); err != nil {
		return err
	}
	node, err := openROS(cmd, "crest", config)
	if err != nil {
		return err
	}
	defer node.Close()
	if s.Sim.Enabled {
		return errSimOverROS()
	}
	fleetNode, err := openNode(scenario, path, *s, node.Now, node.Log)
	if err != nil {
		return err
	}
	defer fleetNode.close()
	return node.Coordinate(cmd.Context(), fleetNode.Service, scenario.Robots, s.Fleet.MapFrame, fleetNode.run)
}

func driveOverROS(cmd *cobra.Command, robots []string, s *driveSettings, config *ros.Config) error {
	node, err := openROS(cmd, "crest_drive", config)
	if err != nil {
		return err
	}
	defer node.Close()
	if len(robots) == 0 && s.Scenario != "" {
		scenario, err := readScenario(cmd, s.Scenario)
		if err != nil {
			return err
		}
		for _, robot := range scenario.Robots {
			robots = append(robots, robot.Name)
		}
	}
	if len(robots) == 0 || slices.Contains(robots, "") {
		return usageError("name the robots to drive, or give --scenario")
	}
	for i, robot := range robots {
		if slices.Contains(robots[:i], robot) {
			return usageError("robot %q is named twice", robot)
		}
	}
	ctx := cmd.Context()
	if !signal.Ignored(syscall.SIGHUP) {
		// A dropped SSH connection must not leave a base with its last velocity.
		var stop context.CancelFunc
		ctx, stop = signal.NotifyContext(ctx, syscall.SIGHUP)
		defer stop()
	}
	return node.Drive(ctx, robots, s.Fleet.Limits, s.Fleet.MapFrame)
}

func simulateOverROS(cmd *cobra.Command, scenario *warehouse.Scenario, robots *fleet.Config, faults *sim.Faults, config *ros.Config) error {
	node, err := openROS(cmd, "crest_robots", config)
	if err != nil {
		return err
	}
	defer node.Close()
	return node.Simulate(cmd.Context(), scenario, *robots, *faults)
}
