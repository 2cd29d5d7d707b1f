package live

import (
	"slices"
	"testing"
	"time"

	"crest/planner"
)

func TestAJobWaitsForWhatWasMovedAsideForIt(t *testing.T) {
	for _, strategies := range []planner.Strategies{planner.AllStrategies, planner.AllStrategies &^ planner.Direct} {
		x, dig := longDig(t, Config{Strategies: strategies})
		x.round()
		if x.followsShelfPlan() != (strategies&planner.Direct == 0) {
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
