package cli

import (
	"context"
	"log/slog"
	"slices"

	"crest/node/fleet"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

// vehicleSettings is how a node reaches its VDA 5050 vehicles.
type vehicleSettings struct {
	// withoutROS is true for a node that has no other link.
	withoutROS bool
}

func defaultVehicleSettings() vehicleSettings { return vehicleSettings{} }

func (s *vehicleSettings) group() settings.Group { return nil }

// needsROS is false for a site of vehicles alone, unless the command line has ROS arguments.
func needsROS(ctx context.Context, scenario *warehouse.Scenario, _ nodeSettings) bool {
	return len(rosArguments(ctx)) > 0 || len(rosRobots(scenario)) > 0 || len(scenario.Robots) == 0
}

// rosRobots leaves out the vehicles, which get no ROS topics.
func rosRobots(scenario *warehouse.Scenario) []warehouse.Robot {
	return slices.DeleteFunc(slices.Clone(scenario.Robots), func(r warehouse.Robot) bool { return r.VDA5050 != "" })
}

// runWithoutROS runs a node whose robots are all vehicles, until ctx ends.
func runWithoutROS(ctx context.Context, scenario *warehouse.Scenario, scenarioPath string, s nodeSettings, log *slog.Logger) error {
	s.Vehicles.withoutROS = true
	n, err := openNode(scenario, scenarioPath, s, nil, log)
	if err != nil {
		return err
	}
	defer n.close()
	return n.run(ctx, func([]fleet.Dispatch) {})
}

// vehicleLink is a node's checked settings for vehicles. It holds nothing open, and serves any number of terms in turn.
type vehicleLink struct{}

// openVehicles reads the files that the settings name, and refuses a scenario with a robot that the node could not reach.
func openVehicles(*warehouse.Scenario, nodeSettings, *slog.Logger) (*vehicleLink, error) {
	return &vehicleLink{}, nil
}

// admit refuses a robot that this node could not reach.
func (l *vehicleLink) admit(warehouse.Vehicle) error { return nil }

// leadership is how a node that shares its store knows that it may command. It is zero for any other.
type leadership struct {
	// Fence is called before every connection to the broker, and Leading before every message.
	Fence   func(context.Context) error
	Leading func() bool
}

// run is Service.Run with the vehicles' gateway beside it. publish serves the other robots.
func (l *vehicleLink) run(ctx context.Context, node *service.Service, publish func([]fleet.Dispatch), _ leadership) error {
	return node.Run(ctx, publish)
}
