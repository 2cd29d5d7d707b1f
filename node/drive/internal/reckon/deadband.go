package reckon

import "math"

const (
	// raise is by how much a command that was ignored is exceeded.
	raise = 1.1
	// retestAfter is the number of arrivals after which a slower command is tried again.
	retestAfter = 30
	// soon is the number of arrivals within which a deadband that matters shows itself again.
	soon = 5
	// longRun is a motion that is more than an arrival, in the least that can be told from noise.
	longRun = 10
)

// outcome is what the commands of some time asked for, and what the readings show of it.
type outcome struct {
	asked, done float64
	seconds     float64
}

func (o *outcome) add(more outcome) {
	if more.asked*o.asked < 0 {
		*o = outcome{}
	}
	*o = outcome{o.asked + more.asked, o.done + more.done, o.seconds + more.seconds}
}

// Deadband finds the slowest command that a base obeys in one kind of motion.
//
// A blocked base ignores commands too. So a faster command serves at first for one arrival only,
// and is kept once another soon needs it too.
type Deadband struct {
	// Ceiling is the fastest command that may be the slowest. A base that ignores this one is blocked.
	Ceiling float64
	// Harmless is the fastest that is tried freely on a base that has proved to be blocked.
	Harmless float64

	kept, trial, lastTrial float64
	// arrivals have needed no trial since the last that did.
	arrivals int
	// climbs counts the times that trials have started over, with no motion since.
	climbs int
	// blocked says that they have since the last arrival. moved is the motion since a command was last ignored.
	blocked bool
	moved   float64

	recent outcome
	peak   float64
	// strikes counts the outcomes in a row that show no motion, and ignored is their seconds.
	strikes int
	ignored float64
}

// Least is the slowest command that is worth giving.
func (d *Deadband) Least() float64 { return min(max(d.kept, d.trial), d.Ceiling) }

// Known is Least without what only the present arrival has needed.
func (d *Deadband) Known() float64 { return d.kept }

// observe takes the outcome of one reading. Motion of less than enough cannot be told from noise,
// nor a command that is ignored for less than patience from one that is late.
func (d *Deadband) observe(step outcome, enough, patience float64) {
	if d.recent.asked == 0 && step.asked == 0 {
		return
	}
	d.recent.add(step)
	d.peak = max(d.peak, math.Abs(step.asked)/step.seconds)
	if math.Abs(d.recent.asked) < enough {
		return
	}
	d.strikes, d.ignored = d.strikes+1, d.ignored+d.recent.seconds
	switch {
	case d.recent.done/d.recent.asked > 0.35:
		d.strikes, d.ignored = 0, 0
		if d.moved += math.Abs(d.recent.done); d.moved > longRun*enough {
			// A deadband shows at the end of a run, and will again if it was one.
			d.trial = 0
		}
		d.Freed()
	case d.strikes == 1 || d.ignored < patience:
		// The fastest command that was ignored is the one to exceed.
		d.recent = outcome{}
		return
	case d.peak < d.trial/math.Sqrt(raise):
		// That was from before the present trial, or the return of a probe.
	default:
		d.Ignored(d.peak)
	}
	d.recent, d.peak = outcome{}, 0
}

// Ignored has a faster command tried, or starts over if that one was too fast to be within a deadband.
func (d *Deadband) Ignored(command float64) {
	const fullClimbEvery = 8
	ceiling := d.Ceiling
	if d.climbs%fullClimbEvery != 0 {
		ceiling = min(ceiling, d.Harmless)
	}
	d.moved = 0
	if command = max(command, d.Least()); command < ceiling {
		d.trial = min(raise*command, ceiling)
	} else {
		// Fast commands come many times a second, and count as one climb.
		if d.trial > 0 || d.climbs == 0 {
			d.climbs++
		}
		d.trial, d.blocked = 0, true
	}
}

// Blocked says that the base ignores its commands for another reason than a deadband.
func (d *Deadband) Blocked() { d.trial, d.climbs, d.blocked = 0, max(d.climbs, 1), true }

// NotBlocked says that it has only seemed to.
func (d *Deadband) NotBlocked() { d.climbs, d.blocked = 0, false }

// Freed says that the base has moved. If it was blocked, whatever was being tried when that ended shows nothing.
func (d *Deadband) Freed() {
	if d.climbs > 0 {
		d.trial, d.climbs = 0, 0
	}
}

// Arrived ends the present trial.
func (d *Deadband) Arrived() {
	if d.blocked {
		d.trial, d.climbs, d.blocked = 0, 0, false
	}
	switch d.arrivals++; {
	case d.trial > 0:
		d.kept, d.lastTrial, d.arrivals = max(d.kept, min(d.trial, d.lastTrial)), d.trial, 0
	case d.arrivals >= retestAfter && d.arrivals%soon == 0:
		if d.kept, d.lastTrial = d.kept/raise, d.kept; d.kept < d.Ceiling/8 {
			d.kept = 0
		}
	case d.arrivals == soon:
		d.lastTrial = 0
	}
	d.trial, d.recent, d.peak, d.strikes, d.ignored = 0, outcome{}, 0, 0, 0
}

// jamming notices a base that is told to turn and does not.
type jamming struct {
	recent outcome
	// seconds is how long it has not obeyed.
	seconds float64
}

func (b *jamming) observe(step outcome, enough float64) {
	const leastSeconds = 0.4
	if b.recent.asked == 0 && step.asked == 0 {
		return
	}
	if b.recent.add(step); math.Abs(b.recent.asked) < enough || b.recent.seconds < leastSeconds {
		return
	}
	if math.Abs(b.recent.done) < max(0.15*math.Abs(b.recent.asked), 0.4*enough) {
		b.seconds += min(b.recent.seconds, 2.5*leastSeconds)
	} else {
		b.seconds = 0
	}
	b.recent = outcome{}
}
