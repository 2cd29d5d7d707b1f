package schedule

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

var liveTiming = Timing{Move: 10, Turn: 24, Reverse: 35, Lift: 25, Place: 25}

const liveGap = 26

func snapshot(s *Schedule) string {
	visits := make([][]visit, s.Grid.Size())
	for c := range visits {
		visits[c] = s.visits.Get(grid.Cell(c))
	}
	return fmt.Sprint(s.Robots, s.Shelves, s.Occupant, visits)
}

func assignAtRandom(rng *rand.Rand, s *Schedule) {
	if errand, ok := randomErrand(rng, s); ok {
		s.Assign(rng.IntN(len(s.Robots)), errand)
	}
}

func TestRollbackRestoresEverything(t *testing.T) {
	changed := 0
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 2))
		s := randomSchedule(rng, 2, Timing{Move: 1})
		for range 5 {
			assignAtRandom(rng, s)
		}
		before, mark := snapshot(s), s.Mark()
		for range 5 {
			assignAtRandom(rng, s)
			s.Reroute(rng.IntN(len(s.Robots)), 0)
		}
		if snapshot(s) != before {
			changed++
		}
		if s.Rollback(mark); snapshot(s) != before {
			t.Fatalf("seed %d: the rollback left\n%s\nwant\n%s", seed, snapshot(s), before)
		}
	}
	if changed < 90 {
		t.Errorf("only %d of the rollbacks had anything to undo", changed)
	}
}

// step clears and confirms one step of a robot, if the order allows it.
func step(s *Schedule, robot int) (moved bool) {
	r := &s.Robots[robot]
	if r.Cleared == 0 && len(r.Route) > 1 && s.Ahead(robot) == grid.None {
		s.Clear(robot)
	}
	if moved = r.Cleared > 0; moved {
		s.Confirm(robot)
	}
	return moved
}

func checkOccupants(t *testing.T, s *Schedule, seed uint64) {
	t.Helper()
	for shelf := range s.Shelves {
		if s.Occupant[s.Shelves[shelf].At] != int32(shelf) {
			t.Fatalf("seed %d: shelf %d is not where the routes leave it", seed, shelf)
		}
	}
}

func TestOrderStaysSoundUnderAnyDelaysAndEdits(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 3))
		s := randomSchedule(rng, liveGap, liveTiming)
		var retimer Retimer
		for range 120 {
			due := []Time{rng.Int32N(20), rng.Int32N(20), rng.Int32N(300), 0}
			if rng.IntN(2) == 0 {
				if err := retimer.Retime(s, due); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
			checkOccupants(t, s, seed)
			switch robot, roll := rng.IntN(len(s.Robots)), rng.IntN(20); {
			case roll < 3:
				assignAtRandom(rng, s)
			case roll < 6:
				s.Reroute(robot, -Never)
			case roll < 7:
				s.Withdraw([]int{robot}, func(other int) bool { return other != robot || seed%2 == 0 })
			case roll < 12 && s.Robots[robot].Cleared+1 < len(s.Robots[robot].Route) && s.Ahead(robot) == grid.None:
				s.Clear(robot)
			default:
				step(s, robot)
			}
		}
		for step(s, 0) || step(s, 1) || step(s, 2) || step(s, 3) {
		}
		if slices.ContainsFunc(s.Robots, func(r Robot) bool { return len(r.Route) > 1 }) {
			t.Fatalf("seed %d: the robots are deadlocked", seed)
		}
	}
}

func TestRetimeFindsACycle(t *testing.T) {
	s := New(grid.New(warehouse.NewFloor(2, 1)), liveGap)
	for cell := range grid.Cell(2) {
		s.AddRobot(cell, liveTiming, []Step{{Cell: cell, Shelf: grid.None}})
	}
	s.splice(0, 0, []Step{{Cell: 1, Shelf: grid.None, Arrive: 50}}, 0)
	s.splice(1, 0, []Step{{Cell: 0, Shelf: grid.None, Arrive: 50}}, 0)
	if err := new(Retimer).Retime(s, make([]Time, 2)); err == nil || !strings.Contains(err.Error(), "wait for ever") {
		t.Errorf("two robots swap cells, and Retime says %v", err)
	}
}

func TestRerouteOvertakesALateRobot(t *testing.T) {
	s := New(grid.New(warehouse.NewFloor(7, 7)), liveGap)
	at := func(x, y int) grid.Cell { return s.Grid.Index(warehouse.Cell{X: x, Y: y}) }
	s.AddShelf(at(1, 3), at(5, 3))
	s.AddShelf(at(3, 1), at(3, 5))
	for _, home := range []grid.Cell{at(0, 3), at(3, 0)} {
		s.AddRobot(home, liveTiming, []Step{{Cell: home, Shelf: grid.None}})
	}
	var retimer Retimer
	if !s.Assign(0, Errand{Shelf: 0, To: at(5, 3)}) || !s.Assign(1, Errand{Shelf: 1, To: at(3, 5)}) {
		t.Fatal("no way across an empty floor")
	}
	const late = 600
	if err := retimer.Retime(s, []Time{late, 0}); err != nil || s.Robots[1].Avail() < late || retimer.Waits[1] == 0 {
		t.Fatalf("robot 1 should wait at the crossing: it ends at %d (%v)", s.Robots[1].Avail(), err)
	}
	if !s.Reroute(1, 1) || s.Robots[1].Avail() > late/4 {
		t.Errorf("robot 1 still ends at %d", s.Robots[1].Avail())
	}
}

func TestRetimingInPartsWhileRobotsMoveLeavesTimesInOrder(t *testing.T) {
	confirmed := 0
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 4))
		s := randomSchedule(rng, liveGap, liveTiming)
		var retimer Retimer
		for range 6 {
			for range 4 {
				assignAtRandom(rng, s)
			}
			for retimer.Start(s, []Time{rng.Int32N(300), rng.Int32N(20), 0, 0}); retimer.Running(); {
				for range rng.IntN(12) {
					robot := rng.IntN(len(s.Robots))
					if r := &s.Robots[robot]; r.Cleared > 0 && rng.IntN(2) == 0 {
						retimer.Confirm(s, robot)
						confirmed++
					} else if r.Cleared+1 < len(r.Route) && s.Ahead(robot) == grid.None {
						s.Clear(robot)
					}
				}
				if err := retimer.Continue(s, 1); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
			for cell, visits := range s.visits.Written {
				for i := 1; i < len(visits); i++ {
					if a, b := visits[i-1], visits[i]; b.from < a.from || a.robot != b.robot && b.from < a.to+s.Gap {
						t.Fatalf("seed %d: the visits to cell %d are out of order: %+v", seed, cell, visits)
					}
				}
			}
		}
	}
	if confirmed < 2000 {
		t.Errorf("only %d steps were confirmed during a re-timing", confirmed)
	}
}
