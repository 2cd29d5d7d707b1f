package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

const (
	// twistGain is the turntable's correction, per second.
	twistGain = 3
	// gentlest is the least share of its turn acceleration that a loaded robot uses.
	gentlest = 0.08
)

// twistLimits are in radians. Between free and none a turn slows to nothing, and beyond stop the robot does not drive.
type twistLimits struct{ free, stop, none float64 }

func (f *Follower) twistLimits() twistLimits {
	none := min(2*roomShare*f.loadedMargin/f.shelfSide, 0.14)
	return twistLimits{0.45 * none, 0.93 * none, none}
}

// pace slows a turn, since turning on would swing a twisted shelf into its neighbours.
func (l twistLimits) pace(twist float64) float64 {
	return reckon.Clamp((l.none-math.Abs(twist))/(l.none-l.free), 0, 1)
}

// twistReach is how much further a twisted shelf's corners reach.
func (f *Follower) twistReach(twist float64) float64 {
	return f.shelfSide / 2 * min(math.Abs(twist), math.Sqrt2-1)
}

func (f *Follower) watchPlate(s *Sensors) {
	l := &f.load
	if l.plate, l.seenTwist, l.turnsAlong = f.pose.Yaw-f.base.Slant(), 0, !s.HasTurntable; l.turnsAlong {
		return
	}
	age := s.JointsAge.Seconds()
	if l.plate += s.Turntable; f.isLoaded() {
		l.plate += f.base.Turntable(age)
	}
	if !l.keepsYaw || f.lift.height <= gauge.LiftEnd {
		l.plateYaw, l.keepsYaw = l.plate, true
		return
	}
	l.twist, l.seenTwist = reckon.Wrap(l.plate-l.plateYaw), reckon.Wrap(f.base.Ago(age).Yaw-f.base.Slant()+s.Turntable-l.plateYaw)
}

// knowsTwist is false while the base may be turning from before this follower started, or under a frozen yaw.
func (f *Follower) knowsTwist() bool {
	return f.clock >= max(f.coasting(), f.stall.probes.wiggle.shownBy)
}

// wouldSweep reports whether a shelf that turns with the robot is known to reach out of its cell as it does.
func (f *Follower) wouldSweep() bool {
	return f.load.turnsAlong && f.isLoaded() && f.route.hasMoved && math.Sqrt2*f.Hardware.ShelfSize > f.sizes.Pitch
}

// swing finds how briskly the robot can turn under its load. A turntable that answers sooner or later
// than the wheels twists the shelf in proportion to the turn's acceleration.
type swing struct {
	// share is of the stated acceleration, or 0 before the first turn.
	share float64
	// peak is the greatest twist of this turn, from that at its start.
	peak, start float64
	// turned is the angle of this turn so far. A short one shows little.
	turned  float64
	turning bool
	// outOfStep is true once even a gentle turn has twisted the shelf, until a brisk one does not.
	outOfStep bool
}

// turnAcceleration is what a turn on the spot may use now.
func (f *Follower) turnAcceleration() float64 {
	s := &f.swing
	if !s.turning {
		return f.limits.TurnAcceleration
	}
	return f.limits.TurnAcceleration * max(s.share*min(f.twistLimits().free/s.peak, 1), gentlest)
}

func (f *Follower) watchSwing(hasTurntable bool) {
	s, free := &f.swing, f.twistLimits().free
	turning := hasTurntable && f.isLoaded() && f.isTurning()
	if s.share == 0 {
		// The two may be out of step by as much as the whole delay.
		s.share = reckon.Clamp(free*twistGain/f.Hardware.Latency.Seconds()/f.limits.TurnAcceleration, gentlest, 1)
	}
	switch {
	case turning && !s.turning:
		s.peak, s.start = 0, f.load.seenTwist
	case turning:
		s.peak = max(s.peak, math.Abs(f.load.seenTwist-s.start))
	case s.turning && s.turned > 1:
		s.share = reckon.Clamp(s.share*min(free/s.peak, 2), gentlest, 1)
		s.outOfStep = s.share < 0.3 && (s.outOfStep || s.peak > free)
	}
	if s.turned += math.Abs(f.command.Angular) * f.elapsed; !turning {
		s.turned = 0
	}
	s.turning = turning
}
