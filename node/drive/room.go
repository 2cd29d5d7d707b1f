package drive

import (
	"cmp"

	"crest/node/internal/outline"
)

// The margin is the distance between the robot, or its load, and its cell's edge. These are shares of it.
const (
	// roomShare is what the follower may use, even if its last command is held. The rest is for errors in the pose.
	roomShare = 0.6
	// restShare is how far off its line a robot may be when it sets out.
	restShare = 0.6
)

// These are shares of a cell.
const (
	// mostPassing and mostRest keep a small robot within what the fleet node takes for having arrived.
	mostPassing, mostRest = 0.07, 0.05
	// lane is how far from its route the robot gives up.
	lane = 0.3
)

// fit holds the sizes that the limits follow from, in metres.
type fit struct {
	sizes     outline.Sizes
	shelfSide float64
	// margin is one of the other two, for the robot as it is now.
	margin, emptyMargin, loadedMargin float64
}

// measure works out the sizes, which the trajectory and the load can change.
func (f *Follower) measure() {
	h := &f.Hardware
	pitch := cmp.Or(h.Pitch, f.route.cell)
	if h.Pitch == 0 && !f.route.hasMoved {
		// No move has shown the pitch yet, so it is taken to be one that fits.
		pitch = outline.Sizes{Shelf: h.ShelfSize, Robot: h.RobotSize}.FittingPitch()
	}
	if pitch != f.sizes.Pitch {
		f.sizes = outline.Sizes{Pitch: pitch, Shelf: h.ShelfSize, Robot: h.RobotSize}
		f.emptyMargin, f.loadedMargin, f.shelfSide = f.sizes.Margin(false), f.sizes.Margin(true), f.sizes.ShelfSide()
	}
	if f.margin = f.emptyMargin; f.isLoaded() {
		f.margin = f.loadedMargin
	}
	f.limitDeadbands()
}

func (f *Follower) isLoaded() bool { return f.status.Lift != LiftDown }

// room is how far the robot may go beyond its line, or past its stop.
func (f *Follower) room() float64 { return roomShare * f.margin }

// passing is how near a waypoint counts as reached, so that the cell before may be given to another robot.
func (f *Follower) passing() float64 { return min(f.room(), mostPassing*f.route.cell) }

// rest is how far off a waypoint the robot may stand, unless it is to lift or place there.
func (f *Follower) rest() float64 {
	return min(restShare*f.margin, mostRest*f.route.cell) + 2*f.base.Deviation()
}
