package drive

import (
	"math"
	"time"
)

// motion is what was commanded over some seconds, in metres and radians.
type motion struct{ seconds, travel, turn, turntable float32 }

// history remembers the latest commands, to bring an aged reading up to the present.
type history struct {
	steps  [64]motion
	newest uint8
}

func (h *history) add(seconds float64, c Command) {
	h.newest = (h.newest + 1) % uint8(len(h.steps))
	h.steps[h.newest] = motion{
		float32(seconds), float32(c.Linear * seconds), float32(c.Angular * seconds), float32(c.TurntableRate * seconds),
	}
}

// since sums what was commanded over the last age.
func (h *history) since(age time.Duration) (sum motion) {
	left := float32(age.Seconds())
	for back := 0; back < len(h.steps) && left > 0; back++ {
		step := h.steps[(int(h.newest)+len(h.steps)-back)%len(h.steps)]
		share := float32(1)
		if step.seconds > left {
			share = left / step.seconds
		}
		sum.travel += share * step.travel
		sum.turn += share * step.turn
		sum.turntable += share * step.turntable
		left -= step.seconds
	}
	return sum
}

// update moves the readings on by what was commanded since they were taken.
func (h *history) update(s *Sensors) {
	if s.PoseAge > 0 {
		moved := h.since(s.PoseAge)
		sin, cos := math.Sincos(s.Pose.Yaw + float64(moved.turn)/2)
		s.Pose.X += float64(moved.travel) * cos
		s.Pose.Y += float64(moved.travel) * sin
		s.Pose.Yaw += float64(moved.turn)
	}
	if s.JointsAge > 0 {
		s.Turntable += float64(h.since(s.JointsAge).turntable)
	}
}
