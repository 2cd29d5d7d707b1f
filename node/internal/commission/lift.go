package commission

import (
	"fmt"
	"math"

	"crest/node/drive"
	"crest/node/internal/gauge"
)

const (
	// longestLift bounds one travel. A lift that has not moved for liftPause has gone as far as it will.
	longestLift, liftPause = 60, 3
	// shortestLift is quicker than any lift that bears a shelf.
	shortestLift = 0.1
)

func (p *Procedure) measureLift() {
	stroke := p.setup.Hardware.LiftStroke
	p.lifted = true
	up, top := p.moveLift(stroke)
	down, bottom := p.moveLift(0)
	reads := fmt.Sprintf("it reads %.4g when told %g m", top, stroke)
	switch share := top / stroke; {
	case share > 300:
		p.fail("lift", reads, "It seems to report millimetres. Report metres.")
	case share > 1+gauge.LiftEnd:
		p.fail("lift", reads, "Have it take and report its height in metres.")
	case share < -gauge.LiftEnd:
		p.fail("lift", reads, "Reverse the sign of its reading: up is positive.")
	case share < gauge.LiftEnd:
		p.fail("lift", reads, "Check that it is switched on, and that it takes a height in metres and not in millimetres.")
	case share < 1-gauge.LiftEnd:
		p.fail("lift", reads, "If that is its full height, set lift_stroke to it. Otherwise find what holds it back.")
	case math.Abs(bottom) > gauge.LiftEnd*stroke:
		p.fail("lift", fmt.Sprintf("it reads %.4g when told to come down", bottom), "Find what holds it up.")
	case up-p.found.delay < shortestLift:
		p.fail("lift", fmt.Sprintf("it reports its full height after %.0f ms", 1000*up),
			"Report the height that is measured and not the one commanded, and check that both are in metres.")
	default:
		p.report.Limits.LiftTime = duration(roundUp(max(up, down), 10))
		p.pass("lift", fmt.Sprintf("%.2f s to rise by %g m, and %.2f s to come down", up, stroke, down))
	}
}

// moveLift returns how long the lift took to go as far as it does, and what it reads there.
func (p *Procedure) moveLift(target float64) (seconds, height float64) {
	began, near := p.now, 0.01*p.setup.Hardware.LiftStroke
	p.hold(Command{Command: drive.Command{SetLift: true, LiftHeight: target}}, longestLift, func() bool {
		pause := float64(liftPause)
		if math.Abs(p.reading.LiftHeight-target) < near {
			pause = 2 * glance
		}
		return p.now > began+pause+p.reaction && math.Abs(p.log.lift.latest(pause).change()) < near
	})
	height = p.log.lift.latest(glance).mean()
	for _, reading := range p.log.lift.between(began, p.now) {
		if math.Abs(reading.value-height) < 2*near {
			return reading.t - began, height
		}
	}
	return p.now - began, height
}
