package drive

import (
	"fmt"
	"math"
	"time"

	"crest/node/drive/internal/reckon"
)

// Warnings says in words where the base has proved worse than its settings, and what to do about it.
// Figures are rounded, so that a text changes only when there is something new to say.
func (f *Follower) Warnings() (warnings []string) {
	if !f.started {
		return nil
	}
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	hardware := &f.Hardware
	if delay := f.worst.delay; delay > 0 {
		warn("commands take about %v to show, which is more than base_latency, so it drives slower; measure the base with crest commission",
			time.Duration(delay*float64(time.Second)).Round(10*time.Millisecond))
	}
	if braking := f.worst.braking; braking > 0 {
		warn("it brakes at about %.2g m/s², which is less than acceleration, so it drives slower; check its brakes, or lower acceleration",
			braking*f.limits.Acceleration)
	}
	if found := f.base.Driving.Known(); found > hardware.MinSpeed {
		warn("it ignores speeds below about %.2f m/s, which makes its first arrivals slow; set min_speed", found)
	}
	if found := f.base.Turning.Known(); found > hardware.MinTurnRate {
		warn("it ignores turns slower than about %.1g rad/s; set min_turn_rate", found)
	}
	if f.swing.outOfStep {
		warn("its shelf twists as it turns, so it turns gently; make the turntable answer as promptly as the wheels")
	}
	if f.load.turnsAlong && hardware.ShelfSize == 0 {
		warn("no turntable is reported, so a shelf turns with it, and must be at most 0.7 of the pitch; set shelf_size, or check turntable_joint")
	}
	margin := f.loadedMargin
	if held := max(hardware.MinSpeed, f.base.Driving.Known()) * hardware.CmdTimeout.Seconds(); held > margin {
		warn("even its slowest speed, held for cmd_timeout, takes a shelf %.2f m past a stop, and the cell's edge is %.2f m away; "+
			"give the base a quicker watchdog, and lower cmd_timeout", held, margin)
	}
	if f.route.hasMoved && hardware.Tolerance > margin {
		warn("tolerance is more than the %.3f m between a shelf and its cell's edge; lower it, or correct shelf_size", margin)
	}
	if slowest := f.lift.slowest; slowest > f.limits.LiftTime*3/2+hardware.Latency {
		warn("its lift has taken %.0f s, and is given up after %v; raise lift_time, for the fleet node too", math.Ceil(slowest.Seconds()-0.2), f.liftTimeout())
	}
	return warnings
}

// findings are what the warnings say of the base's response. They change only when that changes notably.
type findings struct {
	// Each is 0 while the base is as good as stated, and lasts until its clock shows a time.
	delay, braking           float64
	delayUntil, brakingUntil float64
}

func (w *findings) note(response *reckon.Response, clock float64) {
	const notable, lasting = 0.3, 120
	keep := func(value, until *float64, now float64, worse bool) {
		if worse && math.Abs(now-*value) > notable*now {
			*value = now
		}
		if worse {
			*until = clock + lasting
		} else if clock > *until {
			*value = 0
		}
	}
	keep(&w.delay, &w.delayUntil, response.Delay, response.Late)
	keep(&w.braking, &w.brakingUntil, response.Braking, response.Weak)
}
