package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/internal/commission"
	"crest/node/internal/commission/vehicle"
	"crest/planner/warehouse"
)

// mostCells bounds a trial's order, however small the pitch.
const mostCells = 100

// isVehicle leaves a plain name to ROS, so that one settings file serves a mixed fleet.
func (s *commissionSettings) isVehicle(cmd *cobra.Command, robot string) bool {
	return cmd.Flags().Changed("mqtt") || (s.vehicles.HasBroker() || s.vehicles.HasKinds()) && strings.Contains(robot, "/")
}

func (s *commissionSettings) vehicleSetup(cmd *cobra.Command, address string) (setup vehicle.Setup, err error) {
	robot := warehouse.Vehicle{VDA5050: address, Kind: s.kind}
	pitch := cmp.Or(s.ros.Hardware.Pitch, 1)
	setup = vehicle.Setup{Fleet: s.fleet, Pitch: pitch, Cells: int(min(s.stretch/pitch+1e-9, mostCells))}
	if err := warehouse.CheckVehicle(robot); err != nil {
		return setup, usageError("%v", err)
	}
	if setup.Cells < 2 {
		return setup, usageError("--stretch must be at least two cells, which is %g m", 2*setup.Pitch)
	}
	kinds, err := s.vehicles.Kinds(decoder(cmd))
	if err != nil {
		return setup, err
	}
	if setup.ID, setup.Kind, err = kinds.Of(robot); err != nil {
		return setup, usageError("%v", err)
	}
	setup.Broker, err = s.vehicles.Broker(decoder(cmd))
	return setup, err
}

func (s *commissionSettings) commissionVehicle(cmd *cobra.Command, address string) error {
	setup, err := s.vehicleSetup(cmd, address)
	if err != nil {
		return err
	}
	ctx, stop := untilHangUp(cmd.Context())
	defer stop()
	report, err := vehicle.Commission(ctx, setup, func(x, y float64) bool {
		cmd.PrintErrf("Vehicle %q will drive %g m ahead, to x %.1f and y %.1f, and back at up to %g m/s. It will then pick and drop, and end facing the other way.\n"+
			"It must stand under an empty shelf, with its lift down. Keep %g m clear on every side along that way, and its emergency stop at hand.\n",
			address, float64(setup.Cells)*setup.Pitch, x, y, s.fleet.Limits.Speed, commission.Surround)
		return s.agreed(cmd)
	})
	if err != nil {
		return err
	}
	return s.deliver(cmd, address, report, fmt.Sprintf("speed: %g\nlift_time: %v\n", report.Limits.Speed, report.Limits.LiftTime))
}
