package sense

import "time"

// drift is how far apart two clocks are allowed to run: one part in so many.
const drift = 20

// Age tells how old the latest reading of one sensor is. The sensor's clock need not agree with ours:
// the quickest recent delivery counts as instant, and a reading that took longer is that much older.
type Age struct {
	known bool
	// offset is our clock less the sensor's.
	offset       time.Duration
	stamp, heard time.Duration
}

// Heard takes the stamp of a reading that arrived at now. A stamp of 0 stands for none.
func (a *Age) Heard(stamp, now time.Duration) {
	offset := now - stamp
	// One publisher's messages come in order, so a step back means that a clock was set.
	// Simulated time is 0 until the first /clock, which says nothing of how long a delivery takes.
	if a.known && a.stamp != 0 && a.heard != 0 && stamp >= a.stamp && now >= a.heard {
		offset = min(offset, a.offset+(now-a.heard)/drift)
	}
	*a = Age{true, offset, stamp, now}
}

// At returns the age, and false if there is no reading, or none since our clock jumped back.
func (a *Age) At(now time.Duration) (time.Duration, bool) {
	a.known = a.known && now >= a.heard
	return now - a.stamp - a.offset, a.known
}

// Lag is by how much this sensor's quickest deliveries trail those of the quickest of the others, which At leaves out.
// Sensors whose stamps are further apart than plausible are taken to have clocks of their own, and do not count.
func (a *Age) Lag(plausible time.Duration, others ...*Age) (lag time.Duration) {
	for _, other := range others {
		if behind := a.offset - other.offset; a.stamped() && other.stamped() && behind <= plausible {
			lag = max(lag, behind)
		}
	}
	return lag
}

func (a *Age) stamped() bool { return a.known && a.stamp != 0 && a.heard != 0 }
