package commission

import (
	"fmt"
	"math"
)

// The slowest commands that are tried. A deadband below them does no harm.
const leastSpeed, leastTurnRate = 0.02, 0.03

func (p *Procedure) measureDeadbands() {
	f, hardware := &p.found, &p.report.Hardware
	p.goHome()
	f.minSpeed = p.deadband(p.driving(), leastSpeed, p.slow, f.noise, func() float64 { return min(1, p.setup.Stretch/2) - p.place().X })
	f.minTurnRate = p.deadband(p.turning(), leastTurnRate, min(f.turnRate, gentleTurn), f.yawNoise, func() float64 { return -p.place().Yaw })
	hardware.MinSpeed = min(roundUp(f.minSpeed, 1000), p.report.Limits.Speed)
	hardware.MinTurnRate = min(roundUp(f.minTurnRate, 1000), p.report.Limits.TurnRate)

	describe := func(slowest, least float64, unit string) string {
		if slowest == 0 {
			return fmt.Sprintf("none: it obeys %g %s", least, unit)
		}
		return fmt.Sprintf("%.3f %s is the slowest that it obeys", slowest, unit)
	}
	p.pass("deadband", describe(f.minSpeed, leastSpeed, "m/s"))
	p.pass("turn deadband", describe(f.minTurnRate, leastTurnRate, "rad/s"))
}

// deadband bisects between low and a rate that is known to work. It returns the slowest that moved the base
// from rest, or 0 if low did. The sign of towards is the direction that has room.
func (p *Procedure) deadband(a axis, low, high, noise float64, towards func() float64) float64 {
	obeys := func(rate float64) bool {
		rate = math.Copysign(rate, towards())
		from := p.now + p.reaction + math.Abs(rate)/p.found.acceleration
		p.hold(a.command(rate), from-p.now+min(max(1.5, 16*noise/math.Abs(rate)), 8), nil)
		moved := a.position.between(from, p.now).rate()/rate > 0.5
		p.rest()
		return moved
	}
	if low >= high || obeys(low) {
		return 0
	}
	for high > 1.05*low && !p.halted {
		if middle := math.Sqrt(low * high); obeys(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
