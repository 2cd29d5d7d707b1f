package cli

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/files"
	"crest/node/internal/picksite"
	"crest/node/internal/table"
	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

const pickingLayout = "picking"

// generation holds the flags of crest generate.
type generation struct {
	seed                          uint64
	robots, shelves               int
	noLanes                       bool
	pillars                       pillars
	pitch, turn                   float64
	shift                         []float64
	keepout, scen, output, format string
}

func newGenerateCommand() *cobra.Command {
	var g generation
	cmd := &cobra.Command{
		Use:   "generate LAYOUT|MAP",
		Short: "Make a scenario from a named layout or from your own map",
		Long: `Generate prints a well-formed scenario with its grid inline. As csv or xlsx, it prints only the table of its shelves.

LAYOUT is one of ` + strings.Join(layout.Names(), ", ") + `,
or picking: a goods-to-person site with stations and chargers, whose floor grows with --robots.
MAP is a MovingAI, League of Robot Runners or RHCR .map, or the YAML file of a Nav2 map.
Its largest connected part is filled with robots, and with shelves that each get a random goal.

On a Nav2 map, the grid is shifted to where that part is largest, unless you give --shift.
The scenario's origin records the shift and the turn, so positions in the map frame hold.`,
		Example: `  crest generate r2r-m --seed 3 -o site.json
  crest generate r2r-m --seed 3 -o shelves.xlsx
  crest generate r2r-xl --pillars 8 -o site.json
  crest generate picking --robots 200 --no-lanes -o site.json
  crest generate depot.yaml --pitch 1.2 --keepout depot_keepout.yaml -o site.yaml
  crest generate hall.yaml --turn 12.5 --shift 0.3,0 -o site.yaml
  crest generate room.map --scen room-1.scen --robots 20 --shelves 200 -o site.json`,
		Args: arguments("LAYOUT or MAP"),
		RunE: func(cmd *cobra.Command, args []string) error { return g.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Uint64Var(&g.seed, "seed", 0, "seed of every random choice")
	flags.StringVarP(&g.output, "output", "o", "", "`file` to write in place of standard output")
	flags.StringVar(&g.format, "format", "", "json, yaml, csv or xlsx (default: by the output's name, or json)")
	flags.IntVar(&g.robots, "robots", 0, "robots to put on a map (default: those that its files give, or one for 50 open cells, up to 32), or on the picking layout (default 32)")
	flags.BoolVar(&g.noLanes, "no-lanes", false, "leave the aisles of the picking layout two-way")
	flags.IntVar(&g.shelves, "shelves", 0, "shelves to put on a map (default: one for 12 open cells, up to 5 a robot)")
	flags.Float64Var(&g.pitch, "pitch", 1, "width of a map's cells, in `metres`")
	flags.Float64SliceVar(&g.shift, "shift", nil, "`right,up` in metres from a Nav2 map's corner to a corner of the grid (default: the best)")
	flags.Lookup("shift").DefValue = ""
	flags.Float64Var(&g.turn, "turn", 0, "`degrees` by which the grid is turned against a Nav2 map, anticlockwise")
	flags.StringVar(&g.keepout, "keepout", "", "YAML `file` of a Nav2 keep-out mask")
	flags.StringVar(&g.scen, "scen", "", "`file` of MovingAI tasks, whose first ones become the shelves, or of an instance of the paper")
	g.pillars.bind(cmd)
	return cmd
}

func (g generation) run(cmd *cobra.Command, source string) error {
	write, err := scenarioWriter(g.format, g.output)
	if err != nil {
		return err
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

// scenarioWriter goes by the format, or else by the name of the output. A table holds only the shelves.
func scenarioWriter(format, output string) (func(io.Writer, *warehouse.Scenario) error, error) {
	switch name := strings.ToLower(cmp.Or(format, strings.TrimPrefix(filepath.Ext(output), "."))); name {
	case "yaml", "yml":
		return files.WriteScenarioYAML, nil
	case string(table.CSV), string(table.Workbook):
		return func(w io.Writer, s *warehouse.Scenario) error {
			return table.WriteShelves(w, table.Format(name), s)
		}, nil
	default:
		if format != "" && name != "json" {
			return nil, usageError("unknown format %q: use json, yaml, csv or xlsx", format)
		}
		return files.WriteScenario, nil
	}
}

func (g generation) scenario(cmd *cobra.Command, source string) (*warehouse.Scenario, error) {
	name, forMaps := strings.ToLower(source), []string{"shelves", "pitch", "shift", "turn", "keepout", "scen"}
	_, missing := os.Stat(source)
	switch {
	case name == pickingLayout:
		if flag := firstGiven(cmd, append(forMaps, "pillars")...); flag != "" {
			return nil, usageError("--%s does not go with the layout %s, which takes --robots and --no-lanes", flag, source)
		}
		if !cmd.Flags().Changed("robots") {
			g.robots = picksite.DefaultRobots
		}
		return picksite.New(g.robots, !g.noLanes, g.seed)
	case g.noLanes:
		return nil, usageError("--no-lanes is for the layout %s", pickingLayout)
	case slices.Contains(layout.Names(), name):
		if flag := firstGiven(cmd, append(forMaps, "robots")...); flag != "" {
			return nil, usageError("--%s is for a map; the layout %s is fixed", flag, source)
		}
		return g.pillars.layout(source, g.seed)
	case missing != nil && !strings.ContainsAny(source, "./"):
		return nil, usageError("unknown layout %q: use one of %s, %s", source, strings.Join(layout.Names(), ", "), pickingLayout)
	}
	if err := g.pillars.refuseFor(source); err != nil {
		return nil, err
	}
	return g.fillMap(cmd, source)
}

// firstGiven returns the first of the flags that was given, or "".
func firstGiven(cmd *cobra.Command, flags ...string) string {
	if i := slices.IndexFunc(flags, cmd.Flags().Changed); i >= 0 {
		return flags[i]
	}
	return ""
}
