package fleet

import "time"

const (
	// longestStep is the most that one Advance moves the clock, so that a jump causes no time-out.
	longestStep = 500 * time.Millisecond
	// reportPeriod is the time that one odometry report from every robot stands for while the clock is stopped.
	reportPeriod = 50 * time.Millisecond
)

// clock turns the caller's time, which may stand still or jump, into two that never go back.
type clock struct {
	// elapsed is for time-outs. It moves only when the caller's time does.
	elapsed time.Duration
	// beat is for periodic work. While the caller's time stands still, the robots' reports move it.
	beat time.Duration

	// worked is the part of beat in which the fleet was not paused.
	worked time.Duration

	last    time.Duration
	running bool
	reports int
}

func (c *clock) set(now time.Duration, robots int, paused bool) {
	step, before := min(now-c.last, longestStep), c.beat
	switch {
	case c.running && step > 0:
		c.elapsed, c.beat, c.reports = c.elapsed+step, c.beat+step, 0
	case c.reports >= robots && robots > 0:
		c.beat += min(reportPeriod*time.Duration(c.reports/robots), longestStep)
		c.reports %= robots
	}
	if c.last, c.running = now, true; !paused {
		c.worked += c.beat - before
	}
}
