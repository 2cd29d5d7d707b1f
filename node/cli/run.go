package cli

import (
	"log/slog"

	"github.com/spf13/cobra"

	"crest/node/internal/etcdstore"
	"crest/node/internal/settings"
	"crest/node/ros"
)

func newRunCommand() *cobra.Command {
	node, config := defaultNodeSettings(), ros.DefaultConfig()
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Run the fleet node",
		Long: `Run coordinates a fleet over ROS 2 and VDA 5050, or with --sim a simulated one. It waits until every robot has
reported, starts on the scenario's moves, and takes more jobs until SIGINT or SIGTERM.

It saves every job and clearance, so the same command carries on after a crash. What has been edited in
the scenario since is applied, and crest check --store shows that beforehand. If robots and shelves have been put
back where the scenario has them, add --fresh. It does not start if another node is running on the same fleet.

Nodes with the same --store etcd://HOST:PORT[,HOST:PORT]/PREFIX elect a leader. The others stand by, and one takes over
when the leader stops or fails.

Each setting is also a ROS parameter, with _ for -.`,
		Example: `  crest run site.yaml --sim
  crest run site.yaml --mqtt mqtt://127.0.0.1:1883 --config config/vda5050/virtual-agv.yaml
  crest run site.yaml --sim --store etcd://127.0.0.1:2379/hall1 --listen 127.0.0.1:8081
  ros2 run crest crest run site.yaml --listen 127.0.0.1:9000
  ros2 run crest crest run site.yaml --ros-args -r __ns:=/hall2 --params-file fleet.yaml`,
		Args: arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if node.Trace == "-" || node.Trace != "" && !node.Sim.Enabled {
				return usageError("--trace needs a file, and --sim: only simulated robots have true positions")
			}
			scenario, err := readScenario(cmd, args[0])
			if err != nil {
				return err
			}
			node.Encoding = reader(cmd).Encoding
			log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
			switch {
			case !node.Sim.Enabled && needsROS(cmd.Context(), scenario, node):
				return runOverROS(cmd, scenario, args[0], &node, config)
			case len(rosArguments(cmd.Context())) > 1:
				return errSimOverROS()
			case etcdstore.IsAddress(node.Store.Path):
				node.Vehicles.withoutROS = !node.Sim.Enabled
				return runElected(cmd.Context(), scenario, args[0], node, log, directLink{})
			case !node.Sim.Enabled:
				return runWithoutROS(cmd.Context(), scenario, args[0], node, log)
			}
			return runSimulated(cmd.Context(), scenario, args[0], node, log, nil)
		},
	}
	settings.Bind(cmd.Flags(), append(node.groups(), node.Election.group(), config.FleetSettings())...)
	cmd.Flags().StringVar(&node.Trace, "trace", "", "with --sim, write the robots' true positions to this JSON Lines `file`")
	return cmd
}

func errSimOverROS() error {
	return usageError("--sim runs without ROS, and takes no ROS arguments; for simulated robots on ROS topics, see crest sim-robots")
}
