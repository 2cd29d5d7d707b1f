package live

import (
	"context"
	"testing"
	"time"
)

// forecast is when each running job is expected to end.
func (x *site) forecast() map[uint64]time.Duration {
	x.hear()
	finish, _ := x.Rehearse().Run(context.Background())
	return finish
}

func within30(expected, actual time.Duration) bool { return (expected - actual).Abs() <= actual*3/10 }

func TestTheExpectedFinishOfABatch(t *testing.T) {
	for _, name := range []string{"r2r-s", "swap", "dense"} {
		scenario := named(t, name, 1)
		x := newSite(t, scenario, usual(1))
		j := x.submit(0, movesOf(scenario))
		expected := x.forecast()[j.id]
		x.finish(j)
		t.Log(name, expected, j.took(), x.lifts, x.solves)
		if !within30(expected, j.took()) {
			t.Errorf("%s was expected to take %v, and took %v", name, expected, j.took())
		}
	}
}

func TestARehearsalChangesNothing(t *testing.T) {
	run := func(rehearse bool) (time.Duration, int64) {
		x, swap := deadEnd(t, usual(0))
		x.until("the swap", func() bool {
			if rehearse {
				x.Rehearse().Run(context.Background())
			}
			return swap.done > 0
		})
		return x.now, x.Effort()
	}
	took, effort := run(false)
	if again, more := run(true); again != took || more != effort {
		t.Errorf("with rehearsals it took %v and effort %d, and without %v and %d", again, more, took, effort)
	}
}
