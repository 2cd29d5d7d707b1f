package planner

import (
	"context"
	"errors"
	"fmt"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan"
	"crest/planner/internal/wellformed"
	"crest/planner/warehouse"
)

// SolveShelves runs stage one alone. Put its result in Options.ShelfPlan to let several methods share it.
// Of the options it reads only Seed and Progress.
func SolveShelves(ctx context.Context, scenario *warehouse.Scenario, options Options) (*warehouse.ShelfPlan, error) {
	if err := Check(scenario); err != nil {
		return nil, err
	}
	g := grid.New(scenario.Floor)
	scenario, err := settled(g, scenario)
	if err != nil {
		return nil, err
	}
	paths, err := solveShelves(ctx, g, scenario, options)
	if err != nil {
		return nil, err
	}
	return shelfPlanOf(g, scenario, paths), nil
}

// solveShelves is stage one for a scenario that is settled.
func solveShelves(ctx context.Context, g *grid.Grid, scenario *warehouse.Scenario, options Options) ([]shelfplan.Trajectory, error) {
	paths, err := shelfplan.Solve(ctx, shelfProblem(g, scenario), shelfplan.Options{Seed: options.Seed, Progress: options.Progress})
	return paths, nameStuckShelf(scenario, err)
}

// nameStuckShelf puts the shelf's name and source in place of its index. Other errors pass unchanged.
func nameStuckShelf(scenario *warehouse.Scenario, err error) error {
	var stuck *shelfplan.StuckError
	if !errors.As(err, &stuck) {
		return err
	}
	shelf := scenario.Shelves[stuck.Shelf]
	err = fmt.Errorf("%w: shelf %q %s", warehouse.ErrUnsolvable, shelf.Name, stuck.Reason)
	if shelf.Source != "" {
		return fmt.Errorf("%s: %w", shelf.Source, err)
	}
	return err
}

func shelfProblem(g *grid.Grid, scenario *warehouse.Scenario) shelfplan.Problem {
	problem := shelfplan.Problem{Grid: g, Forbidden: wellformed.Homes(g, scenario)}
	for _, shelf := range scenario.Shelves {
		problem.Starts = append(problem.Starts, g.Index(shelf.At))
		problem.Goals = append(problem.Goals, g.Index(shelf.Goal()))
	}
	return problem
}

// shelfPlanOf turns one trajectory for each of the scenario's shelves into the stored form.
func shelfPlanOf(g *grid.Grid, scenario *warehouse.Scenario, paths []shelfplan.Trajectory) *warehouse.ShelfPlan {
	plan := &warehouse.ShelfPlan{Version: warehouse.ShelfPlanVersion, Shelves: make([]warehouse.ShelfTrajectory, len(paths))}
	for shelf, path := range paths {
		stored := &plan.Shelves[shelf]
		stored.Name = scenario.Shelves[shelf].Name
		for i, cell := range path.Cells {
			stored.Path = append(stored.Path, g.At(cell))
			stored.Steps = append(stored.Steps, int(path.Steps[i]))
		}
	}
	return plan
}

// shelfTrajectories checks a user's shelf plan against a scenario that has passed Check, and returns its
// trajectories in the order of the scenario's shelves. A shelf that need not move may be left out.
func shelfTrajectories(g *grid.Grid, scenario *warehouse.Scenario, plan *warehouse.ShelfPlan) ([]shelfplan.Trajectory, error) {
	if plan.Version != warehouse.ShelfPlanVersion {
		return nil, badShelfPlan("its version is %d, and this release reads version %d", plan.Version, warehouse.ShelfPlanVersion)
	}
	problem := shelfProblem(g, scenario)
	paths, err := matchShelves(g, scenario, plan)
	if err != nil {
		return nil, err
	}
	fault := shelfplan.Validate(problem, paths)
	switch {
	case fault == nil:
		return paths, nil
	case fault.Other == grid.None:
		return nil, badShelfPlan("shelf %q %s", scenario.Shelves[fault.Shelf].Name, fault.Reason)
	}
	return nil, badShelfPlan("shelves %q and %q %s", scenario.Shelves[fault.Shelf].Name, scenario.Shelves[fault.Other].Name, fault.Reason)
}

func matchShelves(g *grid.Grid, scenario *warehouse.Scenario, plan *warehouse.ShelfPlan) ([]shelfplan.Trajectory, error) {
	index := make(map[string]int, len(scenario.Shelves))
	for i, shelf := range scenario.Shelves {
		index[shelf.Name] = i
	}
	paths, listed := make([]shelfplan.Trajectory, len(scenario.Shelves)), make([]bool, len(scenario.Shelves))
	for _, stored := range plan.Shelves {
		i, known := index[stored.Name]
		if !known {
			return nil, badShelfPlan("shelf %q is not in the scenario", stored.Name)
		}
		if listed[i] {
			return nil, badShelfPlan("shelf %q is listed twice", stored.Name)
		}
		path, err := readTrajectory(g, scenario.Floor, stored)
		if err != nil {
			return nil, err
		}
		paths[i], listed[i] = path, true
	}
	for i, shelf := range scenario.Shelves {
		if listed[i] {
			continue
		}
		if shelf.Goal() != shelf.At {
			return nil, badShelfPlan("shelf %q must move to %v but is not listed", shelf.Name, shelf.Goal())
		}
		paths[i] = shelfplan.Trajectory{Cells: []grid.Cell{g.Index(shelf.At)}, Steps: []int32{0}}
	}
	return paths, nil
}

func readTrajectory(g *grid.Grid, floor *warehouse.Floor, stored warehouse.ShelfTrajectory) (shelfplan.Trajectory, error) {
	var path shelfplan.Trajectory
	for _, cell := range stored.Path {
		if !floor.Contains(cell) {
			return path, badShelfPlan("shelf %q leaves the floor at %v", stored.Name, cell)
		}
		path.Cells = append(path.Cells, g.Index(cell))
	}
	for _, step := range stored.Steps {
		if step < 0 || step > shelfplan.MaxStep {
			return path, badShelfPlan("shelf %q has step %d; steps run from 0 to %d", stored.Name, step, shelfplan.MaxStep)
		}
		path.Steps = append(path.Steps, int32(step))
	}
	return path, nil
}

func badShelfPlan(format string, args ...any) error {
	return &warehouse.InputError{Source: "shelf plan", Reason: fmt.Sprintf(format, args...)}
}
