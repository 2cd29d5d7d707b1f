package direct

import (
	"flag"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"crest/planner/internal/schedule"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

var seeds = flag.Uint64("seeds", 120, "how many random scenarios each property is checked on")

// trial is a random scenario with its rules.
type trial struct {
	*warehouse.Scenario
	rules     warehouse.Rules
	liftSteps int
	random    *rand.Rand
}

// forTrials checks a property on small floors with walls, up to a third full of shelves.
func forTrials(t *testing.T, count uint64, check func(seed uint64, c trial)) {
	t.Helper()
	made := uint64(0)
	for seed := range count {
		random := rand.New(rand.NewPCG(seed, 7))
		floor := warehouse.NewFloor(5+random.IntN(7), 5+random.IntN(7))
		cells := floor.Width() * floor.Height()
		for range random.IntN(cells / 6) {
			floor.SetWall(warehouse.Cell{X: random.IntN(floor.Width()), Y: random.IntN(floor.Height())}, true)
		}
		if scenario, err := layout.Fill(floor, 1+random.IntN(6), 1+random.IntN(cells/3), seed); err == nil {
			made++
			rules := []warehouse.Rules{warehouse.PaperRules, warehouse.RobustRules}[random.IntN(2)]
			check(seed, trial{scenario, rules, random.IntN(3), random})
		}
	}
	if made < count*3/4 {
		t.Errorf("only %d draws were scenarios", made)
	}
}

func (c trial) schedule() *schedule.Schedule {
	return schedule.FromScenario(c.Scenario, c.rules, c.liftSteps)
}

// verify checks a parked schedule as a plan for taking the shelves to where it leaves them.
func (c trial) verify(s *schedule.Schedule) (verify.Measures, error) {
	reached := *c.Scenario
	reached.Shelves = nil
	for i, shelf := range c.Shelves {
		to := s.Grid.At(s.Shelves[i].At)
		reached.Shelves = append(reached.Shelves, warehouse.Shelf{Name: shelf.Name, At: shelf.At, To: &to})
	}
	return verify.Plan(&reached, s.Plan(&reached, c.rules, c.liftSteps))
}

func TestPlansAreValidAndNearlyAllAreFinished(t *testing.T) {
	var tried, stuck int
	forTrials(t, *seeds, func(seed uint64, c trial) {
		run := func() (*schedule.Schedule, schedule.Outcome) {
			s := c.schedule()
			d := New(s, seed)
			d.Sheltering = seed%2 == 0
			outcome := finish(d)
			s.Park()
			return s, outcome
		}
		s, outcome := run()
		if _, err := c.verify(s); err != nil || (outcome == schedule.Done) != (s.Pending() == 0) || outcome == schedule.Waiting {
			t.Fatalf("seed %d: outcome %d with %d pending: %v", seed, outcome, s.Pending(), err)
		}
		if tried++; outcome == schedule.Stuck {
			stuck++
		}
		if seed%5 == 0 {
			if again, _ := run(); !reflect.DeepEqual(s.Robots, again.Robots) {
				t.Fatalf("seed %d: a second run gave another plan", seed)
			}
		}
	})
	if stuck > tried/10 {
		t.Errorf("%d of %d got stuck", stuck, tried)
	}
}

// disturb closes cells, fixes shelves, sets priorities and stands robots down.
func (c trial) disturb(s *schedule.Schedule) {
	for range c.random.IntN(6) {
		s.Closed[c.random.IntN(s.Grid.Size())] = true
	}
	priorities := 1 + c.random.Int32N(3)
	for i := range s.Shelves {
		shelf := &s.Shelves[i]
		if shelf.Priority = c.random.Int32N(priorities); c.random.IntN(10) == 0 {
			shelf.Fixed, shelf.Goal = true, shelf.At
		}
	}
	for i := range s.Robots {
		s.Robots[i].Available = c.random.IntN(5) > 0
	}
}

// roundWithin runs one round, and fails if it breaks what Strategy promises of the horizon.
func roundWithin(t *testing.T, seed uint64, d *Direct, horizon schedule.Time) schedule.Outcome {
	t.Helper()
	before := d.Clone()
	ranked := slices.ContainsFunc(d.Shelves, func(shelf schedule.Shelf) bool { return shelf.Rank != d.Shelves[0].Rank })
	outcome, allDue := d.Round(horizon), true
	for i := range before.Robots {
		r := &before.Robots[i]
		allDue = allDue && (!r.Available || r.Avail() <= horizon)
		mayWork := outcome == schedule.Committed && r.Available && (ranked || r.Avail() <= horizon)
		if !mayWork && !reflect.DeepEqual(r.Route, d.Robots[i].Route) {
			t.Fatalf("seed %d: robot %d got work in a round with outcome %d", seed, i, outcome)
		}
	}
	if outcome == schedule.Waiting && allDue {
		t.Fatalf("seed %d: waiting for nobody", seed)
	}
	return outcome
}

func TestAFiniteHorizonOnADisturbedFloor(t *testing.T) {
	var wanted, left int
	forTrials(t, *seeds, func(seed uint64, c trial) {
		s := c.schedule()
		c.disturb(s)
		wanted += s.Pending()
		d := New(s, seed)
		for horizon, outcome := schedule.Time(0), schedule.Committed; outcome != schedule.Done && outcome != schedule.Stuck; {
			if outcome = roundWithin(t, seed, d, horizon); outcome == schedule.Waiting {
				horizon += 5
			}
		}
		left += s.Pending()
		for _, r := range s.Robots {
			for _, step := range r.Route {
				if step.Kind == schedule.Lift && s.Shelves[step.Shelf].Fixed || s.Closed[step.Cell] && step.Arrive > 0 {
					t.Fatalf("seed %d: %+v lifts a fixed shelf or enters a closed cell", seed, step)
				}
			}
		}
		if _, err := c.verify(s); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	})
	if left > wanted/3 {
		t.Errorf("%d of %d shelves were left", left, wanted)
	}
}

// These limits hold the quality of first plans, a little above what seeds give.
func TestMakespanIsNearTheBound(t *testing.T) {
	for name, limit := range map[string]float64{"r2r-m": 1.32, "s2w-m": 1.10, "dne-m": 1.37} {
		scenario, s := generated(t, name)
		d := New(s, 0)
		d.Sheltering = true
		finish(d)
		s.Park()
		measures, err := verify.Plan(scenario, s.Plan(scenario, warehouse.PaperRules, 0))
		bound := verify.LowerBound(scenario, 0).Makespan
		if err != nil || float64(measures.Makespan) > limit*float64(bound) || measures.Lifts*100 > measures.Moved*105 {
			t.Errorf("%s: %+v against a bound of %d: %v", name, measures, bound, err)
		}
	}
}

func generated(t testing.TB, name string) (*warehouse.Scenario, *schedule.Schedule) {
	t.Helper()
	scenario, err := layout.Named(name, 1)
	if err != nil {
		t.Fatal(err)
	}
	return scenario, schedule.FromScenario(scenario, warehouse.PaperRules, 0)
}
