package release

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/warehouse"
)

// liveSchedule has robots that differ, and take time to turn.
func liveSchedule(in instance, random *rand.Rand) *schedule.Schedule {
	s := schedule.New(grid.New(in.Floor), 20)
	for _, path := range in.plan {
		s.AddShelf(path.Cells[0], path.Cells[path.Moves()])
	}
	for _, robot := range in.Robots {
		home, turn := s.Grid.Index(robot.At), 5+random.Int32N(10)
		timing := schedule.Timing{Move: 10, Turn: turn, Reverse: turn + 4, Lift: 5 + random.Int32N(20), Place: 5 + random.Int32N(20)}
		s.AddRobot(home, timing, []schedule.Step{{Cell: home, Shelf: grid.None, Depart: schedule.Never}})
	}
	return s
}

// The robots advance at random, and the schedule is re-timed before each batch of rounds. Retime proves each order sound.
func TestLiveRoundsWithAFiniteHorizon(t *testing.T) {
	for seed := range uint64(*instances / 3) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			in, random := randomInstance(seed)
			s := liveSchedule(in, random)
			c, horizon, due := NewCREST(s, in.plan, optionsOf(seed)), 20+random.Int32N(80), make([]ticks, len(s.Robots))
			var retimer schedule.Retimer
			for batch, outcome := 0, schedule.Waiting; ; batch++ {
				if err := retimer.Retime(s, due); err != nil {
					t.Fatal(err)
				}
				if outcome == schedule.Done {
					return
				}
				if outcome = rounds(t, c, horizon); outcome == schedule.Stuck || batch == 10_000 {
					t.Fatalf("no progress, with %d shelves pending", s.Pending())
				}
				for range 2 * len(s.Robots) {
					robot := random.IntN(len(s.Robots))
					due[robot] = advance(s, robot, random)
				}
			}
		})
	}
}

// advance clears or confirms one step of a robot, and returns when it will finish the step that it is on.
func advance(s *schedule.Schedule, robot int, random *rand.Rand) ticks {
	r := &s.Robots[robot]
	if r.Cleared < min(len(r.Route)-1, 2) && s.Ahead(robot) == grid.None {
		s.Clear(robot)
	} else if r.Cleared > 0 {
		s.Confirm(robot)
	}
	if r.Cleared == 0 {
		return 0
	}
	return random.Int32N(20)
}

func TestOnlyRobotsWithinTheHorizonGetErrands(t *testing.T) {
	in := drawInstance([]warehouse.Cell{{X: 0, Y: 2}}, drawn{1, 2, "EEEEE"}, drawn{8, 5, "EE"})
	s := schedule.FromScenario(in.Scenario, warehouse.RobustRules, 0)
	c := NewCREST(s, in.plan, Options{})
	if outcome := rounds(t, c, 5); outcome != schedule.Waiting || s.Pending() != 1 {
		t.Fatalf("outcome %d with %d pending, want Waiting with 1", outcome, s.Pending())
	}
	if done, total := c.Progress(); done != 5 || total != 7 {
		t.Fatalf("progress is %d of %d, want 5 of 7", done, total)
	}
	if outcome := rounds(t, c, 6); outcome != schedule.Done {
		t.Fatalf("outcome %d, want Done", outcome)
	}
}

func TestRobotsThatCannotServeAreSkipped(t *testing.T) {
	in := drawInstance([]warehouse.Cell{{X: 0, Y: 0}, {X: 0, Y: 2}, {X: 13, Y: 6}}, drawn{2, 1, "EEE"})
	for _, m := range []method{decomp, crest(optionsOf(7))} {
		for _, lastAvailable := range []bool{true, false} {
			s := schedule.FromScenario(in.Scenario, warehouse.RobustRules, 0)
			s.AddRobot(s.Grid.Index(warehouse.Cell{X: 2, Y: 6}), s.Robots[0].Timing, nil)
			s.Closed[s.Grid.Index(warehouse.Cell{X: 1, Y: 0})], s.Closed[s.Grid.Index(warehouse.Cell{X: 0, Y: 1})] = true, true
			s.Robots[1].Available, s.Robots[2].Available = false, lastAvailable
			want := map[bool]schedule.Outcome{true: schedule.Done, false: schedule.Stuck}[lastAvailable]
			if outcome := rounds(t, m(s, in.plan), schedule.Never); outcome != want || s.Robots[0].Work+s.Robots[1].Work > 0 {
				t.Errorf("outcome %d, want %d with no work for the shut-in and the unavailable robot", outcome, want)
			}
		}
	}
}

func TestAnUrgentShelfLendsItsPriorityToItsBlocker(t *testing.T) {
	in := drawInstance([]warehouse.Cell{{X: 0, Y: 2}}, drawn{1, 2, "E"}, drawn{9, 4, ".EE"}, drawn{10, 4, "S"})
	s := schedule.FromScenario(in.Scenario, warehouse.RobustRules, 0)
	s.Shelves[1].Priority = 5
	c := NewCREST(s, in.plan, Options{})
	for _, shelf := range []int{2, 1, 0} {
		if c.Round(schedule.Never); s.Shelves[shelf].At != s.Shelves[shelf].Goal {
			t.Fatalf("shelf %d was not delivered in its turn", shelf)
		}
	}
}
