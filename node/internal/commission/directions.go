package commission

import (
	"fmt"
	"math"
)

// degree is in radians.
const degree = math.Pi / 180

// checkDirections makes the first, smallest moves. No later trial is safe on a base with a wrong sign.
func (p *Procedure) checkDirections() {
	p.rest()
	for _, speed := range []float64{0.25, 0.5} {
		p.slow = min(speed, p.setup.Limits.Speed)
		if ahead, left := p.nudge(); math.Hypot(ahead, left) > 0.08 {
			p.judgeDirection(math.Atan2(left, ahead))
			return
		}
	}
	p.halt("direction", fmt.Sprintf("it does not move when told %.2f m/s", p.slow),
		"Check that the motors are on, and that the base takes its speed in m/s.")
}

// nudge drives until the pose has plainly moved, in whatever direction.
func (p *Procedure) nudge() (ahead, left float64) {
	from := p.reading.Pose
	p.hold(p.driving().command(p.slow), 2+0.15/p.slow, func() bool {
		moved := relative(from, p.reading.Pose)
		return math.Hypot(moved.X, moved.Y) > 0.12
	})
	p.rest()
	moved := relative(from, p.reading.Pose)
	return moved.X, moved.Y
}

func (p *Procedure) judgeDirection(bearing float64) {
	switch {
	case math.Abs(bearing) > 135*degree:
		p.halt("direction", "it drives backwards when told to go ahead", "Reverse the sign of the speed, or turn the pose's heading by 180°.")
	case math.Abs(bearing) > 35*degree:
		p.halt("direction", fmt.Sprintf("it drives %.0f° to the left of its heading", bearing/degree), headingAdvice)
	}
}

const headingAdvice = "Mend the orientation of the pose: its x axis must point where the base drives."

// misscaled says what is wrong with an axis that reports gain times the angular rate that it is told, if anything.
func misscaled(gain float64) (advice string) {
	switch size := math.Abs(gain); {
	case size > 20:
		return "It seems to report degrees. Report radians."
	case size < 0.05:
		return "Check that it is switched on, and that it takes rad/s and not degrees a second."
	case gain < 0:
		return "Reverse a sign: both the command and the reading are positive anticlockwise, seen from above."
	case math.Abs(gain-1) > 0.15:
		return "Check its gear ratio, or the wheels' radius and separation. If it cannot turn so fast, set a lower turn_rate."
	}
	return ""
}
