package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

func newStationCommand() *cobra.Command {
	return group("station", "List, release, close and open the stations of a running node", `  crest station list
  crest station release P1 7 s12`,
		newStationListCommand(), newStationReleaseCommand(), newStationCloseCommand(), newStationOpenCommand())
}

func newStationListCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "list",
		Short:   "List the stations, with what each presents",
		Example: "  crest station list --json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		answer, err := node.Stations(node.cmd.Context())
		if err != nil {
			return err
		}
		rows := [][]string{{"NAME", "STATE", "JOB", "SHELF", "VISIT", "FACE", "FOR", "QUEUE", "DUE", "VISITS"}}
		for _, s := range answer.Stations {
			presented := make([]string, 5)
			if s.Shelf != "" {
				presented = []string{fmt.Sprint(s.Job), s.Shelf, fmt.Sprint(s.Visit), string(s.Face), fmt.Sprintf("%.0fs", s.Seconds)}
			}
			row := append([]string{s.Name, stationState(s)}, presented...)
			rows = append(rows, append(row, strings.Join(s.Queue, ", "), fmt.Sprint(s.Due), fmt.Sprint(s.Visits)))
		}
		return node.printTable(answer, rows)
	})
}

func stationState(station fleet.StationView) string {
	switch {
	case station.Instead != "":
		return "closed (visits go to " + station.Instead + ")"
	case station.Closed:
		return "closed"
	}
	return "open"
}

func newStationReleaseCommand() *cobra.Command {
	var release place.Release
	var via, faces []string
	var to string
	cmd := onNode(&cobra.Command{
		Use:   "release STATION JOB SHELF",
		Short: "Let a presented shelf go",
		Long: `Release ends a visit. The shelf goes on to its next station, or is stored.

It names the job and the shelf, as crest station list shows them, so that a repeat never sends the next shelf away.`,
		Example: "  crest station release P1 7 s12\n  crest station release P1 7 s12 --via P2 --face back --to storage",
		Args:    named("STATION", "JOB", "SHELF"),
	}, func(node *remote, args []string) (err error) {
		release.Shelf = args[2]
		if release.Job, err = strconv.ParseUint(args[1], 10, 64); err != nil {
			return usageError("a job's ID is a whole number, not %q; see crest station list", args[1])
		}
		if release.Via, err = visitsOf(via, faces); err != nil {
			return err
		}
		if release.To, err = node.optionalPlace(node.cmd.Flags().Changed("to"), to); err != nil {
			return err
		}
		repeated, err := node.Release(node.cmd.Context(), args[0], release)
		if err != nil {
			return err
		}
		if repeated {
			return node.print(map[string]bool{"repeated": true}, "that visit had ended already, so nothing was released")
		}
		return node.print(map[string]bool{"repeated": false}, "released")
	})
	cmd.Flags().IntVar(&release.Visit, "visit", 0, "the visit's `number`, which tells apart two of one job and shelf at this station")
	cmd.Flags().StringArrayVar(&via, "via", nil, "a `station` to visit next; repeat it for several")
	cmd.Flags().StringSliceVar(&faces, "face", nil, "front, left, back, right or any, for each --via in turn")
	cmd.Flags().StringVar(&to, "to", "", "the cell, location or area on which to store the shelf in the end")
	return cmd
}

// visitsOf takes the faces apart from the stations, as no character is free to part them in a name.
func visitsOf(stations, faces []string) (via []place.Visit, err error) {
	if len(faces) > 0 && len(faces) != len(stations) {
		return nil, usageError("there are %d of --via but %d of --face; give one face for each station, or none", len(stations), len(faces))
	}
	for i, station := range stations {
		via = append(via, place.Visit{Station: station})
		if len(faces) > 0 && faces[i] != "any" {
			via[i].Face = warehouse.Face(faces[i])
		}
	}
	return via, nil
}

func newStationCloseCommand() *cobra.Command {
	var instead string
	cmd := onNode(&cobra.Command{
		Use:     "close NAME",
		Short:   "Have a station present no further shelf",
		Long:    "Close has a station's visits wait, or go to another station. A shelf that it presents stays until its release.",
		Example: "  crest station close P1 --instead P2",
		Args:    named("NAME"),
	}, func(node *remote, args []string) error {
		return node.report("closed", node.SetStationOpen(node.cmd.Context(), args[0], false, instead))
	})
	cmd.Flags().StringVar(&instead, "instead", "", "the `station` that takes its visits meanwhile")
	return cmd
}

func newStationOpenCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "open NAME",
		Short:   "Open a closed station",
		Example: "  crest station open P1",
		Args:    named("NAME"),
	}, func(node *remote, args []string) error {
		return node.report("opened", node.SetStationOpen(node.cmd.Context(), args[0], true, ""))
	})
}
