package drive

const (
	FaultStalePose = faultStalePose
	FaultBadPose   = faultBadPose
	FaultOffRoute  = faultOffRoute
	FaultLiftStuck = faultLiftStuck
	FaultWrongLift = faultWrongLift
	FaultTwisted   = faultTwisted
)
