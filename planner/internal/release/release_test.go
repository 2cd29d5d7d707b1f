package release

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/internal/plantest"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

var instances = flag.Int("instances", 150, "how many random instances each property test tries")

// instance is a well-formed scenario with its shelf plan.
type instance struct {
	*warehouse.Scenario
	plan []shelfplan.Trajectory
}

func newInstance(floor *warehouse.Floor, homes []warehouse.Cell, plan []shelfplan.Trajectory) instance {
	g, scenario := grid.New(floor), &warehouse.Scenario{Floor: floor}
	for i, home := range homes {
		scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: fmt.Sprint("r", i), At: home})
	}
	for i, path := range plan {
		goal := g.At(path.Cells[path.Moves()])
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i), At: g.At(path.Cells[0]), To: &goal})
	}
	return instance{scenario, plan}
}

// drawn is a trajectory for plantest.Draw.
type drawn struct {
	x, y  int
	moves string
}

func drawInstance(homes []warehouse.Cell, shelves ...drawn) instance {
	floor := warehouse.NewFloor(14, 7)
	var plan []shelfplan.Trajectory
	for _, shelf := range shelves {
		plan = append(plan, plantest.Draw(grid.New(floor), shelf.x, shelf.y, shelf.moves))
	}
	return newInstance(floor, homes, plan)
}

// randomInstance has a few walls, and shelves on up to all but two of the cells that they may use.
func randomInstance(seed uint64) (instance, *rand.Rand) {
	random := rand.New(rand.NewPCG(seed, 0))
	for {
		floor := warehouse.NewFloor(4+random.IntN(5), 4+random.IntN(4))
		for range random.IntN(6) {
			floor.SetWall(warehouse.Cell{X: random.IntN(floor.Width()), Y: random.IntN(floor.Height())}, true)
		}
		staffed, err := layout.Staff(floor, 1+random.IntN(5), nil, seed)
		if err != nil {
			continue
		}
		s := schedule.FromScenario(staffed, warehouse.PaperRules, 0)
		regions := s.Grid.Regions(func(grid.Cell) bool { return true })
		var cells []grid.Cell
		var homes []warehouse.Cell
		for _, cell := range random.Perm(s.Grid.Size()) {
			if s.IsHome[cell] {
				homes = append(homes, s.Grid.At(grid.Cell(cell)))
			} else if regions[cell] == regions[s.Robots[0].Home] {
				cells = append(cells, grid.Cell(cell))
			}
		}
		if len(cells) >= 4 {
			starts := cells[:2+random.IntN(1+random.IntN(len(cells)-3))]
			return newInstance(floor, homes, plantest.Wander(s.Grid, s.IsHome, starts, 5+random.Int32N(15), random)), random
		}
	}
}

// method makes a strategy for an instance's schedule.
type method func(*schedule.Schedule, []shelfplan.Trajectory) schedule.Strategy

func crest(o Options) method {
	return func(s *schedule.Schedule, plan []shelfplan.Trajectory) schedule.Strategy { return NewCREST(s, plan, o) }
}

func decomp(s *schedule.Schedule, plan []shelfplan.Trajectory) schedule.Strategy {
	return NewDecomp(s, plan)
}

func optionsOf(bits uint64) Options {
	return Options{STR: bits&1 != 0, DS: bits&2 != 0, GTR: bits&4 != 0}
}

// rounds runs a strategy for as long as it commits, and checks CREST's graph after each round.
func rounds(t *testing.T, strategy schedule.Strategy, horizon ticks) schedule.Outcome {
	t.Helper()
	for range 10_000 {
		outcome := strategy.Round(horizon)
		if c, ok := strategy.(*CREST); ok {
			if err := c.graph.Check(); err != nil {
				t.Fatal(err)
			}
		}
		if outcome != schedule.Committed {
			return outcome
		}
	}
	t.Fatal("the rounds do not end")
	return schedule.Stuck
}

// solve returns a verified plan.
func (in instance) solve(t *testing.T, m method, rules warehouse.Rules, liftSteps int) (*warehouse.Plan, verify.Measures) {
	t.Helper()
	s := schedule.FromScenario(in.Scenario, rules, liftSteps)
	if outcome := rounds(t, m(s, in.plan), schedule.Never); outcome != schedule.Done {
		t.Fatalf("the outcome is %d, want Done", outcome)
	}
	s.Park()
	plan := s.Plan(in.Scenario, rules, liftSteps)
	measures, err := verify.Plan(in.Scenario, plan)
	if err != nil {
		t.Fatal(err)
	}
	return plan, measures
}

