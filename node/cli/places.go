package cli

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/internal/client"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

const placeHelp = "A PLACE is a cell, as X,Y or [X,Y], or the name of a location, a station or a charger."

var cellPattern = regexp.MustCompile(`^\[?\s*(-?\d{1,9})\s*,\s*(-?\d{1,9})\s*\]?$`)

// places reads arguments. The site's own names come first, since one may look like a cell.
func (r *remote) places(texts ...string) (places []place.Place, err error) {
	var floor *warehouse.Floor
	for _, text := range texts {
		numbers := cellPattern.FindStringSubmatch(text)
		if text == "" {
			return nil, usageError("a place is empty; give X,Y or a name")
		} else if numbers == nil {
			places = append(places, place.Place{Name: text})
			continue
		}
		if floor == nil {
			if floor, err = r.Floor(r.cmd.Context()); err != nil {
				return nil, err
			}
		}
		var p place.Place
		p.At.X, _ = strconv.Atoi(numbers[1])
		p.At.Y, _ = strconv.Atoi(numbers[2])
		if _, isName := floor.CellNamed(text); isName || floor.AreaNamed(text) != nil {
			p = place.Place{Name: text}
		}
		places = append(places, p)
	}
	return places, nil
}

// optionalPlace returns nil unless the place was given.
func (r *remote) optionalPlace(given bool, text string) (*place.Place, error) {
	if !given {
		return nil, nil
	}
	places, err := r.places(text)
	if err != nil {
		return nil, err
	}
	return &places[0], nil
}

// onPlace makes a command whose arguments are a name and a place.
func onPlace(cmd *cobra.Command, outcome string, act func(*client.Client, context.Context, string, place.Place) error) *cobra.Command {
	cmd.Args, cmd.Long = named("NAME", "PLACE"), cmd.Long+"\n\n"+placeHelp
	return onNode(cmd, func(node *remote, args []string) error {
		places, err := node.places(args[1])
		if err != nil {
			return err
		}
		return node.report(outcome, act(node.Client, cmd.Context(), args[0], places[0]))
	})
}

func onCells(cmd *cobra.Command, outcome string, act func(*client.Client, context.Context, []place.Place) error) *cobra.Command {
	cmd.Long += "\n\n" + placeHelp + "\nHere it may also be an area, which stands for all of its open cells."
	cmd.Args = func(_ *cobra.Command, args []string) error { return arguments("PLACE")(cmd, args[:min(len(args), 1)]) }
	return onNode(cmd, func(node *remote, args []string) error {
		places, err := node.places(args...)
		if err != nil {
			return err
		}
		return node.report(outcome, act(node.Client, cmd.Context(), places))
	})
}

func newCloseCommand() *cobra.Command {
	return onCells(&cobra.Command{
		Use:     "close PLACE...",
		Short:   "Keep a running node's robots out of cells",
		Long:    "Close keeps robots out of cells until they are reopened. A robot that is too close to stop may still enter.",
		Example: "  crest close 4,7 A-03-12 loading-bay",
	}, "closed", (*client.Client).CloseCells)
}

func newReopenCommand() *cobra.Command {
	return onCells(&cobra.Command{
		Use:     "reopen PLACE...",
		Short:   "Reopen closed cells",
		Long:    "Reopen lets robots into cells again.",
		Example: "  crest reopen loading-bay",
	}, "reopened", (*client.Client).ReopenCells)
}

func newFloorCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "floor",
		Short:   "List the names and the lanes of a running node's floor",
		Example: "  crest floor\n  crest floor --json   # with the grid",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		floor, err := node.Floor(node.cmd.Context())
		if err != nil {
			return err
		}
		return node.printTable(place.Describe(floor), markingRows(floor.Markings()))
	})
}

func markingRows(m warehouse.Markings) [][]string {
	rows := [][]string{{"KIND", "NAME", "RULES", "CELLS"}}
	for _, area := range m.Areas {
		var cells []string
		for _, rectangle := range area.Rectangles {
			cells = append(cells, rectangle.String())
		}
		rows = append(rows, []string{"area", area.Name, describeRules(area), strings.Join(cells, " ")})
	}
	for _, station := range m.Stations {
		rows = append(rows, []string{"station", station.Name, "", station.At.String()})
	}
	for _, charger := range m.Chargers {
		rows = append(rows, []string{"charger", charger.Name, "", charger.At.String()})
	}
	for _, location := range m.Locations {
		rows = append(rows, []string{"location", location.Name, "", location.At.String()})
	}
	for _, lane := range m.Lanes {
		rows = append(rows, []string{"lane", "", "one way", fmt.Sprintf("%v to %v", lane.From, lane.To)})
	}
	return rows
}

func describeRules(area warehouse.Area) string {
	var rules []string
	add := func(applies bool, rule string) {
		if applies {
			rules = append(rules, rule)
		}
	}
	add(area.Parking, "parking")
	add(area.NoStop, "no stop")
	add(area.NoPlace, "no place")
	add(area.SpeedLimit > 0, fmt.Sprintf("%g m/s", area.SpeedLimit))
	return strings.Join(rules, ", ")
}

// describeCell puts a cell's name, which may be empty, before it.
func describeCell(name string, cell warehouse.Cell) string {
	return strings.TrimSpace(name + " " + cell.String())
}
