//go:build !ros2

package cli

import (
	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/commission"
	"crest/node/ros"
	"crest/node/sim"
	"crest/planner/warehouse"
)

func errNoROS() error {
	return usageError(`this binary was built without ROS 2. To get one with it, put the source in a workspace's src/ and run
  colcon build --packages-select crest
  source install/setup.bash
  ros2 run crest crest ...
docs/integrator/ros.md has the details. To run a fleet with no ROS, use crest run SCENARIO --sim.`)
}

func runOverROS(*cobra.Command, *warehouse.Scenario, string, *nodeSettings, *ros.Config) error {
	return errNoROS()
}

func driveOverROS(*cobra.Command, []string, *driveSettings, *ros.Config) error { return errNoROS() }

func commissionOverROS(*cobra.Command, string, *commissionSettings) (commission.Report, error) {
	return commission.Report{}, errNoROS()
}

func simulateOverROS(*cobra.Command, *warehouse.Scenario, *fleet.Config, *sim.Faults, *ros.Config) error {
	return errNoROS()
}
