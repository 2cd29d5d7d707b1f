package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/gateway"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

// vehicleSettings is how a node reaches its VDA 5050 vehicles.
type vehicleSettings struct {
	gateway.Settings
	// withoutROS is true for a node that has no other link.
	withoutROS bool
}

func defaultVehicleSettings() vehicleSettings { return vehicleSettings{} }

func (s *vehicleSettings) group() settings.Group { return append(s.BrokerGroup(), s.KindGroup()...) }

// needsROS is false for a site of vehicles alone, unless the command line has ROS arguments.
func needsROS(ctx context.Context, scenario *warehouse.Scenario, s nodeSettings) bool {
	return len(rosArguments(ctx)) > 0 || len(rosRobots(scenario)) > 0 || len(scenario.Robots) == 0 && !s.Vehicles.HasBroker()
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
type vehicleLink struct {
	// config has no broker if the node has none.
	config gateway.Config
	// simulated robots ignore the key vda5050.
	simulated, withoutROS bool
	// current is the gateway of the latest term, or nil.
	current atomic.Pointer[gateway.Gateway]
}

// openVehicles reads the files that the settings name, and refuses a scenario with a robot that the node could not reach.
func openVehicles(scenario *warehouse.Scenario, s nodeSettings, log *slog.Logger) (_ *vehicleLink, err error) {
	l := &vehicleLink{config: gateway.Config{Fleet: s.Fleet}, simulated: s.Sim.Enabled, withoutROS: s.Vehicles.withoutROS}
	if l.simulated {
		if s.Vehicles.HasBroker() {
			log.Warn("--sim simulates the vehicles too, so the broker of --mqtt is not used")
		}
		return l, nil
	}
	decoder := document.Decoder{Encoding: s.Encoding, Warn: func(message string) { log.Warn(service.Printable(message)) }}
	if l.config.Kinds, err = s.Vehicles.Kinds(decoder); err != nil {
		return nil, err
	}
	if s.Vehicles.HasBroker() {
		if l.config.Broker, err = s.Vehicles.Broker(decoder); err != nil {
			return nil, err
		}
	}
	return l, firstRefused(scenario.Robots, l.admit)
}

// firstRefused names one robot only, as the others mostly have the same fault.
func firstRefused(robots []warehouse.Robot, admit func(warehouse.Vehicle) error) error {
	for _, robot := range robots {
		if err := admit(robot.Vehicle); err != nil {
			return &warehouse.InputError{Source: robot.Source, Reason: fmt.Sprintf("robot %q: %v", robot.Name, err)}
		}
	}
	return nil
}

// checkKinds reads the kinds, if any are given, and finds each robot's among them.
func checkKinds(scenario *warehouse.Scenario, s *gateway.Settings, decoder document.Decoder) error {
	kinds, err := s.Kinds(decoder)
	if err != nil || !s.HasKinds() {
		return err
	}
	return firstRefused(scenario.Robots, func(vehicle warehouse.Vehicle) error {
		_, _, err := kinds.Of(vehicle)
		return err
	})
}

// admit refuses a robot that this node could not reach, or that is another node's.
func (l *vehicleLink) admit(vehicle warehouse.Vehicle) error {
	if err := l.reach(vehicle); err != nil {
		return err
	}
	if g := l.current.Load(); g != nil && vehicle.VDA5050 != "" {
		return g.CheckUnclaimed(vehicle)
	}
	return nil
}

func (l *vehicleLink) reach(vehicle warehouse.Vehicle) error {
	switch {
	case l.simulated, vehicle.VDA5050 == "" && !l.withoutROS:
		return nil
	case vehicle.VDA5050 == "":
		return errors.New("it has no vda5050, and this node runs without ROS 2; give it one, or start a ROS build with --ros-args")
	case l.config.Broker == nil:
		return errors.New("it is a VDA 5050 vehicle, so the node needs its broker: --mqtt mqtt://HOST:PORT")
	}
	_, _, err := l.config.Kinds.Of(vehicle)
	return err
}

// reportUnreachable is for robots that only the store has. The node runs all the same, so that they can be deleted.
func (l *vehicleLink) reportUnreachable(ctx context.Context, node *service.Service) {
	view, err := node.View(ctx)
	if err != nil {
		return
	}
	for _, robot := range view.Robots {
		if err := l.reach(robot.Vehicle); err != nil {
			node.Announce(fleet.Notice{
				Severity: fleet.Warning, Kind: "robot_unreachable", Robot: robot.Name, Message: fmt.Sprintf("robot %s cannot be reached: %v", robot.Name, err),
			})
		}
	}
}

// leadership is how a node that shares its store knows that it may command. It is zero for any other.
type leadership struct {
	// Fence is called before every connection to the broker, and Leading before every message.
	Fence   func(context.Context) error
	Leading func() bool
	// Store is the same for all those nodes, and for no other.
	Store uint64
}

// run is Service.Run with the vehicles' gateway beside it. publish serves the other robots.
func (l *vehicleLink) run(ctx context.Context, node *service.Service, publish func([]fleet.Dispatch), lead leadership) error {
	var reporting sync.WaitGroup
	defer reporting.Wait()
	reporting.Go(func() { l.reportUnreachable(ctx, node) })
	if l.config.Broker == nil {
		return node.Run(ctx, publish)
	}
	config := l.config
	config.Fence, config.Leading, config.Store = lead.Fence, lead.Leading, lead.Store
	g := gateway.New(config, node)
	l.current.Store(g)
	return g.Run(ctx, publish)
}