// Section IV-A: CREST solves every well-formed instance. So it does with any strategies, and so does the baseline.
func TestTheorem1(t *testing.T) {
	for seed := range uint64(*instances) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			in, random := randomInstance(seed)
			rules, liftSteps := []warehouse.Rules{warehouse.PaperRules, warehouse.RobustRules}[random.IntN(2)], random.IntN(3)
			for _, m := range []method{decomp, crest(Options{}), crest(optionsOf(1 + seed%7))} {
				in.solve(t, m, rules, liftSteps)
			}
		})
	}
}

func TestOneInputGivesOnePlan(t *testing.T) {
	for seed := range uint64(10) {
		in, _ := randomInstance(seed)
		first, _ := in.solve(t, crest(optionsOf(7)), warehouse.PaperRules, 1)
		if second, _ := in.solve(t, crest(optionsOf(7)), warehouse.PaperRules, 1); !reflect.DeepEqual(first, second) {
			t.Fatalf("seed %d gave two plans", seed)
		}
	}
}

// savesALift has one robot take the first shelf, which the shelf plan makes wait for the second.
func savesALift(t *testing.T, o Options, first, second drawn) {
	t.Helper()
	in := drawInstance([]warehouse.Cell{{X: 0, Y: 2}}, first, second)
	_, plain := in.solve(t, crest(Options{}), warehouse.PaperRules, 1)
	_, released := in.solve(t, crest(o), warehouse.PaperRules, 1)
	if plain.Lifts != 3 || released.Lifts != 2 {
		t.Fatalf("%d lifts without the strategy and %d with it, want 3 and 2", plain.Lifts, released.Lifts)
	}
}

// Section IV-B: the first shelf takes the row that the second does not cross.
func TestSTRSavesALift(t *testing.T) {
	savesALift(t, Options{STR: true}, drawn{1, 2, "EEEEENN"}, drawn{4, 1, "SSS"})
}

// Section IV-C: the first shelf crosses first, and the second has the time to wait.
func TestDSSavesALift(t *testing.T) {
	savesALift(t, Options{DS: true}, drawn{1, 2, "EEEEEEEEEEE"}, drawn{4, 1, "SS"})
}

// Section IV-D: the second shelf crosses behind the first, by a way that is no longer.
func TestGTRSavesALift(t *testing.T) {
	savesALift(t, Options{GTR: true}, drawn{1, 2, "EEEEEE"}, drawn{4, 1, "SSSWWW"})
}

func TestSTRDropsANeedlessNudge(t *testing.T) {
	in := drawInstance([]warehouse.Cell{{X: 0, Y: 2}}, drawn{1, 2, "NS"}, drawn{5, 5, "EE"})
	if _, measures := in.solve(t, crest(Options{STR: true}), warehouse.PaperRules, 0); measures.Lifts != 1 {
		t.Fatalf("%d lifts, want 1", measures.Lifts)
	}
}

// Section IV-A: a robot keeps its shelf if it would wait at most 2Δ, which here is four steps.
func TestPatienceIsTwoDelta(t *testing.T) {
	for wait, want := range map[int]bool{4: true, 5: false} {
		// Each cell further that the second robot starts delays the crossing shelf by a step.
		in := drawInstance([]warehouse.Cell{{X: 0, Y: 2}, {X: 6 + wait, Y: 1}}, drawn{1, 2, "EEEEE"}, drawn{4, 1, "SS"})
		c := NewCREST(schedule.FromScenario(in.Scenario, warehouse.PaperRules, 2), in.plan, Options{})
		if !c.start(0, 0) || !c.start(1, 1) {
			t.Fatal("an errand had no way")
		}
		if got := c.keeps(0, 0); got != want {
			t.Errorf("with a wait of %d steps, keeps is %v", wait, got)
		}
	}
}

// The baseline sends a robot to a shelf only once that is released. CREST has it there already.
func TestCRESTAnticipatesARelease(t *testing.T) {
	in := drawInstance([]warehouse.Cell{{X: 0, Y: 0}, {X: 13, Y: 6}}, drawn{1, 0, "EEEEEEEEEEE"}, drawn{9, 1, ".........NWWW"})
	_, baseline := in.solve(t, decomp, warehouse.PaperRules, 0)
	_, ours := in.solve(t, crest(Options{}), warehouse.PaperRules, 0)
	if ours.Makespan >= baseline.Makespan {
		t.Fatalf("makespan %d, and the baseline's is %d", ours.Makespan, baseline.Makespan)
	}
}
