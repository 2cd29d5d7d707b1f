package live

import (
	"math/rand/v2"
	"testing"
	"time"

	"crest/planner"
	"crest/planner/warehouse"
)

func TestAReshuffleEndsWhileUrgentJobsKeepComing(t *testing.T) {
	between := func(a, b warehouse.Cell) func(*site, *rand.Rand) warehouse.Cell {
		return func(x *site, _ *rand.Rand) warehouse.Cell {
			if x.demands[shelfU].Goal == a {
				return b
			}
			return a
		}
	}
	for name, goal := range map[string]func(*site, *rand.Rand) warehouse.Cell{
		"out of the way": between(at(2, 2), at(2, 0)),
		"in the way":     between(at(5, 1), at(2, 0)),
		"in the mouth":   between(at(6, 1), at(5, 1)),
		"anywhere": func(x *site, random *rand.Rand) warehouse.Cell {
			for {
				if cell := x.randomCell(random); cell.X < 7 {
					return cell
				}
			}
		},
	} {
		for seed := range uint64(12) {
			alone, swap := deadEnd(t, usual(seed))
			alone.finish(swap)
			x, swap := deadEnd(t, usual(seed))
			random, slowest := rand.New(rand.NewPCG(seed, 1)), time.Duration(0)
			for x.wait(time.Duration(seed) * 7 * time.Second); swap.done == 0 && len(x.jobs) < 100; {
				urgent := x.submit(1, moves{shelfU: goal(x, random)})
				x.finish(urgent)
				slowest = max(slowest, urgent.took())
			}
			urgent := len(x.jobs) - 1
			if swap.done == 0 || x.lifts-urgent > 2*alone.lifts || slowest > 3*time.Minute {
				t.Errorf("%s, seed %d: %d lifts against %d alone, and the slowest of %d urgent jobs took %v",
					name, seed, x.lifts-urgent, alone.lifts, urgent, slowest)
			}
		}
	}
}

// hall has a swap in a dead end, and a robot and a shelf that are far from it.
func hall(t *testing.T) (*site, *job) {
	x := newSite(t, drawn(t, "UABG",
		"0.......1.....@@@@@",
		"...............GAB.",
		"2.U...........@@@@@",
	), usual(0))
	swap := x.submit(0, moves{shelfA: at(17, 1), shelfB: at(16, 1)})
	x.until("a shelf plan", func() bool { return x.solves > 0 })
	return x, swap
}

func TestAShelfPlanOutlivesWhatDoesNotTouchIt(t *testing.T) {
	x, swap := hall(t)
	x.closeOnly(at(3, 0))
	x.wait(5 * time.Second)
	x.closeOnly()
	beside := x.submit(0, moves{shelfU: at(4, 2)})
	if x.finishAll(); x.solves != 1 || beside.done > swap.done {
		t.Errorf("%d plans, and a move beside them ended at %v, the swap at %v", x.solves, beside.done, swap.done)
	}
}

func TestAShelfPlanOutlivesARobotThatStopsElsewhere(t *testing.T) {
	x := newSite(t, drawn(t, "UABG",
		"0.......1.....@@@@@",
		"...............GAB.",
		"2.U...........@@@@@",
	), Config{Strategies: planner.STR | planner.DS | planner.GTR})
	x.submit(0, moves{shelfU: at(3, 2)})
	x.finishAll()
	x.setDuty(2, Immobile)
	swap := x.submit(0, moves{shelfA: at(17, 1), shelfB: at(16, 1)})
	for range 5 {
		x.round()
		x.setDuty(2, Resting)
		x.round()
		x.setDuty(2, Immobile)
	}
	if x.finish(swap); x.solves != 2 {
		t.Errorf("two jobs took %d plans", x.solves)
	}
}

func TestAShelfPlanIsDroppedWhenItsWayIsClosed(t *testing.T) {
	x, swap := hall(t)
	x.closeOnly(at(13, 0), at(13, 2))
	if x.finish(swap); x.solves < 2 {
		t.Errorf("%d plans", x.solves)
	}
}
