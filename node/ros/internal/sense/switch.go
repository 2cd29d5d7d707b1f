package sense

import "time"

// overtaking is for how long after one message an earlier one may still come by another subscription.
const overtaking = time.Second

// Switch is a truth value whose publisher may send only its changes, so silence leaves it as it is.
// It starts off. Several subscriptions may feed it the same messages, each at its own pace.
type Switch struct {
	on    bool
	sent  time.Time
	heard time.Duration
}

// Heard takes a message that arrived at now. sent is on the publisher's clock, which may be set back, or zero if unknown.
func (s *Switch) Heard(on bool, sent time.Time, now time.Duration) {
	if sent.Before(s.sent) && now-s.heard < overtaking {
		return
	}
	*s = Switch{on, sent, now}
}

// On is the latest value.
func (s *Switch) On() bool { return s.on }
