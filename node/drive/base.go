package drive

import "time"

// Hardware describes the base that a Follower drives, beyond its Limits.
type Hardware struct {
	// LiftStroke is the height of the lift when it is up, in metres. Within 6% of it counts as an end.
	LiftStroke float64
	// Latency is the delay from a command to the report of its effect that the sensors' ages do not show.
	// The follower measures the real one. Stating more than that makes stops gentler and slower.
	Latency time.Duration
	// StaleAfter is the age at which a reading no longer counts.
	StaleAfter time.Duration
	// Tolerance is how near its waypoint the robot must stand to lift or place, in metres.
	// It must be above the noise of the pose.
	Tolerance float64
	// CmdTimeout is how long the base keeps to its last command when no other comes. No command is
	// given that would end in contact if it were held for that long. 0 is a base that stops at once.
	CmdTimeout time.Duration
	// BrakingReserve is the share of the braking that a planned stop leaves unused, from 0 to 0.9.
	BrakingReserve float64
	// MinSpeed and MinTurnRate are the slowest commands that the base obeys, in m/s and rad/s.
	// The follower finds higher ones by itself.
	MinSpeed, MinTurnRate float64
	// Pitch is the width of a cell in metres, or 0 to take it from the trajectory.
	Pitch float64
	// ShelfSize is the side of a shelf and RobotSize the diameter of the robot, in metres.
	// 0 stands for 0.9 and 0.8 of the pitch.
	ShelfSize, RobotSize float64
	// ShelfOffsetLimit is how far off the lift's centre a shelf may sit without an alarm, in metres.
	// 0 stands for the room between the shelf and its cell's edge.
	ShelfOffsetLimit float64
}

// DefaultHardware suits a base that reports at 20 to 50 Hz.
func DefaultHardware() Hardware {
	return Hardware{
		LiftStroke: 0.05, Latency: 100 * time.Millisecond, StaleAfter: 500 * time.Millisecond, Tolerance: 0.015,
		CmdTimeout: 500 * time.Millisecond, BrakingReserve: 0.15,
	}
}

// ShelfSensor is the reading of the optional sensor that tells whether a shelf is on board.
type ShelfSensor uint8

// The readings. Without the sensor a Lift never ends in NoShelf.
const (
	NoShelfSensor ShelfSensor = iota
	ShelfAbsent
	ShelfPresent
)

// Sensors are the latest readings of the base. The zero value is a base that has reported nothing.
type Sensors struct {
	HasPose bool
	Pose    Pose
	// PoseAge is how long ago Pose was measured.
	PoseAge time.Duration

	HasLift bool
	// LiftHeight is in metres, 0 when down.
	LiftHeight float64
	// HasTurntable is false for a base whose shelf turns with it.
	HasTurntable bool
	// Turntable is the angle from the body, anticlockwise. It need not be wrapped.
	Turntable float64
	// JointsAge is how long ago LiftHeight and Turntable were measured.
	JointsAge time.Duration

	Shelf ShelfSensor
	// HasShelfOffset is true while an upward camera sees a shelf, resting or lifted.
	HasShelfOffset bool
	// ShelfOffset is the pose of that shelf's centre from the robot's: X ahead and Y to the left.
	ShelfOffset Pose
	// ShelfOffsetAge is how long ago it was measured.
	ShelfOffsetAge time.Duration

	// SafetyStop is true while a scanner or an emergency stop holds the base.
	SafetyStop bool
}

// Command is what the base should do until the next Step.
type Command struct {
	// Linear is in m/s, forwards. Angular is in rad/s, anticlockwise.
	Linear, Angular float64
	// SetLift is false until the lift has been read. LiftHeight must not be sent until then,
	// or a robot that restarts under a load would drop it.
	SetLift    bool
	LiftHeight float64
	// TurntableRate is in rad/s. It keeps a lifted shelf from turning with the robot.
	TurntableRate float64
}
