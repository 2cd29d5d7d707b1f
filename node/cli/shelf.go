package cli

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/client"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

func newShelfCommand() *cobra.Command {
	return group("shelf", "List, add, delete and correct the shelves of a running node", `  crest shelf list
  crest shelf add s90 A-03-12`,
		newShelfListCommand(), newShelfShowCommand(),
		newShelfAddCommand(), newShelfFaceCommand(),
		newShelfDeleteCommand(),
		onPlace(&cobra.Command{
			Use:     "correct NAME PLACE",
			Short:   "Say where a shelf stands",
			Long:    "Correct records that a shelf is on the place, and lets robots lift it again if it was stuck.",
			Example: "  crest shelf correct s12 4,7",
		}, "corrected", (*client.Client).CorrectShelf),
	)
}

func newShelfListCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "list",
		Short:   "List the shelves",
		Example: "  crest shelf list --json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		state, err := node.State(node.cmd.Context())
		if err != nil {
			return err
		}
		return node.printTable(map[string]any{"shelves": state.Shelves}, shelfRows(state.Shelves...))
	})
}

func newShelfShowCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "show NAME",
		Short:   "Show one shelf",
		Example: "  crest shelf show s12 --json",
		Args:    named("NAME"),
	}, func(node *remote, args []string) error {
		shelf, err := node.Shelf(node.cmd.Context(), args[0])
		if err != nil {
			return err
		}
		return node.printTable(shelf, shelfRows(shelf))
	})
}

func shelfRows(shelves ...fleet.ShelfView) [][]string {
	rows := [][]string{{"NAME", "STATE", "AT", "GOAL", "JOB", "ROBOT", "REASON"}}
	for _, shelf := range shelves {
		goal, job := describeCell(shelf.GoalLocation, shelf.Goal), ""
		if shelf.Area != "" {
			goal = shelf.Area
		}
		if shelf.Job != 0 {
			job = strconv.FormatUint(shelf.Job, 10)
		}
		rows = append(rows, []string{shelf.Name, string(shelf.State), describeCell(shelf.Location, shelf.At), goal, job, shelf.Robot, shelf.Reason})
	}
	return rows
}

func newShelfAddCommand() *cobra.Command {
	var facing string
	cmd := onPlace(&cobra.Command{
		Use:     "add NAME PLACE",
		Short:   "Add a shelf",
		Long:    "Add records that a new shelf stands on the place. Close the cell before a person takes the shelf there.",
		Example: "  crest shelf add s90 A-03-12 --facing north",
	}, "added", func(node *client.Client, ctx context.Context, name string, at place.Place) error {
		return node.AddShelf(ctx, name, at, warehouse.Side(facing))
	})
	cmd.Flags().StringVar(&facing, "facing", "", "the `side` to which its front looks: east (the default), north, west or south")
	return cmd
}

func newShelfFaceCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "face NAME SIDE",
		Short:   "Say which way a shelf faces",
		Long:    "Face records that a shelf is square to the grid, with its front to the east, north, west or south. North is the top of the floor.",
		Example: "  crest shelf face s12 north",
		Args:    named("NAME", "SIDE"),
	}, func(node *remote, args []string) error {
		return node.report("corrected", node.SetFacing(node.cmd.Context(), args[0], warehouse.Side(args[1])))
	})
}

func newShelfDeleteCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "delete NAME",
		Short:   "Say that a shelf is off the floor",
		Long:    "Delete forgets a shelf. Take it off the floor first: robots will carry other shelves through its cell.",
		Example: "  crest shelf delete s90",
		Args:    named("NAME"),
	}, func(node *remote, args []string) error {
		return node.report("deleted", node.DeleteShelf(node.cmd.Context(), args[0]))
	})
}

func newCorrectCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "correct SHELF X Y",
		Short:   "Tell a running node where a shelf stands",
		Long:    "Correct is crest shelf correct, and also takes the cell as two arguments.",
		Example: "  crest correct s12 4 7\n  crest correct s12 A-03-12",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 2 {
				return named("SHELF", "PLACE")(cmd, args)
			}
			return named("SHELF", "X", "Y")(cmd, args)
		},
	}, func(node *remote, args []string) error {
		at, err := node.optionalPlace(len(args) == 2, args[1])
		if err != nil {
			return err
		}
		if at == nil {
			x, xErr := strconv.Atoi(args[1])
			y, yErr := strconv.Atoi(args[2])
			if xErr != nil || yErr != nil {
				return usageError("X and Y must be whole numbers, not %q and %q", args[1], args[2])
			}
			at = &place.Place{At: warehouse.Cell{X: x, Y: y}}
		}
		return node.report("corrected", node.CorrectShelf(node.cmd.Context(), args[0], *at))
	})
}
