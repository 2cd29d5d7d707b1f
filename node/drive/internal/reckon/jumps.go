package reckon

import "math"

// The seconds over which each memory of jumps fades.
const (
	jumpTime    = 0.4
	shiftTime   = 3
	singleTime  = 5
	lastingTime = 600
)

// Jumps is what is known of the moves of the pose that the wheels did not make: those of localisation, or a shove.
type Jumps struct {
	// Shift is the sum of the last few seconds' jumps, and Unrest that of their lengths.
	Shift  Vector
	Unrest float64
	// Largest is the longest of the last seconds, or the longest that has come twice in the last minutes.
	Largest float64
	// Yaw is the longest jump of the yaw in the last seconds.
	Yaw float64

	// latest sums the corrections of one jump, and peak is the longest that it has been.
	latest    Vector
	latestYaw float64
	peak      float64
	// These are the longest of the last seconds, that of the last minutes, and the one that has come twice.
	recent, once, twice float64
}

// add takes a correction of the pose. Those shorter than noise count for the Shift alone.
func (j *Jumps) add(correction Vector, seconds, noise float64) {
	fade := func(time float64) float64 { return max(1-seconds/time, 0) }
	j.Shift = j.Shift.Times(fade(shiftTime)).Plus(1, correction)
	j.latest = j.latest.Times(fade(jumpTime)).Plus(1, correction)
	j.Unrest = j.Unrest*fade(shiftTime) + math.Max(correction.Length()-noise, 0)
	size := j.latest.Length() - noise
	j.recent, j.once, j.twice = max(j.recent*fade(singleTime), size), j.once*fade(lastingTime), j.twice*fade(lastingTime)
	if j.peak = max(j.peak, size); size < j.peak/4 {
		j.twice, j.once, j.peak = max(j.twice, min(j.peak, j.once)), max(j.once, j.peak), 0
		j.latest = Vector{}
	}
	j.Largest = max(j.recent, j.twice)
}

func (j *Jumps) addYaw(correction, seconds float64) {
	// Steering that the wheels do not quite follow stays below this.
	const least = 0.02
	j.latestYaw = j.latestYaw*max(1-2*seconds/jumpTime, 0) + correction
	if j.Yaw *= max(1-seconds/singleTime, 0); math.Abs(j.latestYaw) > least {
		j.Yaw = max(j.Yaw, math.Abs(j.latestYaw))
	}
}
