package live

import (
	"context"
	"math/rand/v2"
	"sync"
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
		if !within30(expected, j.took()) {
			t.Errorf("%s was expected to take %v, and took %v", name, expected, j.took())
		}
	}
}

func TestARehearsalChangesNothing(t *testing.T) {
	run := func(rehearse bool) (time.Duration, int64) {
		var group sync.WaitGroup
		defer group.Wait()
		x, swap := deadEnd(t, usual(0))
		x.until("the swap", func() bool {
			if rehearse {
				// The race detector finds any memory that the two share.
				rehearsal := x.Rehearse()
				group.Go(func() { rehearsal.Run(context.Background()) })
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

func TestTheExpectedFinishOfEachJobInAStream(t *testing.T) {
	good, all := 0, 0
	for _, c := range []struct {
		layout              string
		running, priorities int
	}{{"r2r-s", 3, 1}, {"r2r-s", 12, 1}, {"r2r-s", 35, 1}, {"r2r-s", 12, 3}, {"swap", 10, 1}, {"dense", 3, 1}} {
		x, random := newSite(t, named(t, c.layout, 1), usual(1)), rand.New(rand.NewPCG(1, 1))
		expected := map[*job]time.Duration{}
		x.until("the end of the stream", func() bool {
			first := len(x.jobs)
			for len(x.running) < c.running && len(x.jobs) < 70 {
				x.submit(random.Int32N(int32(c.priorities)), x.randomMove(random))
			}
			if len(x.jobs) > first {
				finish := x.forecast()
				for _, j := range x.jobs[first:] {
					expected[j] = finish[j.id]
				}
			}
			return len(x.running) == 0
		})
		before := good
		for j, span := range expected {
			if all++; within30(span, j.took()) {
				good++
			}
		}
		t.Logf("%v: %d of %d", c, good-before, len(expected))
	}
	if good*5 < all*4 {
		t.Errorf("only %d of %d jobs ended within 30%% of what was expected", good, all)
	}
}

func TestWhatIsNotRehearsedIsExtrapolated(t *testing.T) {
	scenario := named(t, "r2r-s", 1)
	x := newSite(t, scenario, usual(1))
	j := x.submit(0, movesOf(scenario))
	x.hear()
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	finish, _ := x.Rehearse().Run(ended)
	if x.finish(j); !within30(finish[j.id], j.took()) {
		t.Errorf("it was expected to take %v, and took %v", finish[j.id], j.took())
	}
}
