package sense

import (
	"testing"
	"time"
)

func TestLagShowsOnlyBetweenSensorsOfOneClock(t *testing.T) {
	const ms, hour, now = time.Millisecond, time.Hour, time.Second
	for name, c := range map[string]struct{ stamp, other, want time.Duration }{
		"behind":              {hour - 80*ms, hour, 80 * ms},
		"ahead":               {hour, hour - 80*ms, 0},
		"another clock":       {hour - 300*ms, hour, 0},
		"no stamp":            {0, 80 * ms, 0},
		"other has no stamps": {-80 * ms, 0, 0},
	} {
		var age, other, silent Age
		age.Heard(c.stamp, now)
		other.Heard(c.other, now)
		if got := age.Lag(250*ms, &age, &other, &silent); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestSwitchKeepsTheNewestMessage(t *testing.T) {
	var s Switch
	for i, step := range []struct {
		on        bool
		sent, now time.Duration
		want      bool
	}{
		{true, time.Hour, 0, true},
		{false, time.Hour + time.Millisecond, time.Millisecond, false},
		// The first message again, by a slower subscription.
		{true, time.Hour, 2 * time.Millisecond, false},
		// The publisher's clock has been set back.
		{true, time.Minute, time.Minute, true},
	} {
		if s.Heard(step.on, time.Time{}.Add(step.sent), step.now); s.On() != step.want {
			t.Errorf("message %d leaves it %v", i, s.On())
		}
	}
}
