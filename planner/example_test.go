package planner_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"crest/planner"
	"crest/planner/layout"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

func ExampleSolve() {
	floor, err := warehouse.ParseFloor(
		"....",
		"....",
		"...@",
	)
	if err != nil {
		log.Fatal(err)
	}
	scenario := &warehouse.Scenario{
		Floor:   floor,
		Robots:  []warehouse.Robot{{Name: "a", At: warehouse.Cell{X: 0, Y: 0}}},
		Shelves: []warehouse.Shelf{{Name: "s", At: warehouse.Cell{X: 1, Y: 0}, To: &warehouse.Cell{X: 1, Y: 2}}},
	}
	result, err := planner.Solve(context.Background(), scenario, planner.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Plan.Robots[0].Path)
	fmt.Printf("%+v\n", result.Plan.Robots[0].Carries)
	// Output:
	// [[0, 0] [1, 0] [1, 1] [1, 2]]
	// [{Shelf:s Lift:1 Place:3}]
}

// Methods are compared fairly on one shelf plan.
func ExampleSolveShelves() {
	scenario, err := layout.Named("r2r-s", 1)
	if err != nil {
		log.Fatal(err)
	}
	var options planner.Options
	if options.ShelfPlan, err = planner.SolveShelves(context.Background(), scenario, options); err != nil {
		log.Fatal(err)
	}
	for _, options.Method = range []planner.Method{planner.Decomp, planner.CREST} {
		result, err := planner.Solve(context.Background(), scenario, options)
		if err != nil {
			log.Fatal(err)
		}
		_, fault := verify.Plan(scenario, result.Plan)
		fmt.Println(options.Method, "is valid:", fault == nil)
	}
	// Output:
	// decomp is valid: true
	// crest is valid: true
}

// Two shelves cannot change places in a corridor.
func ExampleSolve_unsolvable() {
	left, right := warehouse.Cell{X: 1}, warehouse.Cell{X: 2}
	scenario := &warehouse.Scenario{
		Floor:   warehouse.NewFloor(5, 1),
		Robots:  []warehouse.Robot{{Name: "a"}},
		Shelves: []warehouse.Shelf{{Name: "s", At: left, To: &right}, {Name: "t", At: right, To: &left}},
	}
	_, err := planner.Solve(context.Background(), scenario, planner.DefaultOptions())
	fmt.Println(errors.Is(err, warehouse.ErrUnsolvable), errors.Is(err, warehouse.ErrOutOfTime))
	// Output: true false
}
