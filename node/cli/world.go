package cli

import (
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"crest/node/gazebo"
	"crest/node/internal/gazebofit"
	"crest/node/internal/settings"
	"crest/node/sim"
	"crest/planner"
)

func newWorldCommand() *cobra.Command {
	var folder, release string
	var batteries sim.Batteries
	cmd := &cobra.Command{
		Use:   "world SCENARIO -o DIR",
		Short: "Write a Gazebo world of a scenario",
		Long: `World writes world.sdf, with the scenario's walls, drive units and shelves; bridge.yaml, with which
ros_gz_bridge connects the drive units to crest drive; and world_params.yaml, which tells the nodes their sizes.
The world uses stock systems only and downloads nothing.

To start all of it at once: ros2 launch crest gazebo.launch.py scenario:=SCENARIO`,
		Example: `  crest world site.yaml -o site
  gz sim -r site/world.sdf`,
		Args: arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return writeWorld(cmd, args[0], folder, gazebo.Release(release), gazebo.Batteries(batteries))
		},
	}
	cmd.Flags().StringVarP(&folder, "output", "o", "", "`folder` to write into, which is made if need be")
	cmd.Flags().StringVar(&release, "gazebo", string(gazebo.Harmonic), "Gazebo `release`: harmonic (also for later ones) or fortress (whose bridge only Humble ships)")
	settings.Bind(cmd.Flags(), settings.Batteries(&batteries))
	return cmd
}

func writeWorld(cmd *cobra.Command, source, folder string, release gazebo.Release, batteries gazebo.Batteries) error {
	if folder == "" {
		return usageError("-o DIR is missing: name the folder for world.sdf and bridge.yaml")
	}
	scenario, err := readScenario(cmd, source)
	if err != nil {
		return err
	}
	world, err := gazebo.WorldWith(batteries, planner.WithHomes(scenario), release)
	if err != nil {
		return err
	}
	bridge, err := gazebo.BridgeWith(batteries, scenario, release)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return usageError("cannot make the folder %s: %v", folder, err)
	}
	write := func(name string, content []byte) error {
		return writeOutput(cmd, filepath.Join(folder, name), []string{source}, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
	}
	// The world goes last, so that there is none if the scenario has another file's name, which is refused.
	if err := write("bridge.yaml", bridge); err != nil {
		return err
	}
	parameters := gazebofit.Parameters(scenario.Floor.Frame.Pitch)
	if batteries.Life > 0 {
		parameters = append(parameters, gazebofit.BatteryParameters...)
	}
	if err := write("world_params.yaml", parameters); err != nil {
		return err
	}
	if err := write("world.sdf", world); err != nil {
		return err
	}
	cmd.PrintErrf("wrote world.sdf, bridge.yaml and world_params.yaml in %s: %s\n", folder, describeScenario(scenario))
	return nil
}
