package drive

import (
	"math"
	"time"

	"crest/node/internal/faulttext"
	"crest/node/internal/gauge"
)

// The texts of Status.Fault. Each says what a person can do.
const (
	faultNoPose      = "no odometry yet; start the base, and check the odom topic"
	faultStalePose   = "odometry is stale; check the base and the link to it"
	faultBadPose     = "odometry is not finite; restart the localisation"
	faultNoJoints    = "no lift reading yet; check joint_states and lift_joint"
	faultStaleJoints = "the lift reading is stale; check the base and the link to it"
	faultBadJoints   = "the lift or turntable reading is not finite; check their sensors"
	faultLiftUnits   = "the lift reads far beyond lift_stroke; make it report metres and not millimetres, or correct lift_stroke"
	faultOffRoute    = "it is off its route; put it back on its line, or tell the fleet node where it is"
	faultLiftStuck   = "the lift is stuck between its ends; free it, or raise lift_time if it is only slow"
	faultWrongLift   = "the lift is not where its route needs it; lower the lift, and tell the fleet node where the shelf is"
	faultTwisted     = "the turntable is not holding the shelf straight; check that it turns, and the right way"
	faultNoRoom      = "shelf_size or robot_size is not less than the pitch; correct them"
	faultUnsettled   = "it cannot settle within tolerance of where it must stand; " +
		"make its pose less noisy, or raise tolerance if the shelves have room"
	faultDithering   = "it finds no safe way to go on; put it on the centre of its cell, and tell the fleet node where it is"
	faultNoTurntable = "no turntable is reported, and a shelf of shelf_size cannot turn within its cell; check turntable_joint"
	faultWandering   = "its pose keeps jumping by far more than tolerance; check its localisation"
	faultTooSlow     = "a speed limit on its route is below min_speed, so it cannot drive there; raise the limit, or lower min_speed"
	faultSafetyStop  = faulttext.SafetyStop + ": its scanner or emergency stop holds it; it goes on when that is released"
	faultNotMoving   = faulttext.NotMoving + ": it is told to move and does not; look for an obstacle, a brake, a lost cmd_vel or a frozen pose. " +
		"If the base ignores slow commands, set min_speed or min_turn_rate"
	faultTurntableStuck = faulttext.NotMoving + ": its turntable is told to turn the shelf and does not; look for what holds it, or a lost turntable_vel"
	faultCannotTurn     = "it is to turn its shelf, but no turntable is reported; check turntable_joint"
	faultDiagonal       = "its shelf was left in mid-turn; turn it square to the grid by hand, and tell the fleet node which way it faces"
	faultShelfAskew     = faulttext.Inspect + ": the shelf is too far off centre to carry; centre it by hand"
)

func (s *Sensors) poseFault(staleAfter time.Duration) string {
	switch {
	case !s.HasPose:
		return faultNoPose
	case !gauge.Finite(s.Pose.X*s.Pose.X + s.Pose.Y*s.Pose.Y + s.Pose.Yaw*s.Pose.Yaw):
		return faultBadPose
	case s.PoseAge > staleAfter:
		return faultStalePose
	}
	return ""
}

func (s *Sensors) jointsFault(hardware *Hardware) string {
	// A lift may well travel past its stroke, but not by this many times.
	const beyond = 10
	switch {
	case !s.HasLift:
		return faultNoJoints
	case !gauge.Finite(s.LiftHeight), s.HasTurntable && !gauge.Finite(s.Turntable):
		return faultBadJoints
	case s.JointsAge > hardware.StaleAfter:
		return faultStaleJoints
	case math.Abs(s.LiftHeight) > beyond*hardware.LiftStroke:
		return faultLiftUnits
	}
	return ""
}
