// Package gauge has the rules for readings and commands that the follower, commissioning and the model of a base share.
package gauge

import "math"

// LiftEnd is the share of the stroke within which a lift counts as down or up.
const LiftEnd = 0.06

// Finite is false for NaN and the infinities.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Towards moves from one value to another by at most step.
func Towards(from, to, step float64) float64 {
	if to > from+step {
		return from + step
	}
	if to < from-step {
		return from - step
	}
	return to
}
