package planner_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"crest/planner"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// turnsOf counts a plan's turns, and those for which the robot does not stand so many steps.
func turnsOf(plan *warehouse.Plan, steps int) (turns, hasty int) {
	for _, robot := range plan.Robots {
		heading, stood := warehouse.Cell{X: 1}, 0
		for i := 1; i < len(robot.Path); i++ {
			move := warehouse.Cell{X: robot.Path[i].X - robot.Path[i-1].X, Y: robot.Path[i].Y - robot.Path[i-1].Y}
			if move == (warehouse.Cell{}) {
				stood++
				continue
			}
			if move != heading {
				if turns++; stood < steps {
					hasty++
				}
			}
			heading, stood = move, 0
		}
	}
	return turns, hasty
}

func TestTurnStepsAreSpentAndSaved(t *testing.T) {
	for _, name := range []string{"r2r-s", "swap"} {
		for _, strategies := range []planner.Strategies{planner.AllStrategies, planner.STR | planner.DS | planner.GTR} {
			scenario, _ := layout.Named(name, 3)
			var turns [3]int
			for _, steps := range []int{0, 2} {
				options := planner.DefaultOptions()
				options.Strategies, options.TurnSteps = strategies, steps
				result, err := planner.Solve(context.Background(), scenario, options)
				if err == nil {
					_, err = verify.Plan(scenario, result.Plan)
				}
				if err != nil {
					t.Fatal(err)
				}
				var hasty int
				if turns[steps], hasty = turnsOf(result.Plan, steps); hasty > 0 {
					t.Errorf("%s with %v: %d turns take under %d steps", name, strategies, hasty, steps)
				}
			}
			if name == "r2r-s" && strategies == planner.AllStrategies && turns[2] > turns[0]*4/5 {
				t.Errorf("%d turns if they are free, and %d if not", turns[0], turns[2])
			}
		}
	}
}

func TestWithTurnStepsACrowdedFloorIsPlannedInWholeCarries(t *testing.T) {
	scenario, _ := layout.Named("swap", 3)
	options := planner.DefaultOptions()
	options.TurnSteps, options.LiftSteps = 2, 3
	result, err := planner.Solve(context.Background(), scenario, options)
	if err != nil {
		t.Fatal(err)
	}
	if m, err := verify.Plan(scenario, result.Plan); err != nil || m.Lifts > 2*m.Moved {
		t.Errorf("%d lifts for %d shelves: %v", m.Lifts, m.Moved, err)
	}
}

func TestTurnStepsAreRefusedWhereATurnWouldBeAForbiddenWait(t *testing.T) {
	scenario, _ := layout.Named("swap", 1)
	door := warehouse.Area{Name: "door", NoStop: true, Rectangles: []warehouse.Rectangle{{Min: warehouse.Cell{X: 2, Y: 2}, Max: warehouse.Cell{X: 2, Y: 2}}}}
	if err := scenario.Floor.Mark(warehouse.Markings{Areas: []warehouse.Area{door}}); err != nil {
		t.Fatal(err)
	}
	_, err := planner.Solve(context.Background(), scenario, planner.Options{TurnSteps: 2})
	if input := new(warehouse.InputError); !errors.As(err, &input) || !strings.Contains(input.Reason, "no_stop") {
		t.Errorf("got %v", err)
	}
}

func TestNegativeTurnStepsAreRefused(t *testing.T) {
	scenario, _ := layout.Named("r2r-s", 1)
	_, err := planner.Solve(context.Background(), scenario, planner.Options{TurnSteps: -1})
	if input := new(warehouse.InputError); !errors.As(err, &input) || input.Reason[:10] != "turn steps" {
		t.Errorf("got %v", err)
	}
}
