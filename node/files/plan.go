package files

import (
	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Plans are too large for a document tree, so they are read straight into these.
type (
	storedPlan struct {
		Version   whole                 `json:"version"`
		LiftSteps whole                 `json:"lift_steps"`
		Rules     string                `json:"rules"`
		Robots    []object[storedRobot] `json:"robots"`
	}
	storedRobot struct {
		Name    string                `json:"name"`
		Path    []storedCell          `json:"path"`
		Carries []object[storedCarry] `json:"carries"`
	}
	storedCarry struct {
		Shelf string `json:"shelf"`
		Lift  *whole `json:"lift"`
		Place *whole `json:"place"`
	}
	storedShelfPlan struct {
		Version whole                 `json:"version"`
		Shelves []object[storedShelf] `json:"shelves"`
	}
	storedShelf struct {
		Name  string       `json:"name"`
		Path  []storedCell `json:"path"`
		Steps []whole      `json:"steps"`
	}
)

// Plan reads a JSON plan. It ignores keys that it does not know, so that other planners may add their own.
func (r Reader) Plan(path string) (*warehouse.Plan, error) {
	text, err := r.decoder().ReadText(path, maxPlanBytes)
	if err != nil {
		return nil, err
	}
	return parsePlan(path, text)
}

func parsePlan(path string, text []byte) (*warehouse.Plan, error) {
	place := document.Place{File: path}
	stored := storedPlan{Version: warehouse.PlanVersion}
	if err := unmarshal(path, text, &stored); err != nil {
		return nil, err
	}
	if stored.Version != warehouse.PlanVersion {
		return nil, place.UnsupportedVersion(int(stored.Version), warehouse.PlanVersion)
	}
	if stored.Robots == nil {
		return nil, place.Errorf("this is not a plan: it has no list of robots")
	}
	plan := &warehouse.Plan{Version: warehouse.PlanVersion, LiftSteps: int(stored.LiftSteps), Rules: warehouse.Rules(document.Fold(stored.Rules))}
	for _, item := range stored.Robots {
		robot := item.value
		if robot.Path == nil {
			return nil, place.Errorf("this is not a plan: robot %.60q has no path", robot.Name)
		}
		carries := make([]warehouse.Carry, len(robot.Carries))
		for i, item := range robot.Carries {
			carry := item.value
			if carry.Lift == nil || carry.Place == nil {
				return nil, place.Errorf("carry %d of robot %.60q needs both lift and place", i+1, robot.Name)
			}
			carries[i] = warehouse.Carry{Shelf: document.Name(carry.Shelf), Lift: int(*carry.Lift), Place: int(*carry.Place)}
		}
		plan.Robots = append(plan.Robots, warehouse.RobotPlan{Name: document.Name(robot.Name), Path: cellsOf(robot.Path), Carries: carries})
	}
	return plan, nil
}

// ShelfPlan reads a stage-one plan. planner.Solve checks it against the scenario.
func (r Reader) ShelfPlan(path string) (*warehouse.ShelfPlan, error) {
	text, err := r.decoder().ReadText(path, maxPlanBytes)
	if err != nil {
		return nil, err
	}
	stored := storedShelfPlan{Version: warehouse.ShelfPlanVersion}
	if err := unmarshal(path, text, &stored); err != nil {
		return nil, err
	}
	if stored.Version != warehouse.ShelfPlanVersion {
		return nil, document.Place{File: path}.UnsupportedVersion(int(stored.Version), warehouse.ShelfPlanVersion)
	}
	if stored.Shelves == nil {
		return nil, document.Place{File: path}.Errorf("this is not a shelf plan: it has no list of shelves")
	}
	plan := &warehouse.ShelfPlan{Version: warehouse.ShelfPlanVersion}
	for _, item := range stored.Shelves {
		shelf := item.value
		steps := make([]int, len(shelf.Steps))
		for i, step := range shelf.Steps {
			steps[i] = int(step)
		}
		plan.Shelves = append(plan.Shelves, warehouse.ShelfTrajectory{Name: document.Name(shelf.Name), Path: cellsOf(shelf.Path), Steps: steps})
	}
	return plan, nil
}

func cellsOf(stored []storedCell) []warehouse.Cell {
	cells := make([]warehouse.Cell, len(stored))
	for i, cell := range stored {
		cells[i] = warehouse.Cell(cell)
	}
	return cells
}
