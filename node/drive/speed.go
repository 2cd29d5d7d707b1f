package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
)

// arrived is how near its end, in metres, a run is over.
const arrived = 0.0005

// fastest is the highest speed from which one can go on for the reaction time and still brake within distance.
func fastest(distance, braking, reaction float64) float64 {
	lag := braking * reaction
	return math.Sqrt(lag*lag+2*braking*max(distance, 0)) - lag
}

func stoppingDistance(speed, braking, reaction float64) float64 {
	return speed*reaction + speed*speed/(2*braking)
}

func (f *Follower) reserve() float64 { return reckon.Clamp(f.Hardware.BrakingReserve, 0, 0.9) }

// braking is what a planned stop uses.
func (f *Follower) braking() float64 {
	return f.limits.Acceleration * f.base.Response().Braking * (1 - f.reserve())
}

// holdTime is how long the base may keep to a command beyond what the expected pose allows for.
func (f *Follower) holdTime() float64 {
	response := f.base.Response()
	unsure := max(response.LongestDelay, f.Hardware.Latency.Seconds()) - response.Delay
	return max(f.Hardware.CmdTimeout.Seconds(), f.period/2) + unsure
}

// topSpeed lets a base that is worse than its settings stop within the distance that they promise.
func (f *Follower) topSpeed() float64 {
	response, limits := f.base.Response(), &f.limits
	if f.stalledFor() >= patience {
		// Something may be in the way, so it only pushes gently.
		return min(max(limits.Speed/5, 1.1*f.base.Driving.Ceiling), limits.Speed)
	}
	if !response.Late && !response.Weak {
		return limits.Speed
	}
	timeout := f.Hardware.CmdTimeout.Seconds()
	promised := stoppingDistance(limits.Speed, limits.Acceleration, timeout+f.Hardware.Latency.Seconds())
	return min(limits.Speed, fastest(promised, limits.Acceleration*response.Braking, timeout+response.Delay))
}

// overrun is how far past its stop a held command may take the robot.
func (f *Follower) overrun() float64 {
	return max(f.room()-f.twistReach(f.load.twist)-f.base.Deviation(), f.room()/2)
}

// speedFor is the speed with some distance remaining. It stops on the spot if later commands arrive,
// and within the room beyond that spot if none does.
func (f *Follower) speedFor(remaining, short float64) float64 {
	braking := f.braking()
	arriving := min(fastest(remaining-short, braking, f.period/2), (remaining-short)/f.period)
	held := fastest(remaining+f.overrun(), braking, f.holdTime())
	if remaining-short <= f.lastStep() {
		return 0
	}
	return max(min(arriving, held, f.topSpeed(), f.allowed), f.leastSpeed())
}

// lastStep is the distance that is better left to the base's own braking than to one more of the slowest command.
func (f *Follower) lastStep() float64 {
	least, acceleration := f.leastSpeed(), f.limits.Acceleration
	speed := min(math.Abs(f.base.Speed()), least)
	coast := max(speed*speed/(2*acceleration*f.base.Response().Braking)-speed*f.period/2, 0)
	return coast + min(speed+acceleration*f.period, least)*f.period/2
}

// hasArrived reports whether a robot with some distance remaining should now be told to stand.
func (f *Follower) hasArrived(remaining, short float64) bool {
	slow := math.Abs(f.command.Linear) <= max(f.leastSpeed(), f.limits.Acceleration*f.period)
	return slow && remaining-short <= f.lastStep()+arrived
}

// shortfall is how far before a waypoint the robot stops, when even its slowest command would overrun if it were held.
// It never puts a shelf down short unless a camera will see that, as such errors add up.
func (f *Follower) shortfall(stop uint64) float64 {
	most := f.room() / 2
	if next := f.route.after(stop); next != nil && next.Action != Move {
		if most = f.Hardware.Tolerance / 3; next.Action == Lift {
			return 0
		} else if !f.load.sighted {
			return -f.load.stopsShort
		}
	}
	return reckon.Clamp(f.excess(), 0, most)
}

// nudgeShortfall is shortfall for a nudge. It leaves at least half of the way, so that each one makes progress.
func (f *Follower) nudgeShortfall() float64 {
	if !f.load.sighted {
		return 0
	}
	return reckon.Clamp(f.excess(), 0, min(f.Hardware.Tolerance, f.nudge.length)/2)
}

// excess is how far beyond its room the slowest command would take the robot, if it were held from its stop.
func (f *Follower) excess() float64 { return f.leastSpeed()*f.holdTime() - f.overrun() }

func (f *Follower) leastSpeed() float64 {
	if p := &f.stall.probes; p.active && p.returning {
		// A base that has ignored a stroke must ignore its return too.
		return min(p.least, f.allowed)
	}
	return min(max(f.Hardware.MinSpeed, f.base.Driving.Least()), f.limits.Speed, f.allowed)
}

func (f *Follower) leastTurnRate() float64 {
	least := max(f.Hardware.MinTurnRate, f.base.Turning.Least(), f.jam.least)
	if f.isLoaded() && !f.load.turnsAlong && f.Hardware.CmdTimeout > 0 {
		// If the wheels ignored a turn that is held, the turntable alone would make it, and twist the shelf.
		least = max(least, reckon.UsualTurnDeadband)
	}
	return min(least, f.limits.TurnRate)
}

// covering is the speed that covers a distance if it is held.
func (f *Follower) covering(distance float64) float64 {
	return distance / max(f.Hardware.CmdTimeout.Seconds(), 0.01)
}

// limitDeadbands keeps the follower from finding a slowest speed that, if held, would cover its margin, or that a limit forbids.
// Only for a base that turns, but will not drive so slowly, does it go on to most of the gap between two shelves.
func (f *Follower) limitDeadbands() {
	const widest = 0.3
	most := min(widest, 0.7*f.limits.Speed, f.covering(1.8*f.loadedMargin), f.allowed)
	f.base.Driving.Ceiling, f.base.Driving.Harmless = most, most/2
	if !f.stall.free && !f.wideDeadband {
		f.base.Driving.Ceiling = min(most, f.covering(f.margin))
	}
	f.base.Turning.Ceiling, f.base.Turning.Harmless = 0.45*f.limits.TurnRate, 0.45*f.limits.TurnRate
}

// brakeTest makes some stops begin with full braking. The others are too gentle to show how much the base has.
type brakeTest struct {
	// stops have been made since the last test. done counts the tests without and with a load.
	stops int
	done  [2]int
	// The speed is kept to at most speed until the clock shows until.
	speed, until float64
}

func (f *Follower) testBrakes(speed float64) float64 {
	const first, every, everyWhenWeak, drop, pause = 2, 20, 4, 0.6, 0.2
	t, now, load := &f.brakeTest, f.command.Linear, 0
	if f.isLoaded() {
		load = 1
	}
	due := t.stops > 0 && t.done[load] < first || t.done[load] == 0 ||
		t.stops >= every || t.stops >= everyWhenWeak && f.base.Response().Braking < 1
	if due && speed < now && speed < 0.99*f.topSpeed() && now > f.topSpeed()/2 && f.clock >= t.until {
		t.stops, t.speed, t.until = 0, (1-drop)*now, f.clock+drop*now/f.limits.Acceleration+pause
		t.done[load]++
	}
	if f.clock < t.until {
		return min(speed, max(t.speed, f.leastSpeed()))
	}
	return speed
}
