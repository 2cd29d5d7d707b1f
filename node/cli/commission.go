package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/commission"
	"crest/node/internal/gateway"
	"crest/node/internal/settings"
	"crest/node/ros"
)

// commissionSettings are those of the drive node, which the findings then change, and those of the trials.
type commissionSettings struct {
	fleet                    fleet.Config
	ros                      *ros.Config
	stretch, wheelSeparation float64
	yes                      bool
	output                   string

	vehicles gateway.Settings
	kind     string
}

func defaultCommissionSettings() *commissionSettings {
	return &commissionSettings{fleet: fleet.DefaultConfig(), ros: ros.DefaultConfig(), stretch: 3, wheelSeparation: 0.5}
}

func (s *commissionSettings) driving() settings.Group {
	return slices.Concat(robotSettings(&s.fleet), s.ros.DriveSettings())
}

func newCommissionCommand() *cobra.Command {
	s := defaultCommissionSettings()
	cmd := &cobra.Command{
		Use:   "commission ROBOT",
		Short: "Check and measure one robot's base, and print its settings",
		Long: `Commission is for the first day, with one robot on a clear stretch and neither a fleet node nor a drive node.
It checks topics, frames, rates and units. After a confirmation it drives, turns and lifts for about four minutes,
and measures delay, braking, deadbands, watchdog, wheels, pose noise, jumps and lift time.
Ctrl-C, a safety stop or any surprise stops the base.

It prints a pass or a fail for each, as the comments of a settings file for crest drive and crest run.
It takes the settings of crest drive, and tries no more than the speed and the turn rate that they give.

With --mqtt, ROBOT is the manufacturer/serialNumber of a VDA 5050 vehicle, and no ROS is needed. It checks the vehicle's
messages against the settings of its kind. After a confirmation it tries an order, an update, a cancel, a pick and a drop.
It says which settings to change.

The status is 1 if a check fails.`,
		Example: `  ros2 run crest crest commission agv-7 -o agv-7.yaml
  ros2 run crest crest commission agv-7 --stretch 6 --speed 1.5 --cmd-vel-stamped
  crest commission acme/0007 --mqtt mqtt://127.0.0.1:1883 --config acme.yaml`,
		Args: arguments("ROBOT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == "" {
				return usageError("the robot's name is empty")
			}
			if s.isVehicle(cmd, args[0]) {
				return s.commissionVehicle(cmd, args[0])
			}
			report, err := commissionOverROS(cmd, args[0], s)
			if err != nil {
				return err
			}
			return s.conclude(cmd, args[0], report)
		},
	}
	settings.Bind(cmd.Flags(), s.driving(), s.vehicles.BrokerGroup(), s.vehicles.KindGroup(), settings.Group{
		settings.Text("kind", "a vehicle's kind among --kinds, if it is not the default", &s.kind),
		settings.Float("stretch", "how far the robot may drive ahead from where it stands, in m", &s.stretch, 1.5, 100),
		settings.Float("wheel-separation", "distance between the wheels, to say how unequal they are, in m", &s.wheelSeparation, 0.05, 5),
	})
	// No file and no ROS parameter may stand in for a person's word.
	cmd.Flags().BoolVarP(&s.yes, "yes", "y", false, "move the robot without asking")
	cmd.Flags().StringVarP(&s.output, "output", "o", "", "also write the settings to this `file`, once every trial has run")
	return cmd
}

func (s *commissionSettings) confirm(cmd *cobra.Command, robot string) bool {
	cmd.PrintErrf("Robot %q will drive up to %g m ahead and back at up to %g m/s, turn, and raise its lift.\n"+
		"It must carry no shelf. Keep %g m clear on every side of it along that way, and its emergency stop at hand.\n",
		robot, s.stretch, s.fleet.Limits.Speed, commission.Surround)
	return s.agreed(cmd)
}

func (s *commissionSettings) agreed(cmd *cobra.Command) bool {
	if s.yes {
		return true
	}
	cmd.PrintErr("Type yes to start: ")
	answer, _ := bufio.NewReader(cmd.InOrStdin()).ReadString('\n')
	return slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(answer)))
}

func (s *commissionSettings) conclude(cmd *cobra.Command, robot string, report commission.Report) error {
	s.fleet.Limits, s.ros.Hardware = report.Limits, report.Hardware
	return s.deliver(cmd, robot, report, s.file())
}

// deliver prints before it writes, so that a file that cannot be written loses nothing.
func (s *commissionSettings) deliver(cmd *cobra.Command, robot string, report commission.Report, measured string) error {
	text := describeFindings(robot, report)
	if report.Complete {
		text += "\n" + measured
	}
	write := func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
	if err := write(cmd.OutOrStdout()); err != nil {
		return err
	}
	if report.Complete && s.output != "" && s.output != "-" {
		config, _ := cmd.Flags().GetString("config")
		if err := writeOutput(cmd, s.output, append(s.vehicles.Files(), config), write); err != nil {
			return err
		}
	}
	if failed := slices.IndexFunc(report.Findings, commission.Finding.Failed); failed >= 0 {
		finding := report.Findings[failed]
		return fmt.Errorf("robot %q is not ready: %s: %s", robot, finding.Check, finding.Result)
	}
	return nil
}

// untilHangUp also ends on SIGHUP: a dropped SSH connection must not leave a base with its last velocity.
func untilHangUp(ctx context.Context) (context.Context, context.CancelFunc) {
	if signal.Ignored(syscall.SIGHUP) {
		return context.WithCancel(ctx)
	}
	return signal.NotifyContext(ctx, syscall.SIGHUP)
}
