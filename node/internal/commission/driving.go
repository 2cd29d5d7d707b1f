package commission

import (
	"fmt"
	"math"
)

const (
	// runs is how often the top speed is tried. Their median is not moved by a jump of the pose in one or two.
	runs = 5
	// cruise is how long a run keeps its speed, and spare how much of the stretch it plans to leave.
	cruise, spare = 0.8, 0.15

	longestDelay  = 0.5
	worstMismatch = 0.05
	worstCrab     = 3 * degree
)

// run is a pulse ahead, at a commanded speed.
type run struct {
	pulse
	speed float64
}

// stopping is no less than the way that the base needs to stop from speed. Of that way the delay's part grows
// with the speed and the braking's with its square, so the worse of the two holds whatever their shares are.
func (r run) stopping(speed float64) float64 {
	ratio := speed / r.speed
	return r.stop.rate * r.stop.lag() * max(ratio, ratio*ratio)
}

// seconds is how long speed must be commanded for the base to reach it and cruise.
func (r run) seconds(speed float64) float64 {
	return r.start.delay + r.start.length*speed/r.speed + cruise
}

// way is the length of a run at speed, until the base stands again.
func (r run) way(speed float64) float64 {
	return speed*(r.start.length*speed/r.speed/2+cruise+r.start.delay) + r.stopping(speed)
}

// fitting is the highest speed up to wanted whose run fits the stretch, with extra seconds at that speed.
func (p *Procedure) fitting(last run, wanted, extra float64) float64 {
	for wanted > p.slow && last.way(wanted)+extra*wanted > p.setup.Stretch-2*spare {
		wanted *= 0.95
	}
	return max(wanted, p.slow)
}

// runAt makes a run from the start of the stretch. It brakes early if the last run says that it must.
func (p *Procedure) runAt(speed float64, last run) run {
	p.goHome()
	return run{p.pulse(p.driving(), speed, last.seconds(speed), func() bool {
		place := p.place()
		return place.X+last.stopping(speed) > p.setup.Stretch-spare || math.Abs(place.Y) > 0.6*astray
	}), speed}
}

// measureDriving at most doubles the speed from run to run, so that each stop is known to fit before it is tried.
func (p *Procedure) measureDriving() {
	p.turnTo(0)
	last := run{p.pulse(p.driving(), p.slow, 3, func() bool { return p.place().X > p.setup.Stretch/2 }), p.slow}
	if reached := last.stop.rate; math.Abs(reached/p.slow-1) > 0.15 {
		p.halt("speed", fmt.Sprintf("it reports %.3g m/s when told %.3g m/s", reached, p.slow),
			"Check the wheels' radius, that the base takes m/s, and that nothing holds it back.")
		return
	}
	p.noteDriving([]run{last})
	for misses := 0; misses < 4 && !p.halted && last.stop.rate > 0.85*last.speed; {
		speed := p.fitting(last, min(2*last.speed, p.setup.Limits.Speed), 0)
		if speed < 1.02*last.speed {
			break
		}
		if next := p.runAt(speed, last); next.cruise >= glance {
			last = next
		} else {
			// It took longer to get up to speed than the last run showed.
			last.start.length = 1.5*last.start.length + 0.1
			misses++
		}
	}
	top := []run{last}
	for len(top) < runs && !p.halted {
		top = append(top, p.runAt(last.speed, last))
	}
	p.noteDriving(top)
	p.lastRun = last
	p.judgeDriving(last.speed)
	p.judgeCourse(top)
}

func (p *Procedure) noteDriving(all []run) {
	f := &p.found
	var delays []float64
	for _, r := range all {
		delays = append(delays, r.start.delay, r.stop.delay)
	}
	f.delay = median(delays)
	f.speed = medianOf(all, func(r run) float64 { return r.stop.rate })
	// With the delay known, the lags give the rest more exactly than each ramp's own length does.
	rate := func(lag float64) float64 { return f.speed / max(2*(lag-f.delay), 0.01) }
	f.acceleration = rate(medianOf(all, func(r run) float64 { return r.start.lag() }))
	f.braking = rate(medianOf(all, func(r run) float64 { return r.stop.lag() }))
	f.curve = p.perMetre(p.log.yaw, all)
	p.reaction = f.delay + 0.1
}

// perMetre is by how much s changes with each metre of a run.
func (p *Procedure) perMetre(s series, all []run) float64 {
	return medianOf(all, func(r run) float64 {
		change := func(s series) float64 {
			return s.between(r.whole.to-glance, r.whole.to).mean() - s.between(r.whole.from-glance, r.whole.from).mean()
		}
		return change(s) / change(p.log.forward)
	})
}

func (p *Procedure) judgeDriving(tried float64) {
	f, stated := &p.found, p.setup.Limits
	p.report.Limits.Speed = capped(stated.Speed, f.speed)
	p.report.Limits.Acceleration = capped(stated.Acceleration, min(f.acceleration, f.braking))
	p.report.Hardware.Latency = duration(f.delay + 0.01)

	result := fmt.Sprintf("%.2f m/s when told %.2f m/s", f.speed, tried)
	if tried < 0.95*stated.Speed && f.speed > 0.85*tried {
		result += "; to try more takes a longer stretch"
	}
	p.pass("speed", result)
	p.judge("delay", fmt.Sprintf("%.0f ms from a command to the odometry that shows it", 1000*f.delay), f.delay <= longestDelay,
		"Run the drive node on the robot, and shorten any filter on the commands or the pose.")
	p.pass("braking", fmt.Sprintf("%.2f m/s², and it speeds up at %.2f m/s²", f.braking, f.acceleration))
}

// judgeCourse looks at where the base goes when it is told to go straight.
func (p *Procedure) judgeCourse(all []run) {
	crab := math.Atan(p.perMetre(p.log.sideways, all))
	p.judge("direction", fmt.Sprintf("it drives within %.1f° of its heading", math.Abs(crab)/degree), math.Abs(crab) <= worstCrab, headingAdvice)

	curve, larger := p.found.curve, "right"
	if curve < 0 {
		larger = "left"
	}
	share := math.Abs(curve) * p.setup.WheelSeparation
	p.judge("wheels", fmt.Sprintf("%.1f%% unequal, the %s one larger, if they are %g m apart: it curves by %.3f rad/m",
		100*share, larger, p.setup.WheelSeparation, math.Abs(curve)), share <= worstMismatch,
		fmt.Sprintf("Multiply the radius of the %s wheel by %.3f in the base's controller.", larger, 1+share))
}
