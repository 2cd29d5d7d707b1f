package drive

const (
	LiftEnd = liftEnd

	FaultStalePose = faultStalePose
	FaultBadPose   = faultBadPose
	FaultOffRoute  = faultOffRoute
	FaultLiftStuck = faultLiftStuck
	FaultWrongLift = faultWrongLift
	FaultTwisted   = faultTwisted
)
