package direct

import (
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/schedule"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

func withTurns(t *testing.T, name string) (*warehouse.Scenario, *schedule.Schedule) {
	t.Helper()
	scenario, err := layout.Named(name, 21)
	if err != nil {
		t.Fatal(err)
	}
	s := offline(scenario)
	for robot := range s.Robots {
		s.Robots[robot].Timing.Turn, s.Robots[robot].Timing.Reverse = 2, 3
	}
	return scenario, s
}

// totalCost adds up the tours and the ties from scratch.
func totalCost(d *Direct) (cost float64) {
	for _, t := range d.all {
		cost += float64(t.cost)
	}
	for _, shelf := range d.pickups.all {
		cost += float64(d.riskOf(shelf, 0))
		for _, t := range d.ties[shelf] {
			if t.owned {
				cost += float64(t.costAt(d.events[leaves(shelf)].at - d.events[t.event].at))
			}
		}
	}
	return cost
}

func TestThePriceOfAnExchangeIsWhatItAddsToTheCost(t *testing.T) {
	_, s := withTurns(t, "r2r-m")
	d, random := New(s, 0), rand.New(rand.NewPCG(1, 1))
	for range 100 {
		d.Round(schedule.Never)
	}
	if d.weigh(); !d.tied {
		t.Fatal("the tours have no timetable")
	}
	for range 500 {
		tour, shape := random.Int32N(int32(len(d.all))), shapes[random.IntN(len(shapes))]
		x, ok := d.join(tour, random.Int32N(int32(len(d.all[tour].shelves))+1), d.pickups.all[random.IntN(len(d.pickups.all))], shape[0], shape[1])
		if !ok || len(d.all[x.a.tour].shelves)+len(d.all[x.b.tour].shelves) > mostSlid {
			continue
		}
		price, before := float64(d.price(x)), totalCost(d)
		if d.apply(x); abs(float32(totalCost(d)-before-price)) > 0.1+abs(float32(price))/1000 {
			t.Fatalf("%v was priced at %.2f, and added %.2f", x, price, totalCost(d)-before)
		}
	}
}

func TestATimetableEndsAJobSooner(t *testing.T) {
	for _, name := range []string{"r2r-m", "dne-m"} {
		scenario, s := withTurns(t, name)
		tied := solved(t, scenario, s).Makespan

		// Tours are not tied if turns are free when their shelves join them.
		timing, s := s.Robots[0].Timing, offline(scenario)
		d := New(s, 0)
		d.Round(schedule.Never)
		for robot := range s.Robots {
			s.Robots[robot].Timing = timing
		}
		finish(d)
		if s.Park(); float64(tied) > 0.97*float64(s.Quality().Makespan) {
			t.Errorf("%s takes %d steps with a timetable, and %d without", name, tied, s.Quality().Makespan)
		}
	}
}

func TestNoTieOutlivesItsTask(t *testing.T) {
	_, s := withTurns(t, "r2r-s")
	d := New(s, 0)
	if d.Round(schedule.Never); !slices.ContainsFunc(d.ties, func(ties []tie) bool { return len(ties) > 0 }) {
		t.Fatal("nothing was tied")
	}
	if finish(d); slices.ContainsFunc(d.ties, func(ties []tie) bool { return len(ties) > 0 }) {
		t.Errorf("ties are left: %v", d.ties)
	}
}
