package live

import (
	"slices"
	"testing"

	"crest/planner/internal/schedule"
)

// lodgingSite has the first errands of a job of many committed, on a floor that counts as vast.
func lodgingSite(t *testing.T) (x *site, lodgers func() (robots []int)) {
	scenario := named(t, "r2r-m", 1)
	x = newSite(t, scenario, usual(1))
	x.schedule.Hasty = true
	x.submit(0, movesOf(scenario))
	x.hear()
	x.Adapt()
	x.plan()
	lodgers = func() (robots []int) {
		for robot := range x.schedule.Robots {
			if x.schedule.Robots[robot].IsLodging() {
				robots = append(robots, robot)
			}
		}
		return robots
	}
	if len(lodgers()) < len(scenario.Robots)/2 {
		t.Fatalf("only robots %v lodge", lodgers())
	}
	return x, lodgers
}

func TestEveryRouteLeadsHomeOnceTheLastErrandIsCommitted(t *testing.T) {
	x, lodgers := lodgingSite(t)
	x.until("the last errand", func() bool {
		if x.dismissLodgers(); len(lodgers()) > x.direct.Pending() {
			t.Fatalf("%d robots lodge for %d errands", len(lodgers()), x.direct.Pending())
		}
		return !x.HasWork()
	})
	for robot, r := range x.schedule.Robots {
		if r.Last() != r.Home {
			t.Errorf("the route of robot %d ends on cell %d", robot, r.Last())
		}
	}
	x.finishAll()
}

func TestALodgerMakesWayForAnotherAndGoesHomeWhenOffDuty(t *testing.T) {
	x, lodgers := lodgingSite(t)
	s, under, finishing := x.schedule, lodgers()[0], lodgers()[1]
	shelf := s.Occupant[s.Robots[under].Last()]
	to := s.NearestClear(s.Shelves[shelf].At, nil)
	mark := s.Mark()
	if !s.Assign(finishing, schedule.Errand{Shelf: shelf, To: to}) || s.Robots[under].Last() != s.Robots[under].Home {
		t.Error("a lodger kept another robot from its shelf")
	}
	if s.Rollback(mark); !s.Robots[under].IsLodging() {
		t.Error("a rollback left a lodger stranded")
	}
	x.setDuty(finishing, Finishing)
	if x.hear(); s.Robots[finishing].Last() != s.Robots[finishing].Home || !slices.Contains(lodgers(), under) {
		t.Errorf("after a review in which robot %d is to finish, robots %v lodge", finishing, lodgers())
	}
}

func TestALiftThatWasLeftAloneAndNotClearedCostsNoReview(t *testing.T) {
	x := newSite(t, drawn(t, "U", "0U..", "...."), usual(0))
	x.submit(0, moves{shelfU: at(3, 0)})
	x.hear()
	x.plan()
	hear := func(fixed int) (reviews bool) {
		standing := Robot{Clearance: []Step{{Cell: at(0, 0), Shelf: None}}}
		return x.Hear(Changes{Taken: true, Robots: []Account{{Robot: standing, Fixed: fixed}}})
	}
	if hear(2); x.Step(0, x.Route(0).Cleared).Action != Lift {
		t.Fatalf("the lift is not left alone: %+v", x.Route(0))
	}
	if hear(2) {
		t.Error("a lift that is still wanted cost a review")
	}
	if x.conditions.Demands[shelfU].Stuck = "it is bent"; !hear(0) {
		t.Error("the lift of a stuck shelf was given back, and cost no review")
	}
}
