package schedule

import (
	"math/rand/v2"
	"testing"

	"crest/planner/internal/grid"
)

func TestACutLeavesTheOrderSoundAndCanBeUndone(t *testing.T) {
	spread := 0
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 5))
		s := randomSchedule(rng, liveGap, liveTiming)
		for range 12 {
			// Carrying on joins two errands into one, which has no single place in the order.
			robot := rng.IntN(len(s.Robots))
			if errand, ok := randomErrand(rng, s); ok && !s.StillHolds(robot, errand.Shelf) {
				s.Assign(robot, errand)
			}
		}
		for range rng.IntN(40) {
			step(s, rng.IntN(len(s.Robots)))
		}
		robot := rng.IntN(len(s.Robots))
		cut, ok := s.CutAfter(robot, s.Robots[robot].PresentEnd())
		if !ok {
			continue
		}
		before, mark := snapshot(s), s.Mark()
		ok = s.Apply(cut)
		after := s.Clone()
		if s.Rollback(mark); snapshot(s) != before {
			t.Fatalf("seed %d: the rollback left\n%s\nwant\n%s", seed, snapshot(s), before)
		}
		if !ok {
			continue
		}
		if len(cut.keep) > 1 {
			spread++
		}
		if err := new(Retimer).Retime(after, make([]Time, len(s.Robots))); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, leg := range cut.Legs {
			if at := after.Shelves[leg.Shelf].At; at != leg.From || after.Occupant[at] != leg.Shelf {
				t.Fatalf("seed %d: the errand %+v is out of order", seed, leg)
			}
			after.Occupant[leg.From] = grid.None
			after.Shelves[leg.Shelf].At, after.Occupant[leg.To] = leg.To, leg.Shelf
		}
	}
	if spread < 20 {
		t.Errorf("only %d cuts reached another robot", spread)
	}
}
