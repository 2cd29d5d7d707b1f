package files

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Plans are too large for a document tree, so they are read straight into these.
type (
	storedPlan struct {
		Version   whole         `json:"version"`
		LiftSteps whole         `json:"lift_steps"`
		Rules     string        `json:"rules"`
		Robots    []storedRobot `json:"robots"`
	}
	storedRobot struct {
		Name    string       `json:"name"`
		Path    []storedCell `json:"path"`
		Carries []struct {
			Shelf string `json:"shelf"`
			Lift  *whole `json:"lift"`
			Place *whole `json:"place"`
		} `json:"carries"`
	}
	storedShelfPlan struct {
		Version whole `json:"version"`
		Shelves []struct {
			Name  string       `json:"name"`
			Path  []storedCell `json:"path"`
			Steps []whole      `json:"steps"`
		} `json:"shelves"`
	}
	whole      int
	storedCell warehouse.Cell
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
	for _, robot := range stored.Robots {
		if robot.Path == nil {
			return nil, place.Errorf("this is not a plan: robot %.60q has no path", robot.Name)
		}
		carries := make([]warehouse.Carry, len(robot.Carries))
		for i, carry := range robot.Carries {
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
	for _, shelf := range stored.Shelves {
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

func unmarshal(path string, text []byte, into any) error {
	if bytes.Count(text, []byte("{")) > document.MaxValues {
		return document.Place{File: path}.Errorf("the file holds more objects than the limit of %d", document.MaxValues)
	}
	err := json.Unmarshal(text, into)
	if bad := (*badValue)(nil); errors.As(err, &bad) {
		// The value is a slice of the text, so their capacities give its offset.
		return document.PlaceAt(path, text, max(0, cap(text)-cap(bad.data))).Errorf("%v", bad)
	} else if err != nil {
		return document.JSONError(path, text, err)
	}
	return nil
}

type badValue struct {
	data []byte
	want string
}

func (b *badValue) Error() string {
	start := string(b.data[:min(len(b.data), 200)])
	return fmt.Sprintf("expected %s, not %.40s", b.want, strings.Join(strings.Fields(start), " "))
}

func parseWhole(data []byte) (int, bool) {
	data = bytes.TrimSpace(data)
	if value, err := strconv.ParseInt(string(data), 10, 32); err == nil {
		return int(value), true
	}
	value, err := document.Node{Text: string(bytes.Trim(data, `"`))}.Int()
	return value, err == nil
}

// UnmarshalJSON also reads 3.0, as numerical libraries write it.
func (w *whole) UnmarshalJSON(data []byte) error {
	value, ok := parseWhole(data)
	if !ok {
		return &badValue{data, "a whole number"}
	}
	*w = whole(value)
	return nil
}

// UnmarshalJSON reads [x, y].
func (c *storedCell) UnmarshalJSON(data []byte) error {
	if data[0] == '[' && bytes.Count(data, []byte(",")) == 1 {
		first, second, _ := bytes.Cut(data[1:len(data)-1], []byte(","))
		var hasX, hasY bool
		c.X, hasX = parseWhole(first)
		if c.Y, hasY = parseWhole(second); hasX && hasY {
			return nil
		}
	}
	return &badValue{data, "a cell [x, y] of whole numbers"}
}
