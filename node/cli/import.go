package cli

import (
	"io"

	"github.com/spf13/cobra"

	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/node/internal/lif"
	"crest/planner/warehouse"
)

func newImportCommand() *cobra.Command {
	var options lif.Options
	var output string
	cmd := &cobra.Command{
		Use:   "import FILE.lif.json",
		Short: "Make a scenario from a LIF layout that lies on a grid",
		Long: `Import reads a layout in the VDMA's Layout Interchange Format, and prints a scenario to which you add robots and shelves.

It fits a grid to the nodes, and cells that no node or edge touches become walls. One-way and missing edges become lanes,
nodes and stations become locations, charging nodes become chargers, and speed limits become areas.
Any other layout is refused, with the nodes and edges at fault.`,
		Example: `  crest import hall.lif.json -o site.yaml
  crest import plant.lif.json --layout ground --vehicle-type lifter --pitch 1.2 -o site.json`,
		Args: arguments("FILE.lif.json"),
		RunE: func(cmd *cobra.Command, args []string) error { return importLayout(cmd, args[0], output, options) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "JSON or YAML `file` to write in place of standard output")
	flags.StringVar(&options.Layout, "layout", "", "`ID` of the layout, if the file has several")
	flags.StringVar(&options.VehicleType, "vehicle-type", "", "`ID` of the vehicle type, if the layout has several")
	flags.Float64Var(&options.Pitch, "pitch", 0, "width of a cell in `metres` (default: the largest that fits)")
	flags.BoolVar(&options.DropRestrictions, "drop-restrictions", false, "only warn of restrictions on load, heading and turning, and of required actions")
	return cmd
}

func importLayout(cmd *cobra.Command, path, output string, options lif.Options) error {
	if cmd.Flags().Changed("pitch") && !(options.Pitch >= floormap.MinPitch && options.Pitch <= floormap.MaxPitch) {
		return usageError("--pitch must be from %v to %v m, not %v", floormap.MinPitch, floormap.MaxPitch, options.Pitch)
	}
	if document.HasExtension(output, ".csv", ".xlsx") {
		return usageError("a table holds only shelves, and a layout has none; write JSON or YAML")
	}
	write, err := scenarioWriter("", output)
	if err != nil {
		return err
	}
	data, err := document.ReadFile(path, lif.MaxBytes)
	if err != nil {
		return err
	}
	floor, err := lif.Import(decoder(cmd), path, data, options)
	if err != nil {
		return err
	}
	scenario := &warehouse.Scenario{Floor: floor}
	if err := writeOutput(cmd, output, []string{path}, func(w io.Writer) error { return write(w, scenario) }); err != nil {
		return err
	}
	cmd.PrintErrf("imported: %s; now add the robots and the shelves\n", describeScenario(scenario))
	return nil
}
