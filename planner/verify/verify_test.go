package verify_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"crest/planner/verify"
	"crest/planner/warehouse"
)

// scenario is this floor, where s must go to g and t must stay:
//
//	a s . b
//	. . t .
//	. g . @
func scenario() *warehouse.Scenario {
	floor := warehouse.NewFloor(4, 3)
	floor.SetWall(warehouse.Cell{X: 3, Y: 2}, true)
	return &warehouse.Scenario{
		Floor:  floor,
		Robots: []warehouse.Robot{{Name: "a"}, {Name: "b", At: warehouse.Cell{X: 3}}},
		Shelves: []warehouse.Shelf{
			{Name: "s", At: warehouse.Cell{X: 1}, To: &warehouse.Cell{X: 1, Y: 2}},
			{Name: "t", At: warehouse.Cell{X: 2, Y: 1}},
		},
	}
}

// robot reads a path such as "00 10 11", with a digit each for x and y.
func robot(name, path string, carries ...warehouse.Carry) warehouse.RobotPlan {
	plan := warehouse.RobotPlan{Name: name, Carries: carries}
	for cell := range strings.FieldsSeq(path) {
		plan.Path = append(plan.Path, warehouse.Cell{X: int(cell[0] - '0'), Y: int(cell[1] - '0')})
	}
	return plan
}

func carry(shelf string, lift, place int) warehouse.Carry {
	return warehouse.Carry{Shelf: shelf, Lift: lift, Place: place}
}

func plan(rules warehouse.Rules, liftSteps int, robots ...warehouse.RobotPlan) *warehouse.Plan {
	return &warehouse.Plan{Version: 1, Rules: rules, LiftSteps: liftSteps, Robots: robots}
}

func TestEachRuleRefusesItsBadPlan(t *testing.T) {
	a, b := robot("a", "00 10 11 12", carry("s", 1, 3)), robot("b", "30")
	for _, test := range []struct {
		rule verify.Rule
		plan *warehouse.Plan
		// where is the fault's robots, cell and step.
		where string
	}{
		{verify.Roster, plan("", 0, a), "[b] [0, 0] 0"},
		{verify.Roster, plan("", 0, a, b, b), "[b] [0, 0] 0"},
		{verify.Roster, plan("", 0, a, b, robot("c", "01")), "[c] [0, 0] 0"},
		{verify.Roster, plan("", 0, a, robot("b", "")), "[b] [0, 0] 0"},
		{verify.Start, plan("", 0, a, robot("b", "31")), "[b] [3, 1] 0"},
		{verify.Wall, plan("", 0, a, robot("b", "30 31 32")), "[b] [3, 2] 2"},
		{verify.Wall, plan("", 0, a, robot("b", "30 40")), "[b] [4, 0] 1"},
		{verify.Jump, plan("", 0, a, robot("b", "30 21")), "[b] [2, 1] 1"},
		{verify.RobotCollision, plan("", 0, robot("a", "00 10 20"), robot("b", "30 30 20")), "[b a] [2, 0] 2"},
		{verify.RobotCollision, plan("robust", 0, a, robot("b", "30 31 21 22 22 12")), "[b a] [1, 2] 5"},
		{verify.Swap, plan("", 0, robot("a", "00 10 20"), robot("b", "30 20 10")), "[a b] [2, 0] 2"},
		{verify.Following, plan("robust", 0, a, robot("b", "30 20 10")), "[b a] [1, 0] 2"},
		{verify.UnknownShelf, plan("", 0, robot("a", "00 10", carry("u", 1, 1)), b), "[a] [1, 0] 1"},
		{verify.CarryOrder, plan("", 0, robot("a", "00 10", carry("s", -1, 1)), b), "[a] [0, 0] -1"},
		{verify.CarryOrder, plan("", 2, robot("a", "00 10", carry("s", 1, 2)), b), "[a] [1, 0] 2"},
		{verify.CarryOrder, plan("", 1, robot("a", "00 10", carry("s", 1, 2), carry("s", 2, 3)), b), "[a] [1, 0] 2"},
		{verify.StandStill, plan("", 1, a, b), "[a] [1, 1] 2"},
		{verify.StandStill, plan("", 1, robot("a", "00 10 10 11 12 02", carry("s", 1, 4)), b), "[a] [0, 2] 5"},
		{verify.ShelfHeld, plan("", 0, a, robot("b", "30 20 10", carry("s", 2, 2))), "[b a] [1, 0] 2"},
		{verify.ShelfAbsent, plan("", 0, robot("a", "00 01 11 12", carry("s", 1, 3)), b), "[a] [0, 1] 1"},
		{verify.ShelfAbsent, plan("", 0, a, robot("b", "30", carry("t", math.MaxInt32, math.MaxInt32))), "[b] [3, 0] 2147483647"},
		{verify.ShelfCollision, plan("", 0, robot("a", "00 10 20 21 22 12", carry("s", 1, 5)), b), "[a] [2, 1] 3"},
		{verify.Undelivered, plan("", 0, robot("a", "00 10 11 12", carry("s", 1, 2)), b), "[a] [1, 1] 3"},
		{verify.Undelivered, plan("", 0, a, robot("b", "30 31 21 31", carry("t", 2, 3))), "[b] [3, 1] 3"},
	} {
		t.Run(string(test.rule), func(t *testing.T) {
			_, err := verify.Plan(scenario(), test.plan)
			var fault *verify.Fault
			if !errors.As(err, &fault) {
				t.Fatalf("got %v, want a fault", err)
			}
			if where := fmt.Sprint(fault.Robots, fault.Cell, fault.Step); fault.Rule != test.rule || where != test.where {
				t.Errorf("got %q with %s, want %s", fault, where, test.where)
			}
			for _, name := range slices.Concat(fault.Robots, fault.Shelves) {
				if !strings.Contains(fault.Error(), `"`+name+`"`) {
					t.Errorf("%q does not name %s", fault, name)
				}
			}
		})
	}
}

func TestValidPlansAreMeasured(t *testing.T) {
	for name, test := range map[string]struct {
		plan *warehouse.Plan
		want verify.Measures
	}{
		"following under the paper's rules": {
			plan("paper", 0, robot("a", "00 10 11 12", carry("s", 1, 3)), robot("b", "30 20 10")),
			verify.Measures{Cost: 5, Makespan: 3, Lifts: 1, Moved: 1, Travel: 3, Transport: 2},
		},
		"a place that outlasts the path, and idle steps that do not count": {
			plan("robust", 2, robot("a", "00 00 10 10 10 11 12", carry("s", 2, 6)), robot("b", "30 30 30")),
			verify.Measures{Cost: 8, Makespan: 8, Lifts: 1, Moved: 1, Travel: 2, Transport: 2, Overhead: 4, Waits: 1},
		},
		"a handover, by way of a resting shelf's underside": {
			plan("robust", 0, robot("a", "00 10 11 01", carry("s", 1, 2)), robot("b", "30 31 21 21 11 12", carry("s", 4, 5))),
			verify.Measures{Cost: 8, Makespan: 5, Lifts: 2, Moved: 1, Travel: 6, Transport: 2, Waits: 1},
		},
	} {
		if got, err := verify.Plan(scenario(), test.plan); err != nil || got != test.want {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, test.want)
		}
	}
}

func TestABadHeaderIsAnInputError(t *testing.T) {
	for _, bad := range []*warehouse.Plan{{Version: 2}, plan("loose", 0), plan("", -1)} {
		var input *warehouse.InputError
		if _, err := verify.Plan(scenario(), bad); !errors.As(err, &input) {
			t.Errorf("%+v: got %v", bad, err)
		}
	}
}
