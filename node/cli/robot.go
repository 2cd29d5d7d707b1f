package cli

import (
	"cmp"
	"math"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/client"
	"crest/planner/warehouse"
)

func newRobotCommand() *cobra.Command {
	return group("robot", "List, add, delete and direct the robots of a running node", `  crest robot list
  crest robot send agv-7 workshop`,
		newRobotListCommand(), newRobotShowCommand(), newRobotAddCommand(), newRobotDeleteCommand(), newRobotHomeCommand(), newRobotServiceCommand(),
		onPlace(&cobra.Command{
			Use:     "send NAME PLACE",
			Short:   "Send a robot to a place, out of service",
			Long:    "Send has a robot put its shelf down, drive to the place and stay there, until crest robot service calls it back.",
			Example: "  crest robot send agv-7 workshop",
		}, "sent", (*client.Client).SendRobot),
		onPlace(&cobra.Command{
			Use:     "correct NAME PLACE",
			Short:   "Say where a person has put a robot",
			Long:    "Correct records that a robot stands on the place, and frees the cells that it was cleared for.",
			Example: "  crest robot correct agv-7 4,7",
		}, "corrected", (*client.Client).CorrectRobot),
	)
}

func newRobotListCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "list",
		Short:   "List the robots",
		Example: "  crest robot list --json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		state, err := node.State(node.cmd.Context())
		if err != nil {
			return err
		}
		return node.printTable(map[string]any{"robots": state.Robots}, robotRows(state.Robots...))
	})
}

func newRobotShowCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "show NAME",
		Short:   "Show one robot",
		Example: "  crest robot show agv-7 --json",
		Args:    named("NAME"),
	}, func(node *remote, args []string) error {
		robot, err := node.Robot(node.cmd.Context(), args[0])
		if err != nil {
			return err
		}
		return node.printTable(robot, robotRows(robot))
	})
}

func robotRows(robots ...fleet.RobotView) [][]string {
	rows := [][]string{{"NAME", "STATE", "AT", "HOME", "SENT TO", "LOAD", "DETAIL"}}
	for _, robot := range robots {
		at := warehouse.Cell{X: int(math.Round(robot.X)), Y: int(math.Round(robot.Y))}
		home, sentTo := "parks", ""
		if !robot.Parks {
			home = describeCell(robot.HomeLocation, robot.Home)
		}
		if robot.SentTo != nil {
			sentTo = describeCell(robot.SentToLocation, *robot.SentTo)
		}
		rows = append(rows, []string{robot.Name, string(robot.State), describeCell(robot.Location, at), home, sentTo, robot.Load, robot.Detail})
	}
	return rows
}

func newRobotAddCommand() *cobra.Command {
	var at, home string
	var vehicle warehouse.Vehicle
	cmd := onNode(&cobra.Command{
		Use:   "add NAME",
		Short: "Add a robot, which gets work once it has reported",
		Long: `Add needs --at, --home or both. With no --at the robot stands on its home. With no --home it parks,
or on a floor with no parking its home is where it stands.

` + placeHelp,
		Example: "  crest robot add agv-9 --at 4,7 --home dock-9\n  crest robot add agv-10 --at 4,8 --vda5050 acme/0010",
		Args:    named("NAME"),
	}, func(node *remote, args []string) error {
		start, startErr := node.optionalPlace(node.cmd.Flags().Changed("at"), at)
		own, homeErr := node.optionalPlace(node.cmd.Flags().Changed("home"), home)
		if err := cmp.Or(startErr, homeErr); err != nil {
			return err
		}
		return node.report("added", node.AddRobot(node.cmd.Context(), args[0], start, own, vehicle))
	})
	cmd.Flags().StringVar(&at, "at", "", "the `PLACE` where it stands")
	cmd.Flags().StringVar(&home, "home", "", "a `PLACE` of its own")
	cmd.Flags().StringVar(&vehicle.VDA5050, "vda5050", "", "the `MANUFACTURER/SERIAL` of a vehicle that speaks VDA 5050")
	cmd.Flags().StringVar(&vehicle.Kind, "kind", "", "the `KIND` of that vehicle, if it is not the node's default")
	cmd.MarkFlagsOneRequired("at", "home")
	return cmd
}

func newRobotDeleteCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "delete NAME",
		Short:   "Forget a removed robot, which frees its name and its home",
		Example: "  crest robot service agv-7 removed && crest robot delete agv-7",
		Args:    named("NAME"),
	}, func(node *remote, args []string) error {
		return node.report("deleted", node.DeleteRobot(node.cmd.Context(), args[0]))
	})
}

func newRobotHomeCommand() *cobra.Command {
	var none bool
	cmd := onNode(&cobra.Command{
		Use:     "home NAME PLACE|--none",
		Short:   "Give a robot another home, or let it park",
		Long:    "Home gives a robot a cell of its own, which no shelf enters.\n\n" + placeHelp,
		Example: "  crest robot home agv-7 dock-7\n  crest robot home agv-7 --none",
		Args: func(cmd *cobra.Command, args []string) error {
			if none {
				return named("NAME")(cmd, args)
			}
			return named("NAME", "PLACE")(cmd, args)
		},
	}, func(node *remote, args []string) error {
		home, err := node.optionalPlace(!none, args[len(args)-1])
		if err != nil {
			return err
		}
		return node.report("changed", node.SetHome(node.cmd.Context(), args[0], home))
	})
	cmd.Flags().BoolVar(&none, "none", false, "take its home away, so that it waits in the parking areas")
	return cmd
}

func newRobotServiceCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:   "service NAME in|out|removed",
		Short: "Take a robot out of service, put it back, or say that it is off the floor",
		Long: `With out, the robot puts its shelf down and goes home or parks. With in, it gets work again.
Say removed only once it is off the floor: other robots will drive through the cells where it stood.`,
		Example: "  crest robot service agv-7 out",
		Args:    named("NAME", "in, out or removed"),
	}, func(node *remote, args []string) error {
		return node.report("changed", node.SetService(node.cmd.Context(), args[0], fleet.Service(args[1])))
	})
}
