package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/internal/document"
	"crest/node/internal/settings"
	"crest/node/internal/stores"
	"crest/planner"
	"crest/planner/warehouse"
)

func newCheckCommand() *cobra.Command {
	node := defaultNodeSettings()
	var access *stores.Access
	cmd := &cobra.Command{
		Use:   "check SCENARIO",
		Short: "Explain what is wrong with a scenario",
		Long: `Check reads a scenario and the files that it names, and lists its faults with file and line.
It names the cells that lanes cut off, which a robot could not reach or could not leave.

It does not plan. Shelves that can never get past each other, as in a corridor, are found by crest plan.

With --store it also shows what a restart on that store would apply, or what is in its way. It changes nothing.
With --config, --vda5050 or --kinds it also checks the kinds of VDA 5050 vehicle.`,
		Example: "  crest check site.yaml\n  crest check site.yaml --store fleet.db",
		Args:    arguments("SCENARIO"),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := reader(cmd).Scenario(args[0])
			if err != nil {
				return err
			}
			// These cells come first, as they are often the cause of a fault.
			if err := errors.Join(printCutOff(cmd.OutOrStdout(), scenario.Floor), checkScenario(cmd, scenario)); err != nil {
				return err
			}
			if err := checkKinds(scenario, &node.Vehicles.Settings, decoder(cmd)); err != nil {
				return err
			}
			if node.Store.Path != "" {
				node.Encoding = reader(cmd).Encoding
				stored, err := access.Read(cmd.Context(), node.Store.Path, scenario.Floor)
				if err != nil {
					return explainStore(err)
				}
				if scenario, err = previewEdit(cmd.OutOrStdout(), stored, scenario, args[0], node); err != nil {
					return err
				}
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "ok: %s\n", describeScenario(scenario))
			return err
		},
	}
	access = bindStoreAccess(cmd)
	cmd.Flags().StringVar(&node.Store.Path, "store", "", "compare the scenario with this store, which a node may be using")
	cmd.Flags().BoolVar(&node.Store.AcceptFrame, "accept-frame", false, settings.AcceptFrameHelp)
	settings.Bind(cmd.Flags(), node.Vehicles.KindGroup())
	return cmd
}

// listedCells is enough to find a wrong lane by.
const listedCells = 200

func printCutOff(w io.Writer, floor *warehouse.Floor) error {
	cells := planner.CutOff(floor)
	if len(cells) == 0 {
		return nil
	}
	var names []string
	for _, cell := range cells[:min(len(cells), listedCells)] {
		names = append(names, floor.Describe(cell))
	}
	if len(cells) > listedCells {
		names = append(names, fmt.Sprintf("and %d more", len(cells)-listedCells))
	}
	_, err := fmt.Fprintf(w, "the lanes cut off %s: %s\n", document.Count(len(cells), "cell"), strings.Join(names, ", "))
	return err
}

func describeScenario(scenario *warehouse.Scenario) string {
	floor, moved := scenario.Floor, 0
	for _, shelf := range scenario.Shelves {
		area := floor.AreaNamed(shelf.Area)
		if shelf.Goal() != shelf.At || area != nil && (!area.Contains(shelf.At) || !floor.MayPlace(shelf.At)) {
			moved++
		}
	}
	return fmt.Sprintf("floor %d x %d with cells of %g m, robots %d, shelves %d, to move %d%s%s",
		floor.Width(), floor.Height(), floor.Frame.Pitch, len(scenario.Robots), len(scenario.Shelves), moved, describeMarkings(floor.Markings()), describeVehicles(scenario))
}

func describeVehicles(scenario *warehouse.Scenario) string {
	if count := len(scenario.Robots) - len(rosRobots(scenario)); count > 0 {
		return fmt.Sprintf(", VDA 5050 vehicles %d", count)
	}
	return ""
}

// describeMarkings counts each kind that the floor has.
func describeMarkings(m warehouse.Markings) (text string) {
	add := func(what string, count int) {
		if count > 0 {
			text += fmt.Sprintf(", %s %d", what, count)
		}
	}
	areas := func(has func(warehouse.Area) bool) (count int) {
		for _, area := range m.Areas {
			if has(area) {
				count++
			}
		}
		return count
	}
	add("locations", len(m.Locations))
	add("areas", len(m.Areas))
	add("for parking", areas(func(a warehouse.Area) bool { return a.Parking }))
	add("no-stop", areas(func(a warehouse.Area) bool { return a.NoStop }))
	add("no-place", areas(func(a warehouse.Area) bool { return a.NoPlace }))
	add("speed limits", areas(func(a warehouse.Area) bool { return a.SpeedLimit > 0 }))
	add("lanes", len(m.Lanes))
	add("stations", len(m.Stations))
	add("chargers", len(m.Chargers))
	return text
}
