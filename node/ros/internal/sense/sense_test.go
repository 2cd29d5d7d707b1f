package sense

import (
	"testing"
	"time"
)

func TestAge(t *testing.T) {
	const ms, hour, start = time.Millisecond, time.Hour, time.Second
	for name, c := range map[string]struct {
		readings  [][2]time.Duration // stamp, arrival
		now, want time.Duration
	}{
		"clocks far apart":   {[][2]time.Duration{{hour, 0}, {hour + 20*ms, 20 * ms}}, 30 * ms, 10 * ms},
		"late delivery":      {[][2]time.Duration{{hour, 0}, {hour + 20*ms, 1000 * ms}}, 1000 * ms, 930 * ms},
		"frozen stamp":       {[][2]time.Duration{{hour, 0}, {hour, 500 * ms}, {hour, 1000 * ms}}, 1000 * ms, 950 * ms},
		"no stamps":          {[][2]time.Duration{{0, 0}, {0, 1000 * ms}}, 1010 * ms, 10 * ms},
		"sensor's clock set": {[][2]time.Duration{{hour, 0}, {ms, 20 * ms}}, 20 * ms, 0},
		"slow sensor clock":  {[][2]time.Duration{{hour, 0}, {hour + 990*ms, 1000 * ms}}, 1000 * ms, 0},
	} {
		var age Age
		for _, reading := range c.readings {
			age.Heard(reading[0], start+reading[1])
		}
		if got, known := age.At(start + c.now); !known || got != c.want {
			t.Errorf("%s: got %v, %v; want %v", name, got, known, c.want)
		}
	}
}

func TestReadingFromBeforeAJumpBackIsForgotten(t *testing.T) {
	var age Age
	age.Heard(time.Second, time.Second)
	for _, now := range []time.Duration{0, time.Second} {
		if _, known := age.At(now); known {
			t.Errorf("the reading counts at %v", now)
		}
	}
}

func TestAReadingFromBeforeTheFirstClockMakesNoLaterOneStale(t *testing.T) {
	var age Age
	age.Heard(time.Hour, 0)
	age.Heard(time.Hour+time.Second, time.Hour+time.Second)
	if got, known := age.At(time.Hour + time.Second); got != 0 || !known {
		t.Errorf("a fresh reading is %v old", got)
	}
}
