package live

import (
	"math/rand/v2"
	"testing"
	"time"

	"crest/planner"
)

// mostOvertaken runs a stream of one-shelf jobs with so many always running, and returns the most later jobs that were
// given to a robot before any one was.
func mostOvertaken(x *site, random *rand.Rand, running, total int) (most int) {
	overtaken, given := map[*job]int{}, map[*job]bool{}
	x.until("the end of the stream", func() bool {
		var waiting []*job
		for _, j := range x.running {
			switch shelf := x.schedule.Shelves[j.shelves[0]]; {
			case given[j]:
			case shelf.At != x.schedule.Grid.Index(x.demands[j.shelves[0]].Goal):
				waiting = append(waiting, j)
			default:
				given[j] = true
				for _, earlier := range waiting {
					overtaken[earlier]++
					most = max(most, overtaken[earlier])
				}
			}
		}
		for len(x.running) < running && len(x.jobs) < total {
			x.submit(0, x.randomMove(random))
		}
		return len(x.running) == 0
	})
	return most
}

func TestNoJobIsOvertakenByMoreThanTheSlack(t *testing.T) {
	for seed := range uint64(3) {
		x := newSite(t, named(t, "r2r-s", seed), usual(seed))
		most := mostOvertaken(x, rand.New(rand.NewPCG(seed, 1)), 40, 150)
		if most > 16 {
			t.Errorf("seed %d: a job was overtaken %d times", seed, most)
		}
	}
}

func TestAShelfPlanServesTheOlderJobFirst(t *testing.T) {
	x := newSite(t, drawn(t, "UA", "0A.......U.", "..........."), Config{Strategies: planner.STR})
	far, near := x.submit(0, moves{shelfU: at(10, 0)}), x.submit(0, moves{shelfA: at(2, 0)})
	if x.finishAll(); far.done > near.done {
		t.Errorf("the older job ended after %v, and the newer after %v", far.done, near.done)
	}
}

func TestAnUrgentShelfGoesNextAndLeavesTheToursAlone(t *testing.T) {
	scenario := named(t, "r2r-s", 2)
	x, random := newSite(t, scenario, usual(2)), rand.New(rand.NewPCG(2, 1))
	batch := x.submit(0, movesOf(scenario))
	x.wait(30 * time.Second)
	before, urgent := x.direct.Pending(), x.submit(1, x.randomMove(random))
	x.round()
	shelf := &x.schedule.Shelves[urgent.shelves[0]]
	x.until("a robot for the urgent shelf", func() bool { return shelf.At == shelf.Goal })
	if taken := before - x.direct.Pending(); taken > 1 {
		t.Errorf("%d other shelves were taken first", taken)
	}
	x.finish(batch)
}

func TestAnUrgentJobIsTakenAfterThePresentCarryOfALongDig(t *testing.T) {
	alone, dig := longDig(t, usual(0))
	alone.finish(dig)
	for after := 5 * time.Second; after < 3*time.Minute; after += 13 * time.Second {
		x, _ := longDig(t, usual(0))
		x.wait(after)
		lifts, urgent := x.lifts, x.submit(100, moves{shelfU: at(1, 3)})
		x.until("the lift of U", func() bool { return x.rests[shelfU] == nowhere })
		lifts = x.lifts - lifts - 1
		x.finishAll()
		if lifts > 2 || urgent.took() > 75*time.Second || x.lifts > alone.lifts+1 {
			t.Errorf("asked after %v, it took %v, behind %d lifts of %d", after, urgent.took(), lifts, x.lifts)
		}
	}
}
