package reckon

import "math"

// The seconds over which each memory of jumps fades.
const (
	jumpTime    = 0.4
	shiftTime   = 3
	largestTime = 600
)

// Jumps is what is known of the moves of the pose that the wheels did not make: those of localisation, or a shove.
type Jumps struct {
	// Shift is the sum of the last few seconds' jumps, and Unrest that of their lengths.
	Shift  Vector
	Unrest float64
	// Largest is the longest of the last minutes.
	Largest float64

	latest Vector
}

// add takes a correction of the pose. Those shorter than noise count for the Shift alone.
func (j *Jumps) add(correction Vector, seconds, noise float64) {
	fade := func(time float64) float64 { return max(1-seconds/time, 0) }
	j.Shift = j.Shift.Times(fade(shiftTime)).Plus(1, correction)
	j.latest = j.latest.Times(fade(jumpTime)).Plus(1, correction)
	j.Unrest = j.Unrest*fade(shiftTime) + math.Max(correction.Length()-noise, 0)
	j.Largest = max(j.Largest*fade(largestTime), j.latest.Length()-noise)
}
