package schedule

import (
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/grid"
)

func sumOfAvails(s *Schedule) (sum Time) {
	for robot := range s.Robots {
		sum += s.Robots[robot].Avail()
	}
	return sum
}

func TestAClaimGainsTimeOrChangesNothingAndKeepsTheOrderSound(t *testing.T) {
	const gain = 5
	var kept [2]int
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 4))
		s := randomSchedule(rng, liveGap, liveTiming)
		var retimer Retimer
		for range 80 {
			if err := retimer.Retime(s, []Time{rng.Int32N(20), rng.Int32N(20), rng.Int32N(60), 0}); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			checkOccupants(t, s, seed)
			switch robot, roll := rng.IntN(len(s.Robots)), rng.IntN(10); {
			case roll < 2:
				assignAtRandom(rng, s)
			case roll < 6:
				before, sum := snapshot(s), sumOfAvails(s)
				cost := func(_ int, avail Time) float64 { return float64(avail) }
				if seed%2 == 0 && s.ClaimWay(robot, gain, cost) || seed%2 == 1 && s.Hurry(robot, rng, gain, cost) {
					if kept[seed%2]++; sumOfAvails(s) > sum-gain {
						t.Fatalf("seed %d: the work took %d, and after a claim %d", seed, sum, sumOfAvails(s))
					}
				} else if snapshot(s) != before {
					t.Fatalf("seed %d: a claim that failed left\n%s\nwant\n%s", seed, snapshot(s), before)
				}
			case roll < 7 && s.Robots[robot].Cleared+1 < len(s.Robots[robot].Route) && s.Ahead(robot) == grid.None:
				s.Clear(robot)
			default:
				step(s, robot)
			}
		}
		for step(s, 0) || step(s, 1) || step(s, 2) || step(s, 3) {
		}
		if slices.ContainsFunc(s.Robots, func(r Robot) bool { return len(r.Route) > 1 || r.Stranded() }) {
			t.Fatalf("seed %d: a robot does not get home", seed)
		}
	}
	if min(kept[0], kept[1]) < 25 {
		t.Errorf("only %v claims and hurries were kept", kept)
	}
}
