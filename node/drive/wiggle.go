package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
)

// widestWiggle is in radians.
const widestWiggle = 0.06

// wiggle is a probe on the spot, which needs no room. It shows whether the wheels turn and the pose follows them.
type wiggle struct {
	// The commands add up to turned radians. direction is side on the way out, the other on the way back, and 0 after.
	// The sides take turns, so that errors do not add up under a frozen pose.
	turned, direction, side float64
	// from is the yaw that was seen before it, and answered says that a reading has since been well off that.
	from              float64
	pending, answered bool
	// The readings show it, if they ever do, by the time shownBy.
	shownBy float64
}

// wiggleAngle is less than the twist that stops a robot, which is what a frozen yaw would make it seem.
func (f *Follower) wiggleAngle() float64 { return min(widestWiggle, 0.8*f.twistLimits().stop) }

func (f *Follower) startWiggle() {
	w := &f.stall.probes.wiggle
	side := math.Copysign(1, -w.side)
	*w = wiggle{turned: w.turned, direction: side, side: side, from: f.base.Seen().Yaw - f.base.Slant(), pending: true}
}

func (f *Follower) watchWiggle() {
	if w := &f.stall.probes.wiggle; w.pending {
		w.turned += f.base.TurnRate() * f.elapsed
		w.answered = w.answered || w.side*reckon.Wrap(f.base.ReadYaw()-w.from) > f.wiggleAngle()/2
	}
}

// driveWiggle goes by the commands alone.
func (f *Follower) driveWiggle() velocity {
	p, rate := &f.stall.probes, f.base.TurnRate()
	w := &p.wiggle
	switch atRest := w.side * (w.turned + rate*math.Abs(rate)/(2*f.limits.TurnAcceleration)); {
	case w.direction == w.side && atRest >= f.wiggleAngle():
		w.direction = -w.side
	case w.direction != w.side && atRest <= 0:
		w.direction, p.endedAt = 0, f.clock
	}
	w.shownBy = f.clock + f.base.Response().LongestDelay + shortestPause
	return velocity{angular: w.direction * f.probingRate()}
}

func (f *Follower) probingRate() float64 {
	return min(max(turnStart, f.leastTurnRate()), f.limits.TurnRate)
}

// judgeWiggle reports whether the base is free. One that turns, and yet does not drive, may have a wide deadband.
// One that does neither has shown nothing of its deadband.
func (f *Follower) judgeWiggle() bool {
	s, w := &f.stall, &f.stall.probes.wiggle
	if !w.answered {
		s.held, s.free, s.answers = true, false, -1
		f.base.Driving.Blocked()
	} else if !s.held && !s.free {
		s.free = true
		f.limitDeadbands()
		f.base.Driving.NotBlocked()
	}
	if w.pending = false; w.answered {
		s.answers = max(s.answers, 0) + 1
	}
	return w.answered
}
