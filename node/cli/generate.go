package cli

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/files"
	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

// generation holds the flags of crest generate.
type generation struct {
	seed                          uint64
	robots, shelves               int
	pitch                         float64
	keepout, scen, output, format string
}

func newGenerateCommand() *cobra.Command {
	var g generation
	cmd := &cobra.Command{
		Use:   "generate LAYOUT|MAP",
		Short: "Make a scenario from a named layout or from your own map",
		Long: `Generate prints a well-formed scenario with its grid inline.

LAYOUT is one of ` + strings.Join(layout.Names(), ", ") + `.
MAP is a MovingAI or League of Robot Runners .map, or the YAML file of a Nav2 map, whose frame is kept.
Its largest connected part is filled with robots, and with shelves that each get a random goal.`,
		Example: `  crest generate r2r-m --seed 3 -o site.json
  crest generate depot.yaml --pitch 1.2 --keepout depot_keepout.yaml -o site.yaml
  crest generate room.map --scen room-1.scen --robots 20 --shelves 200 -o site.json`,
		Args: arguments("LAYOUT or MAP"),
		RunE: func(cmd *cobra.Command, args []string) error { return g.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Uint64Var(&g.seed, "seed", 0, "seed of every random choice")
	flags.StringVarP(&g.output, "output", "o", "", "`file` to write in place of standard output")
	flags.StringVar(&g.format, "format", "", "json or yaml (default: by the output's name, or json)")
	flags.IntVar(&g.robots, "robots", 0, "robots to put on a map (default: one for 50 open cells, up to 32)")
	flags.IntVar(&g.shelves, "shelves", 0, "shelves to put on a map (default: one for 12 open cells, up to 5 a robot)")
	flags.Float64Var(&g.pitch, "pitch", 1, "width of a map's cells, in `metres`")
	flags.StringVar(&g.keepout, "keepout", "", "YAML `file` of a Nav2 keep-out mask")
	flags.StringVar(&g.scen, "scen", "", "MovingAI .scen `file` whose first tasks become the shelves")
	return cmd
}

func (g generation) run(cmd *cobra.Command, source string) error {
	format := strings.ToLower(g.format)
	if extension := strings.ToLower(filepath.Ext(g.output)); format == "" && (extension == ".yaml" || extension == ".yml") {
		format = "yaml"
	}
	write := files.WriteScenario
	if format == "yaml" {
		write = files.WriteScenarioYAML
	} else if format != "" && format != "json" {
		return usageError("unknown format %q: use json or yaml", g.format)
	}
	scenario, err := g.scenario(cmd, source)
	if err != nil {
		return err
	}
	if err := planner.Check(scenario); err != nil {
		return err
	}
	err = writeOutput(cmd, g.output, []string{source, g.keepout, g.scen}, func(w io.Writer) error { return write(w, scenario) })
	if err == nil && g.output != "" {
		cmd.PrintErrf("wrote %s: %s\n", g.output, describeScenario(scenario))
	}
	return err
}

func (g generation) scenario(cmd *cobra.Command, source string) (*warehouse.Scenario, error) {
	if !slices.Contains(layout.Names(), strings.ToLower(source)) {
		if _, err := os.Stat(source); err == nil || strings.ContainsAny(source, "./") {
			return g.fillMap(cmd, source)
		}
	} else if i := slices.IndexFunc(mapFlags(), cmd.Flags().Changed); i >= 0 {
		return nil, usageError("--%s is for a map; the layout %s is fixed", mapFlags()[i], source)
	}
	return layout.Named(source, g.seed)
}

func mapFlags() []string { return []string{"robots", "shelves", "pitch", "keepout", "scen"} }

func (g generation) fillMap(cmd *cobra.Command, path string) (*warehouse.Scenario, error) {
	floor, err := reader(cmd).Floor(path, g.pitch, g.keepout)
	if err != nil {
		return nil, err
	}
	open := layout.Area(floor)
	if open < 3 {
		return nil, usageError("%s: with cells of %g m the largest open part has %d; try a smaller --pitch, or check the map's thresholds", path, g.pitch, open)
	}
	if !cmd.Flags().Changed("robots") {
		g.robots = min(max(open/50, 1), 32)
	}
	if !cmd.Flags().Changed("shelves") {
		g.shelves = min(max(open/12, 1), 5*g.robots)
	}
	if g.scen == "" {
		return layout.Fill(floor, g.robots, g.shelves, g.seed)
	}
	tasks, err := reader(cmd).Scen(g.scen, floor)
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("shelves") && (g.shelves < 0 || g.shelves > len(tasks)) {
		return nil, usageError("--shelves is %d, but %s has %d tasks", g.shelves, g.scen, len(tasks))
	}
	return layout.Staff(floor, g.robots, tasks[:max(0, min(g.shelves, len(tasks)))], g.seed)
}
