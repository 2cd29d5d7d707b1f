package sim

import (
	"math/rand/v2"
	"time"

	"crest/node/internal/loop"
)

// nodeFaultGap is the mean time between a storm's faults of the coordinator, in seconds.
const nodeFaultGap = 20

// killPoint is where in its work the coordinator is killed.
type killPoint uint8

const (
	notKilled killPoint = iota
	beforeSave
	beforeSend
	whileSending
)

// nodeFaults is what is wrong with the coordinator's process and its clock.
type nodeFaults struct {
	dice      *rand.Rand
	nextFault time.Duration
	// clock is the time that the coordinator is told. It stands still until frozenUntil.
	clock, frozenUntil time.Duration
	killAt             killPoint
	downUntil          time.Duration
	restarts           int
}

func (s *session) updateNodeFaults(dt time.Duration) error {
	now := s.world.now
	if now >= s.frozenUntil {
		s.clock += dt
	}
	if now >= s.nextFault && now < s.world.calmAt {
		s.nextFault = now + seconds(nodeFaultGap*s.dice.ExpFloat64())
		s.strikeNode()
	}
	if s.coordinator == nil && now >= s.downUntil {
		if s.dice.IntN(2) == 0 {
			s.clock = 0
		}
		return s.start()
	}
	return nil
}

func (s *session) strikeNode() {
	switch draw := s.dice.IntN(8); draw {
	case 0:
		s.kill()
	case 1, 2, 3:
		s.killAt = killPoint(draw)
	case 4, 5:
		s.frozenUntil = s.world.now + between(s.dice, 1, 20)
	case 6:
		s.clock = seconds(s.clock.Seconds() * s.dice.Float64())
	case 7:
		s.clock += between(s.dice, 1, 3600)
	}
}

// dies kills the coordinator if it was to die at this point.
func (s *session) dies(at killPoint) bool {
	if s.killAt != at {
		return false
	}
	s.kill()
	return true
}

func (s *session) kill() {
	if s.coordinator != nil {
		s.coordinator.Stop()
	}
	s.coordinator, s.lanes, s.killAt = nil, [loop.Lanes]lane{}, notKilled
	s.downUntil = s.world.now + between(s.dice, 0, 8)
}
