package commission

import (
	"fmt"
	"math"
)

// measureTurning tries the wheels and then the turntable. The limits of turning hold for both.
func (p *Procedure) measureTurning() {
	f, stated := &p.found, p.setup.Limits
	f.turnRate, f.turnAcceleration = math.Inf(1), math.Inf(1)
	p.measureSwing("turning", p.turning())
	if p.reading.HasTurntable {
		p.measureSwing("turntable", p.spinning())
	} else {
		p.pass("turntable", "there is none, so a shelf turns with the robot and needs a pitch of 1.42 times its side")
	}
	p.report.Limits.TurnRate = capped(stated.TurnRate, f.turnRate)
	p.report.Limits.TurnAcceleration = capped(stated.TurnAcceleration, f.turnAcceleration)
}

// measureSwing turns each way, first gently and then at the stated rate, and so ends where it began.
func (p *Procedure) measureSwing(check string, a axis) {
	top := p.setup.Limits.TurnRate
	gentle := min(top, gentleTurn)
	var first ramp
	for _, rate := range []float64{gentle, -gentle} {
		swing := p.pulse(a, rate, 2, nil)
		if advice := misscaled(swing.stop.rate / rate); advice != "" {
			p.halt(check, fmt.Sprintf("it reports %.3g rad/s when told %.3g rad/s", swing.stop.rate, rate), advice)
			return
		}
		first = swing.start
	}
	p.reaction = min(p.reaction, first.lag()+0.2)
	seconds := first.delay + first.length*top/gentle + 1
	swings := []pulse{p.pulse(a, top, seconds, nil), p.pulse(a, -top, seconds, nil)}
	rate := medianOf(swings, func(s pulse) float64 { return math.Abs(s.stop.rate) })
	acceleration := min(
		medianOf(swings, func(s pulse) float64 { return s.start.acceleration() }),
		medianOf(swings, func(s pulse) float64 { return s.stop.acceleration() }))
	p.found.turnRate, p.found.turnAcceleration = min(p.found.turnRate, rate), min(p.found.turnAcceleration, acceleration)
	p.pass(check, fmt.Sprintf("%.2f rad/s, reached and left at %.1f rad/s²", rate, acceleration))
}
