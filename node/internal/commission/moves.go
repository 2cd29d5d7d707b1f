package commission

import (
	"fmt"
	"math"

	"crest/node/drive"
	"crest/node/internal/gauge"
)

const (
	// astray is how far beside or behind the stretch the procedure gives up, which leaves room to stop.
	astray = Surround / 2
	// glance is the time over which the present speed is judged.
	glance = 0.3
	// gentleTurn is a rate that is safe before anything is known, and above any deadband.
	gentleTurn = 0.6
)

// axis is one way in which the base moves.
type axis struct {
	command  func(rate float64) Command
	position *series
}

func (p *Procedure) driving() axis {
	return axis{func(rate float64) Command { return Command{Command: drive.Command{Linear: rate}} }, &p.log.forward}
}

func (p *Procedure) turning() axis {
	return axis{func(rate float64) Command { return Command{Command: drive.Command{Angular: rate}} }, &p.log.yaw}
}

func (p *Procedure) spinning() axis {
	return axis{func(rate float64) Command { return Command{Command: drive.Command{TurntableRate: rate}} }, &p.log.turntable}
}

// place is the pose from the start of the stretch.
func (p *Procedure) place() drive.Pose { return relative(p.origin, p.reading.Pose) }

// watch halts at anything that no trial expects.
func (p *Procedure) watch() {
	r, stale, place := p.reading, p.setup.Hardware.StaleAfter, p.place()
	moved := math.Hypot(p.log.forward.latest(glance).change(), p.log.sideways.latest(glance).change())
	switch {
	case r.SafetyStop:
		p.halt("run", "the safety stop came on", "Clear the stretch, release the stop, and start again.")
	case !r.HasPose || r.PoseAge > stale || !gauge.Finite(r.Pose.X+r.Pose.Y+r.Pose.Yaw):
		p.halt("run", "the odometry went stale or was not finite", "Mend the link or the localisation, and start again.")
	case !r.HasLift || r.JointsAge > stale || !gauge.Finite(r.LiftHeight+r.Turntable):
		p.halt("run", "the joint states went stale or were not finite", "Mend the link or their publisher, and start again.")
	case p.activity == "":
		// The stretch begins where the robot is now, wherever it was put while we waited.
	case moved > (1.5*p.fastest+0.5)*glance+6*p.found.noise:
		p.halt("run", fmt.Sprintf("the pose moved by %.3g m in %g s, under a command of %.2f m/s", moved, glance, p.fastest),
			"Check that the pose is in metres, that the base takes m/s, and that the localisation holds.")
	case place.X > p.setup.Stretch || place.X < -astray || math.Abs(place.Y) > astray:
		p.halt("run", fmt.Sprintf("it left the stretch, %.2f m ahead of the start and %.2f m to the left", place.X, place.Y),
			"Check the wheels, the brakes and the localisation, and start again with a lower speed.")
	}
}

// still reports whether a series has stopped changing, as far as its noise lets one tell.
func still(s series, noise float64) bool {
	s = s.latest(2 * glance)
	half := len(s) / 2
	return half > 0 && math.Abs(s[half:].mean()-s[:half].mean()) <= 0.002+3*noise*math.Sqrt(2/float64(half))
}

func (p *Procedure) standing() bool {
	return still(p.log.forward, p.found.noise) && still(p.log.yaw, p.found.yawNoise)
}

// rest stops the base, and waits until it has stood for a moment.
func (p *Procedure) rest() {
	p.hold(Command{}, p.reaction+2*glance, nil)
	if !p.hold(Command{}, 10, func() bool { return p.standing() && still(p.log.turntable, 0.002) }) {
		p.halt("run", "it does not come to rest", "Stop it by hand. The wheels and the turntable must stop on a command of 0.")
	}
	p.fastest = 0
}

// pulse is a start from rest, a while at one rate, and a stop.
type pulse struct {
	start, stop ramp
	// cruise is how long the rate was even, and whole is from the first command until the base stood again.
	cruise float64
	whole  period
}

// pulse commands a rate for some seconds, or until enough, which may be nil.
func (p *Procedure) pulse(a axis, rate, seconds float64, enough func() bool) pulse {
	began := p.now
	p.hold(a.command(rate), seconds, enough)
	ended := p.now
	p.rest()
	return fitPulse(*a.position, began, ended, p.now)
}

func fitPulse(s series, began, ended, stood float64) pulse {
	start := fitStart(s.between(began-glance, ended), began)
	even := min(began+start.end(), ended-glance)
	return pulse{start, fitStop(s.between(even, stood), ended), ended - began - start.end(), period{began, stood}}
}

// turnTo turns on the spot to a heading from that of the stretch. It is timed, as a slow approach would stall in a deadband.
func (p *Procedure) turnTo(heading float64) {
	rate := min(p.found.turnRate, gentleTurn)
	for range 4 {
		turn := wrap(heading - p.place().Yaw)
		if math.Abs(turn) < 0.03+2*p.found.yawNoise {
			return
		}
		p.hold(p.turning().command(math.Copysign(rate, turn)), math.Abs(turn)/rate, nil)
		p.rest()
	}
}

// goBack reverses to the start of the stretch, slowly enough to see jumps of the pose on the way.
func (p *Procedure) goBack() {
	place := p.place()
	if place.X < 0.3 {
		return
	}
	// Unequal wheels bend the way back too, so it sets out to one side.
	if heading := math.Atan2(place.Y, place.X) + p.found.curve*place.X/2; math.Abs(wrap(heading-place.Yaw))*place.X > 0.08 {
		p.turnTo(heading)
	}
	began, lead := p.now, p.slow*(p.reaction+p.slow/p.found.braking/2)
	if !p.hold(p.driving().command(-p.slow), 2*place.X/p.slow+5, func() bool { return p.place().X <= lead }) {
		p.halt("run", "it does not drive back", "Check that nothing blocks it, and that the base obeys a negative speed.")
	}
	p.steady = append(p.steady, period{began + p.reaction + 2*p.slow/p.found.acceleration, p.now})
	p.rest()
}

func (p *Procedure) goHome() {
	p.goBack()
	p.turnTo(0)
}
