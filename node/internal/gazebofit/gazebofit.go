// Package gazebofit holds what the nodes must know of the robots and shelves in a Gazebo world.
package gazebofit

import "fmt"

// As shares of a cell.
const (
	ShelfSide    = 0.88
	UnitDiameter = 0.66
	// tolerance is tight because the odometry is perfect. A shelf ends up within twice this of its cell's centre.
	tolerance = 0.008
)

// BatteryParameters are further lines of Parameters, for a world with batteries.
const BatteryParameters = "    # Gazebo's batteries take no charge above 90%.\n    charge_to: 0.89\n"

// Parameters is a ROS parameter file for the fleet node and the drive node, in a world with cells of some width.
func Parameters(pitch float64) []byte {
	// The lift's funnel is no wider in cells of more than a metre, so neither is the tolerance.
	return fmt.Appendf(nil, `# Written by crest world. Give it to crest run and crest drive, after any parameter file of your own.
/**:
  ros__parameters:
    use_sim_time: true
    shelf_size: %.6f
    robot_size: %.6f
    tolerance: %.6f
`, ShelfSide*pitch, UnitDiameter*pitch, tolerance*min(pitch, 1))
}
