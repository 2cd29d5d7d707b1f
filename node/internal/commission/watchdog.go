package commission

import (
	"fmt"
	"math"
)

const (
	// longestSilence is how long a base may go on without a command before it counts as having no watchdog.
	longestSilence = 3
	// worstTwist is how far a shelf may turn when the commands cease.
	worstTwist = 0.1
)

// measureWatchdog first falls silent in a turn on the spot, where a base with no watchdog runs into nothing.
func (p *Procedure) measureWatchdog() {
	p.goBack()
	rate := min(p.found.turnRate, 1)
	turn := p.turning().command(rate)
	if p.reading.HasTurntable {
		turn.TurntableRate = -rate
	}
	seconds := p.reaction + rate/p.found.turnAcceleration + cruise
	told := p.pulse(axis{func(float64) Command { return turn }, &p.log.yaw}, rate, seconds, nil)

	p.hold(turn, seconds, nil)
	last := p.now
	p.tick(turn)
	spinning := func() bool { return !still(p.log.turntable, 0.002) }
	p.hold(Command{Silent: true}, longestSilence+told.stop.end()+2*glance, func() bool { return p.standing() && !spinning() })
	stopped := func(s series) (lag float64, ok bool) {
		return fitStop(s.between(last-glance, p.now), last).lag(), math.Abs(s.latest(2*glance).change()) < rate*glance/2
	}
	wheels, wheelsStop := stopped(p.log.yaw)
	turntable, turntableStops := stopped(p.log.turntable)
	p.rest()

	if !wheelsStop {
		p.fail("watchdog", fmt.Sprintf("none: it still turns %d s after the last command", longestSilence),
			"Make the base stop when commands cease. Until it does, a lost link or a killed node ends in contact, whatever the settings.")
		return
	}
	p.found.watchdog = max(wheels-told.stop.lag(), 0)
	p.judgeWatchdog(p.coast())
	const advice = "Give the turntable the same time-out as the wheels, or a shelf swings into its neighbours when commands cease in a turn."
	switch twist := math.Abs(turntable-wheels) * p.report.Limits.TurnRate; {
	case !p.reading.HasTurntable:
	case !turntableStops:
		p.fail("turntable stop", "it spins on after the wheels have stopped", advice)
	default:
		p.judge("turntable stop", fmt.Sprintf("within %.0f ms of the wheels, which twists a shelf by up to %.2f rad",
			1000*math.Abs(turntable-wheels), twist), twist <= worstTwist, advice)
	}
}

// coast falls silent while driving, as some watchdogs only cut the power. It returns the seconds at top speed
// that this adds to a stop, and false if it had to brake.
func (p *Procedure) coast() (extra float64, stops bool) {
	f, known := &p.found, p.lastRun
	speed := p.fitting(known, f.speed/2, 2*f.watchdog+p.reaction+glance)
	p.goHome()
	command := p.driving().command(speed)
	nearEnd := func() bool {
		return p.place().X+known.stopping(max(p.log.forward.latest(glance).change()/glance, 0)) > p.setup.Stretch-spare
	}
	p.hold(command, known.seconds(speed), nearEnd)
	last := p.now
	p.tick(command)
	p.hold(Command{Silent: true}, 10, func() bool {
		stops = p.standing()
		return stops || nearEnd()
	})
	p.rest()
	lag := fitStop(p.log.forward.between(last-cruise, p.now), last).lag()
	// Less than this may be a jump of the pose.
	if extra = lag - f.delay - f.watchdog - speed/f.braking/2; extra*speed < 0.07 {
		return 0, stops
	}
	return extra * f.speed / speed, stops
}

func (p *Procedure) judgeWatchdog(extra float64, stops bool) {
	// Too short a time-out ends in contact, so the error of measuring is added.
	p.report.Hardware.CmdTimeout = duration(1.05*p.found.watchdog + extra + 0.02)
	result := fmt.Sprintf("%.0f ms from the last command until it brakes", 1000*p.found.watchdog)
	switch {
	case !stops:
		result += ", but it had not stopped by the end of the stretch"
	case extra > 0:
		result += fmt.Sprintf(", and it brakes so gently then that this counts as %.0f ms more", 1000*extra)
	}
	p.judge("watchdog", result, stops, "Make the watchdog quicker, and have it brake and not coast. Or start again on a longer stretch.")
}
