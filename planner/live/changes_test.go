package live

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/planner"
)

func TestAJobWaitsForWhatWasMovedAsideForIt(t *testing.T) {
	for i, strategies := range []planner.Strategies{planner.AllStrategies, planner.AllStrategies, planner.AllStrategies &^ planner.Direct} {
		// With no contest, Direct digs.
		digs := i == 0
		x, dig := longDig(t, Config{Strategies: strategies})
		x.contends = digs
		if x.round(); x.followsShelfPlan() == digs {
			t.Errorf("%v: following a shelf plan is %v", strategies, x.followsShelfPlan())
		}
		x.finish(dig)
		if slices.Sort(dig.shelves); !slices.Equal(dig.shelves, []int{1, 2, 3, 4, 5, 6, 7, 8}) {
			t.Errorf("%v: the job waited for shelves %v", strategies, dig.shelves)
		}
	}
}

func TestOnlyChangedReasonsAreTaken(t *testing.T) {
	x := newSite(t, drawn(t, "UA", "0.U..", "..A.."), usual(0))
	x.closeOnly(at(4, 0))
	x.round()
	j := x.submit(0, moves{shelfU: at(4, 0), shelfA: at(4, 1)})
	for _, change := range []func(){func() {}, func() { x.closeOnly() }} {
		change()
		x.round()
		if got := x.takeBlocked(); !slices.Equal(got, []int{shelfU}) || len(x.takeBlocked()) > 0 {
			t.Errorf("the reasons of %v have changed", got)
		}
	}
	x.finish(j)
}

func TestTheWorkOfARobotThatStopsGoesToAnother(t *testing.T) {
	scenario := named(t, "r2r-s", 1)
	x := newSite(t, scenario, usual(1))
	x.submit(0, movesOf(scenario))
	x.wait(20 * time.Second)
	x.setDuty(0, Resting)
	x.finishAll()
}

func TestASmallJobCostsNoReview(t *testing.T) {
	scenario := named(t, "r2r-m", 1)
	x, random := newSite(t, scenario, usual(1)), rand.New(rand.NewPCG(1, 1))
	x.submit(0, movesOf(scenario))
	for range 20 {
		x.round()
		x.submit(random.Int32N(2), x.randomMove(random))
		before := x.Effort()
		if x.want(x.changes); x.Effort()-before > int64(len(x.changes)) {
			t.Fatalf("%d changes took an effort of %d", len(x.changes), x.Effort()-before)
		}
		clear(x.changes)
	}
}

func TestAHopelessSwapHoldsUpNoOtherJob(t *testing.T) {
	x := newSite(t, drawn(t, "UAB",
		"0.U.....",
		"........",
		"1@@@@@@@",
		"..AB.@@@",
	), usual(0))
	x.submit(1, moves{shelfA: at(3, 3), shelfB: at(2, 3)})
	for i := range 6 {
		x.finish(x.submit(0, moves{shelfU: at(3+i%2, 0)}))
	}
	x.until("a reason", func() bool { return !x.HasWork() && x.Blocked(shelfA)+x.Blocked(shelfB) != "" })
}
