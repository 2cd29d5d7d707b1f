package direct

import (
	"maps"
	"slices"
	"testing"

	"crest/planner/internal/schedule"
)

func TestHigherPriorityGoesFirst(t *testing.T) {
	scenario := drawn(
		"0aA.bB.cC",
		".........",
	)
	s := offline(scenario)
	s.Shelves[2].Priority, s.Shelves[1].Priority = 2, 1
	if solved(t, scenario, s); !slices.Equal(carried(s, 0), []int32{2, 1, 0}) {
		t.Errorf("the order is %v", carried(s, 0))
	}
}

func TestAnUrgentShelfHasItsGoalCleared(t *testing.T) {
	scenario := drawn(
		"0aA....b.c",
		".......B..",
	)
	scenario.Shelves[2].To = &scenario.Shelves[1].At
	s := offline(scenario)
	s.Shelves[2].Priority = 1
	if solved(t, scenario, s); !slices.Equal(carried(s, 0), []int32{1, 2, 0}) {
		t.Errorf("the order is %v", carried(s, 0))
	}
}

func TestAnImpossibleShelfHoldsUpNoLowerPriority(t *testing.T) {
	s := offline(drawn(
		"0bB..@@",
		"....A#a",
	))
	s.Shelves[0].Priority, s.Shelves[2].Fixed = 1, true
	if outcome := finish(New(s, 0)); outcome != schedule.Stuck || !slices.Equal(carried(s, 0), []int32{1}) {
		t.Errorf("the outcome is %d after %v", outcome, carried(s, 0))
	}
}

func TestARobotThatIsCutOffLeavesTheShelfToAnother(t *testing.T) {
	scenario := drawn("0.aA.......1")
	s := offline(scenario)
	s.Closed[1] = true
	if solved(t, scenario, s); len(carried(s, 1)) != 1 {
		t.Errorf("robot 1 carries %v", carried(s, 1))
	}
}

func TestTheFasterRobotTakesALongCarry(t *testing.T) {
	s := offline(drawn(
		"0a..........A",
		"..1..........",
	))
	s.Robots[0].Timing.Move, s.Gap = 3, 4
	if finish(New(s, 0)); len(carried(s, 1)) != 1 {
		t.Errorf("robot 1 carries %v", carried(s, 1))
	}
}

func TestAvailabilityMayChangeBetweenRounds(t *testing.T) {
	s := offline(drawn(
		"0aA.bB.cC...",
		"...........1",
	))
	d := New(s, 0)
	d.Round(schedule.Never)
	s.Robots[0].Available, s.Robots[1].Available = false, false
	if outcome := d.Round(schedule.Never); outcome != schedule.Stuck {
		t.Fatalf("with no robot the outcome is %d", outcome)
	}
	before := len(carried(s, 0))
	s.Robots[1].Available = true
	if outcome := finish(d); outcome != schedule.Done || len(carried(s, 0)) != before {
		t.Errorf("the outcome is %d, and robot 0 carries %v", outcome, carried(s, 0))
	}
}

func TestWaitingIsFreeAndEndsWithTheHorizon(t *testing.T) {
	s := offline(drawn(
		"0a....A.bB",
		"..........",
	))
	d := New(s, 0)
	d.Round(0)
	avail, work := s.Robots[0].Avail(), s.Expansions
	if outcome := d.Round(avail - 1); outcome != schedule.Waiting || s.Expansions != work {
		t.Errorf("before the robot is free the outcome is %d, after %d expansions", outcome, s.Expansions-work)
	}
	if outcome := d.Round(avail); outcome != schedule.Committed || d.Attempts() != (schedule.Attempts{Tried: 2, Kept: 2}) {
		t.Errorf("once it is free the outcome is %d, after %+v", outcome, d.Attempts())
	}
}

func TestARobotCarriesOnWithTheShelfThatItHolds(t *testing.T) {
	scenario := drawn(
		"0a........A",
		"....1......",
	)
	s := offline(scenario)
	if !s.Assign(0, schedule.Errand{Shelf: 0, To: 4}) {
		t.Fatal("no way along an empty row")
	}
	if lifts := solved(t, scenario, s).Lifts; lifts != 1 {
		t.Errorf("%d lifts", lifts)
	}
}

func TestAChangeKeepsTheOtherTours(t *testing.T) {
	_, s := generated(t, "r2r-m")
	d := New(s, 0)
	d.Round(0)
	snapshot := func() map[int][]int32 {
		tours := map[int][]int32{}
		for _, t := range d.all {
			tours[t.robot] = slices.Clone(t.shelves)
		}
		return tours
	}
	want := snapshot()
	stopped, cancelled := d.all[3].robot, want[5][2]
	delete(want, stopped)
	want[5] = slices.Delete(want[5], 2, 3)
	s.Robots[stopped].Available, s.Closed[0], s.Shelves[cancelled].Goal = false, true, s.Shelves[cancelled].At
	if d.Review(); !maps.EqualFunc(snapshot(), want, slices.Equal) {
		t.Errorf("the tours are\n%v\nwant\n%v", snapshot(), want)
	}
	if outcome := finish(d); outcome != schedule.Done || s.Pending() > 0 {
		t.Errorf("the outcome is %d, with %d pending", outcome, s.Pending())
	}
}
