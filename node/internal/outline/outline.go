// Package outline says how much room robots and shelves have in a cell. Every limit on straying follows from it.
package outline

import (
	"cmp"
	"fmt"
)

// The side of a shelf and the diameter of a robot that nobody has stated, as shares of the pitch.
const (
	shelfShare = 0.9
	robotShare = 0.8
)

// Sizes are in metres. A Shelf or a Robot of 0 stands for its usual share of the Pitch.
type Sizes struct{ Pitch, Shelf, Robot float64 }

// FittingPitch is what to assume while the pitch is not known: 1 m, or more if the usual shares need that.
func (s Sizes) FittingPitch() float64 { return max(1, s.Shelf/shelfShare, s.Robot/robotShare) }

// ShelfSide is the side of a square shelf.
func (s Sizes) ShelfSide() float64 { return cmp.Or(s.Shelf, shelfShare*s.Pitch) }

// RobotDiameter is that of the circle which a robot sweeps as it turns.
func (s Sizes) RobotDiameter() float64 { return cmp.Or(s.Robot, robotShare*s.Pitch) }

// Margin is how far a robot may be from a cell's centre before it, or its load, reaches over the cell's edge.
// A wall begins there, and a centred neighbour of the same size one margin further on.
func (s Sizes) Margin(loaded bool) float64 {
	width := s.RobotDiameter()
	if loaded {
		width = max(width, s.ShelfSide())
	}
	return (s.Pitch - width) / 2
}

// WidestArrival is the largest arrival tolerance, in cells, that leaves a fifth of the gap to whatever enters the cell behind.
func (s Sizes) WidestArrival() float64 { return 0.8 * 2 * s.Margin(true) / s.Pitch }

// Check refuses sizes that leave no room.
func (s Sizes) Check() error {
	switch {
	case !(s.Shelf >= 0 && s.ShelfSide() < s.Pitch):
		return fmt.Errorf("shelf_size is %g m, but must be less than the pitch of %g m", s.Shelf, s.Pitch)
	case !(s.Robot >= 0 && s.RobotDiameter() < s.Pitch):
		return fmt.Errorf("robot_size is %g m, but must be less than the pitch of %g m", s.Robot, s.Pitch)
	}
	return nil
}
