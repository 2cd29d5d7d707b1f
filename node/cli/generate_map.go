package cli

import (
	"math"

	"github.com/spf13/cobra"

	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

func (g generation) fillMap(cmd *cobra.Command, path string) (*warehouse.Scenario, error) {
	m, err := g.readMap(cmd, path)
	if err != nil {
		return nil, err
	}
	var given *warehouse.Scenario
	if g.scen != "" {
		if given, err = m.Scen(decoder(cmd), g.scen); err != nil {
			return nil, err
		} else if len(given.Robots) > 0 {
			return g.trimInstance(cmd, given)
		}
	}
	open := layout.Area(m.Ground())
	if open < floormap.LeastHall {
		return nil, usageError("%s: with cells of %g m the largest open part has %d; try a smaller --pitch or a --turn, or check the map's thresholds", path, g.pitch, open)
	}
	if !cmd.Flags().Changed("robots") {
		if g.robots = min(max(open/50, 1), 32); len(m.Homes) > 0 && given == nil {
			g.robots = len(m.Homes)
		}
	}
	if !cmd.Flags().Changed("shelves") {
		g.shelves = min(max(open/12, 1), 5*g.robots)
	}
	if given == nil {
		return m.Fill(decoder(cmd), document.Place{File: path}, g.robots, g.shelves, g.seed)
	}
	tasks := given.Shelves
	if cmd.Flags().Changed("shelves") && (g.shelves < 0 || g.shelves > len(tasks)) {
		return nil, usageError("--shelves is %d, but %s has %d tasks", g.shelves, g.scen, len(tasks))
	}
	return layout.Staff(m.Floor, g.robots, tasks[:max(0, min(g.shelves, len(tasks)))], g.seed)
}

func (g generation) readMap(cmd *cobra.Command, path string) (*floormap.Map, error) {
	if document.HasExtension(path, ".json") {
		return nil, usageError("%s is no map; generate does not fill a scenario, and crest import reads a LIF layout", path)
	}
	// Tasks name their cells, so a shift that nobody asked for would move them.
	options := floormap.Options{Pitch: g.pitch, Keepout: g.keepout, Turn: g.turn * math.Pi / 180, BestShift: g.shift == nil && g.scen == ""}
	switch flag := firstGiven(cmd, "shift", "turn"); {
	case flag != "" && !floormap.IsNav2(path):
		return nil, usageError("--%s is for a Nav2 map; %s is already in cells", flag, path)
	case !(math.Abs(g.turn) <= 360):
		return nil, usageError("--turn must be from -360 to 360 degrees, not %g", g.turn)
	case g.shift != nil && (len(g.shift) != 2 || !(math.Hypot(g.shift[0], g.shift[1]) <= 1e6)):
		return nil, usageError("--shift must be two distances in metres, such as 0.5,0")
	}
	copy(options.Shift[:], g.shift)
	m, err := floormap.Read(decoder(cmd), path, options)
	if err == nil && options.BestShift && m.Shift != [2]float64{} {
		cmd.PrintErrf("crest: the grid fits best with --shift %g,%g\n", m.Shift[0], m.Shift[1])
	}
	return m, err
}

// trimInstance keeps as many of an instance's robots as were asked for.
func (g generation) trimInstance(cmd *cobra.Command, instance *warehouse.Scenario) (*warehouse.Scenario, error) {
	if flag := firstGiven(cmd, "shelves", "keepout"); flag != "" {
		return nil, usageError("--%s does not go with %s, whose map has the shelves", flag, g.scen)
	}
	if cmd.Flags().Changed("robots") {
		if g.robots < 1 || g.robots > len(instance.Robots) {
			return nil, usageError("--robots is %d, but %s has %d", g.robots, g.scen, len(instance.Robots))
		}
		instance.Robots = instance.Robots[:g.robots]
	}
	return instance, nil
}
