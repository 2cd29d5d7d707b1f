package release

import (
	"slices"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

func staying(cell grid.Cell) shelfplan.Trajectory {
	return shelfplan.Trajectory{Cells: []grid.Cell{cell}, Steps: []int32{0}}
}

func withPlan(in instance, plan []shelfplan.Trajectory) instance { return instance{in.Scenario, plan} }

func TestAPlanOutlivesShelvesThatComeAndGo(t *testing.T) {
	kept, dropped := 0, 0
	for seed := range uint64(*instances) {
		in, random := randomInstance(seed)
		s, plan := liveSchedule(in, random), slices.Clone(in.plan)
		c := NewCREST(s, in.plan, optionsOf(seed))
		gone := random.IntN(len(plan))
		added := plan[gone].Cells[random.IntN(len(plan[gone].Cells))]
		plan[gone] = staying(grid.None)
		possible := !slices.ContainsFunc(plan, func(path shelfplan.Trajectory) bool { return slices.Contains(path.Cells, added) })
		plan = append(plan, staying(added), staying(grid.None))
		*s = *liveSchedule(withPlan(in, plan), random)
		for _, strategy := range []*CREST{c.Fork(s.Clone()).(*CREST), NewCREST(s.Clone(), plan[:len(in.plan)], c.options), c} {
			if got := strategy.Review(s.IsHome); got != possible {
				t.Fatalf("seed %d: Review gives %v, want %v", seed, got, possible)
			}
			if !possible {
				dropped++
			} else if kept++; rounds(t, strategy, schedule.Never) != schedule.Done || strategy.Pending() > 0 {
				t.Fatalf("seed %d: %d shelves are left", seed, strategy.Pending())
			}
		}
	}
	if kept == 0 || dropped == 0 {
		t.Errorf("%d plans were kept and %d dropped; the sample should have both", kept, dropped)
	}
}

// The first robot is two cells from the shelf, but downstream of it on a ring that goes one way.
func TestTheTripToAShelfIsPricedAlongTheLanes(t *testing.T) {
	floor, err := warehouse.ParseFloor("@.@@@.@@", "........", ".@@@@@@.", "........")
	if err != nil {
		t.Fatal(err)
	}
	if err := floor.Mark(warehouse.Markings{Lanes: []warehouse.Lane{{From: warehouse.Cell{Y: 1}, To: warehouse.Cell{X: 7, Y: 1}}}}); err != nil {
		t.Fatal(err)
	}
	plan := []shelfplan.Trajectory{{Cells: []grid.Cell{12, 13, 14}, Steps: []int32{0, 1, 2}}}
	in := newInstance(floor, []warehouse.Cell{{X: 5}, {X: 1}}, plan)
	s := schedule.FromScenario(in.Scenario, warehouse.PaperRules, 0)
	if outcome := rounds(t, NewCREST(s, plan, Options{}), schedule.Never); outcome != schedule.Done || s.Robots[0].Work > 0 {
		t.Fatalf("outcome %d, and the robot downstream has %d steps of work; want Done and none", outcome, s.Robots[0].Work)
	}
}

// Assign would refuse the others too, but only after a search by STR and another matching for each.
func TestOnlyTheNamedRobotIsMatchedOrKept(t *testing.T) {
	in := drawInstance([]warehouse.Cell{{X: 0, Y: 2}, {X: 13, Y: 6}}, drawn{1, 2, "EEEEE"}, drawn{4, 1, "SS"})
	s := schedule.FromScenario(in.Scenario, warehouse.PaperRules, 2)
	c := NewCREST(s, in.plan, Options{})
	if !c.start(0, 0) {
		t.Fatal("the first errand had no way")
	}
	s.Shelves[0].Robot, s.Shelves[1].Robot = 1, 1
	work := s.Robots[0].Work
	if outcome := rounds(t, c, schedule.Never); outcome != schedule.Done || s.Robots[0].Work != work || len(c.refused[0]) > 0 {
		t.Errorf("outcome %d; the other robot got %d more steps, and was refused %v", outcome, s.Robots[0].Work-work, c.refused[0])
	}

	s = schedule.FromScenario(in.Scenario, warehouse.PaperRules, 2)
	s.Shelves[0].Robot, s.Shelves[1].Robot = 1, 1
	if d := NewDecomp(s, in.plan); rounds(t, d, schedule.Never) != schedule.Done || d.refusals > 0 {
		t.Errorf("the baseline left %d shelves, after %d refusals", s.Pending(), d.refusals)
	}
}
