// Package charging decides when robots charge. It has no I/O and no clock, and knows nothing of routes.
// A level is a share of a full battery, from 0 to 1, and a rate is such a share a second.
package charging

import (
	"math"
	"time"
)

const (
	// A level that is further than leap from the last, and from the reckoned one, is believed once it has lasted leapTime.
	leap     = 0.1
	leapTime = 5 * time.Second
	// frozenGap is how much a robot must have used by our reckoning for an unchanged level to be a lie.
	frozenGap = 0.25
	// memory is about how far back a rate looks, and priorWeight is how much measuring its first guess is worth.
	memory      = 20 * time.Minute
	priorWeight = 10 * time.Second
)

// Activity is what a robot does with its battery.
type Activity uint8

// The activities.
const (
	Working Activity = iota
	Idling
	Filling
	activities
)

// guesses are how long each activity takes to empty or fill a battery until that is measured. None takes ten times as long.
var guesses = [activities]time.Duration{Working: 8 * time.Hour, Idling: 40 * time.Hour, Filling: 2 * time.Hour}

// Reading is one report. With none of the three flags, the base does not say whether it charges.
type Reading struct {
	Level                       float64
	Charging, NotCharging, Full bool
	Fault                       string
}

// tally is a change of level and the seconds that it took. Both fade as more is added.
type tally struct{ change, seconds float64 }

func (t *tally) add(change float64, took time.Duration) {
	kept := math.Exp(-took.Seconds() / memory.Seconds())
	t.change, t.seconds = t.change*kept+change, t.seconds*kept+took.Seconds()
}

// Gauge follows one battery. Between two changes of the reported level it reckons by the rates that it has measured,
// so a report that stops or sticks strands no robot. Its zero value is a robot with no battery.
type Gauge struct {
	// Reading is the last that was believed. Heard is false while that is from before a restart.
	Reading
	Known, Heard bool
	// Quiet is the time since then.
	Quiet time.Duration

	// since is the time spent in each activity since the level last changed.
	since   [activities]time.Duration
	tallies [activities]tally
	// doubted is a level that has leapt, and has done so for doubtedFor if doubting.
	doubted    float64
	doubtedFor time.Duration
	doubting   bool
	silent     bool
}

// Recall returns the gauge of a battery that had a level, and a life at work, before a restart. life may be 0 for unknown.
func Recall(level float64, life time.Duration) Gauge {
	g := Gauge{Reading: Reading{Level: level}, Known: true}
	if life > 0 {
		g.tallies[Working] = tally{memory.Seconds() / 4 / life.Seconds(), memory.Seconds() / 4}
	}
	return g
}

// Pass lets time go by. The battery is silent once it has been quiet for timeout.
func (g *Gauge) Pass(dt time.Duration, doing Activity, timeout time.Duration) {
	g.since[doing] += dt
	g.Quiet, g.doubtedFor = g.Quiet+dt, g.doubtedFor+dt
	g.silent = g.Quiet > timeout
}

// Take reports whether it believes a reading.
func (g *Gauge) Take(r Reading) bool {
	if g.Heard && math.Abs(r.Level-g.Level) > leap && math.Abs(r.Level-g.Estimate()) > leap {
		if !g.doubting || math.Abs(r.Level-g.doubted) > leap {
			g.doubting, g.doubtedFor = true, 0
		}
		if g.doubted = r.Level; g.doubtedFor < leapTime {
			return false
		}
	}
	if g.Heard && r.Level != g.Level {
		g.learn(r)
	}
	if !g.Heard || r.Level != g.Level {
		g.since = [activities]time.Duration{}
	}
	g.Reading, g.Known, g.Heard, g.Quiet, g.doubting, g.silent = r, true, true, 0, false, false
	return true
}

// learn adds rises as well as falls, so that noise cancels out.
func (g *Gauge) learn(r Reading) {
	fall, work, idle, fill := g.Level-r.Level, g.since[Working], g.since[Idling], g.since[Filling]
	switch {
	case math.Abs(fall) > leap && work+idle+fill < time.Minute:
		// The battery was swapped, or its gauge has corrected itself.
	case fill > 0:
		if work == 0 && !r.NotCharging {
			g.tallies[Filling].add(-fall, fill)
		}
	case r.Charging || g.Charging || fall < -leap:
		// A person has charged it.
	case work > 0:
		g.tallies[Working].add(fall-g.Rate(Idling)*idle.Seconds(), work)
	default:
		g.tallies[Idling].add(fall, idle)
	}
}

// Rate is how fast an activity empties or fills the battery. It is above 0.
func (g *Gauge) Rate(doing Activity) float64 {
	guess, t := 1/guesses[doing].Seconds(), g.tallies[doing]
	return max((t.change+guess*priorWeight.Seconds())/(t.seconds+priorWeight.Seconds()), guess/10)
}

// Life is how long a full battery lasts at work, or 0 until that has been measured.
func (g *Gauge) Life() time.Duration {
	if g.tallies[Working].change <= 0 {
		return 0
	}
	return time.Duration(float64(time.Second) / g.Rate(Working))
}

func (g *Gauge) reckoned(doing Activity) float64 { return g.Rate(doing) * g.since[doing].Seconds() }

// Estimate is the level to plan with. A level that has never been seen to fall is taken at its word.
func (g *Gauge) Estimate() float64 {
	level := g.Level
	if g.silent || g.Life() > 0 {
		level -= g.reckoned(Working)
	}
	if g.IsBlind() {
		level += g.reckoned(Filling) - g.reckoned(Idling)
	}
	return min(max(level, 0), 1)
}

// IsSilent reports whether no reading has been believed for the time-out.
func (g *Gauge) IsSilent() bool { return g.silent }

// IsBlind reports whether the readings have stopped or stuck, so that the estimate is all reckoning.
func (g *Gauge) IsBlind() bool { return g.silent || g.Life() > 0 && g.reckoned(Working) > frozenGap }
