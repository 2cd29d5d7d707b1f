package sim

import (
	"context"
	"time"

	"crest/node/fleet"
	"crest/node/internal/loop"
)

const (
	// leastEffort is what handing work to another goroutine and back costs.
	leastEffort = 2 * time.Millisecond
	// In a storm, one round in hiccupOdds is late, by hiccup seconds on average. Every shelf plan is, by solveHiccup.
	hiccupOdds, hiccup, solveHiccup = 8, 0.3, 2
)

// lane is a core of the simulated node. Work takes its counted effort there, as the measured time would not replay.
type lane struct {
	answer fleet.Answer
	busy   bool
	endsAt time.Duration
}

// Start runs work at once, and holds its answer back until it would have ended.
func (s *session) Start(ctx context.Context, which loop.Lane, work *fleet.Solve) {
	if s.coordinator == nil {
		return
	}
	l, started := &s.lanes[which], time.Now()
	if l.busy {
		l.endsAt = 0
	}
	l.answer, l.busy = work.Run(ctx), true
	took, delay := time.Since(started), max(l.answer.Effort(), leastEffort)
	switch stormy := s.world.now < s.world.calmAt; which {
	case loop.Rounds:
		if s.meter.round(s.world, took, delay); stormy && s.dice.IntN(hiccupOdds) == 0 {
			delay += seconds(hiccup * s.dice.ExpFloat64())
		}
	case loop.ShelfPlans:
		if s.meter.solve(s.world, took); stormy {
			delay += seconds(solveHiccup * s.dice.ExpFloat64())
		}
	}
	l.endsAt = max(l.endsAt, s.world.now) + delay
}

func (s *session) Finished(which loop.Lane) (fleet.Answer, bool) {
	if l := &s.lanes[which]; s.endsThisTick(l) {
		l.busy = false
		return l.answer, true
	}
	return fleet.Answer{}, false
}

func (s *session) endsThisTick(l *lane) bool { return l.busy && l.endsAt < s.world.now+s.world.tick() }

func (s *session) anyEndsThisTick() bool {
	for i := range s.lanes {
		if s.endsThisTick(&s.lanes[i]) {
			return true
		}
	}
	return false
}
