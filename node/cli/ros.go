//go:build ros2

package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/commission"
	"crest/node/internal/etcdstore"
	"crest/node/internal/rosname"
	"crest/node/internal/settings"
	"crest/node/ros"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// openROS starts a node. Its parameters change the command's settings, so read those only afterwards.
func openROS(cmd *cobra.Command, name string, config *ros.Config) (*ros.Node, error) {
	return ros.Open(name, rosArguments(cmd.Context()), config, cmd.Flags(), prepareForROS(cmd))
}

// prepareForROS sets up signals for a node, and returns the settings of all commands.
func prepareForROS(cmd *cobra.Command) (others []settings.Setting) {
	// One Ctrl-C can come twice, from the terminal and from launch, and can end the reader of our log.
	// Neither may kill a node before it has stopped its robots.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM)
	signal.Ignore(syscall.SIGPIPE)
	for _, other := range cmd.Root().Commands() {
		others = append(others, settings.Of(other.Flags())...)
	}
	return others
}

func runOverROS(cmd *cobra.Command, scenario *warehouse.Scenario, path string, s *nodeSettings, config *ros.Config) error {
	robots := rosRobots(scenario)
	if err := rosname.Check(robots); err != nil {
		return err
	}
	node, err := ros.Join("crest", rosArguments(cmd.Context()), config, cmd.Flags(), prepareForROS(cmd))
	if err != nil {
		return err
	}
	defer node.Close()
	ctx, link := cmd.Context(), rosLink{node, robots}
	if s.Sim.Enabled {
		return errSimOverROS()
	}
	if etcdstore.IsAddress(s.Store.Path) {
		return runElected(ctx, scenario, path, *s, node.Log, link)
	}
	// The claim comes before the store is opened, so that a node which is refused sets none aside.
	if err := node.Claim(ctx, ros.Term{}, robots); errors.Is(err, context.Canceled) {
		return nil
	} else if err != nil {
		return err
	}
	fleetNode, err := openNode(scenario, path, *s, node.Now, node.Log)
	if err != nil {
		return err
	}
	defer fleetNode.close()
	return link.run(ctx, fleetNode)
}

// rosLink reaches robots over ROS 2.
type rosLink struct {
	node   *ros.Node
	robots []warehouse.Robot
}

func (l rosLink) clock() func() time.Duration { return l.node.Now }

func (l rosLink) claim(ctx context.Context, store uint64, leading func() bool, takeover bool) error {
	return l.node.Claim(ctx, ros.Term{Store: store, Leading: leading, Takeover: takeover}, l.robots)
}

func (l rosLink) run(ctx context.Context, n *fleetNode) error {
	return l.node.Coordinate(ctx, n.Service, rosRobots(n.site), n.settings.Fleet.MapFrame, n.run)
}

func (l rosLink) withdraw() { l.node.Withdraw() }

func driveOverROS(cmd *cobra.Command, robots []string, s *driveSettings, config *ros.Config) error {
	node, err := openROS(cmd, "crest_drive", config)
	if err != nil {
		return err
	}
	defer node.Close()
	if robots, err = s.resolve(cmd, robots, &config.Hardware); err != nil {
		return err
	}
	ctx, stop := untilHangUp(cmd.Context())
	defer stop()
	return node.Drive(ctx, robots, s.Fleet.Limits, s.Fleet.MapFrame)
}

func commissionOverROS(cmd *cobra.Command, robot string, s *commissionSettings) (commission.Report, error) {
	node, err := openROS(cmd, "crest_commission", s.ros)
	if err != nil {
		return commission.Report{}, err
	}
	defer node.Close()
	if err := checkHardware(s.ros.Hardware, s.fleet.Limits); err != nil {
		return commission.Report{}, err
	}
	ctx, stop := untilHangUp(cmd.Context())
	defer stop()
	setup := commission.Setup{Limits: s.fleet.Limits, Hardware: s.ros.Hardware, Stretch: s.stretch, WheelSeparation: s.wheelSeparation}
	return node.Commission(ctx, robot, s.fleet.MapFrame, setup, func() bool { return s.confirm(cmd, robot) })
}

func simulateOverROS(cmd *cobra.Command, scenario *warehouse.Scenario, robots *fleet.Config, faults *sim.Faults, config *ros.Config) error {
	node, err := openROS(cmd, "crest_robots", config)
	if err != nil {
		return err
	}
	defer node.Close()
	return node.Simulate(cmd.Context(), scenario, *robots, *faults)
}
