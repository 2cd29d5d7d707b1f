package planner

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

func pathOf(coordinates ...int) (path []warehouse.Cell) {
	for i := 0; i < len(coordinates); i += 2 {
		path = append(path, warehouse.Cell{X: coordinates[i], Y: coordinates[i+1]})
	}
	return path
}

// convoy has two shelves that go along the middle row, one that rests, a home above and a wall below.
func convoy() (*warehouse.Scenario, *warehouse.ShelfPlan) {
	floor := warehouse.NewFloor(4, 3)
	floor.SetWall(warehouse.Cell{X: 1, Y: 2}, true)
	front, back := pathOf(1, 1, 2, 1, 3, 1), pathOf(0, 1, 1, 1, 2, 1)
	scenario := &warehouse.Scenario{
		Floor: floor, Robots: []warehouse.Robot{{Name: "r", At: warehouse.Cell{X: 1}}},
		Shelves: []warehouse.Shelf{
			{Name: "front", At: front[0], To: &warehouse.Cell{X: 3, Y: 1}},
			{Name: "back", At: back[0], To: &warehouse.Cell{X: 2, Y: 1}},
			{Name: "still", At: warehouse.Cell{X: 3, Y: 2}},
		},
	}
	return scenario, &warehouse.ShelfPlan{Version: warehouse.ShelfPlanVersion, Shelves: []warehouse.ShelfTrajectory{
		{Name: "front", Path: front, Steps: []int{0, 1, 2}},
		{Name: "back", Path: back, Steps: []int{0, 2, 3}},
		{Name: "still", Path: pathOf(3, 2), Steps: []int{0}},
	}}
}

func TestSolveShelvesIsOneRobust(t *testing.T) {
	scenario, want := convoy()
	if got, err := SolveShelves(context.Background(), scenario, Options{}); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestSolveShelvesNamesAShelfThatCannotPass(t *testing.T) {
	scenario := &warehouse.Scenario{
		Floor: warehouse.NewFloor(5, 1), Robots: []warehouse.Robot{{Name: "r"}},
		Shelves: []warehouse.Shelf{
			{Name: "still", At: warehouse.Cell{X: 2}},
			{Name: "eager", At: warehouse.Cell{X: 1}, To: &warehouse.Cell{X: 4}, Source: "site.yaml:7"},
		},
	}
	_, err := SolveShelves(context.Background(), scenario, Options{})
	if !errors.Is(err, warehouse.ErrUnsolvable) || !strings.Contains(err.Error(), `site.yaml:7: unsolvable: shelf "eager" cannot pass`) {
		t.Fatalf("got %v", err)
	}
}

func TestShelfPlanMayBeInAnyOrderAndOmitRestingShelves(t *testing.T) {
	scenario, whole := convoy()
	g := grid.New(scenario.Floor)
	paths, err := shelfTrajectories(g, scenario, &warehouse.ShelfPlan{
		Version: whole.Version, Shelves: []warehouse.ShelfTrajectory{whole.Shelves[1], whole.Shelves[0]},
	})
	if err != nil {
		t.Fatal(err)
	}
	if got := shelfPlanOf(g, scenario, paths); !reflect.DeepEqual(got, whole) {
		t.Fatalf("got %+v, want %+v", got, whole)
	}
}

func TestBadShelfPlansAreRefused(t *testing.T) {
	type plan = warehouse.ShelfPlan
	detour := func(x, y int) func(*plan) {
		return func(p *plan) {
			p.Shelves[1].Path, p.Shelves[1].Steps = pathOf(0, 1, 1, 1, x, y, 1, 1, 2, 1), []int{0, 2, 3, 4, 5}
		}
	}
	cases := map[string]func(*plan){
		"its version is 2":                        func(p *plan) { p.Version = 2 },
		`"other" is not in the scenario`:          func(p *plan) { p.Shelves[2].Name = "other" },
		`"back" is listed twice`:                  func(p *plan) { p.Shelves[2].Name = "back" },
		`"front" must move to [3, 1] but is not`:  func(p *plan) { p.Shelves = p.Shelves[1:] },
		`"still" has an empty path`:               func(p *plan) { p.Shelves[2].Path = nil },
		`"back" has 3 cells but 2 steps`:          func(p *plan) { p.Shelves[1].Steps = []int{0, 2} },
		`"back" starts on [0, 0], but stands on`:  func(p *plan) { p.Shelves[1].Path[0].Y = 0 },
		`"front" ends on [3, 0], but must end on`: func(p *plan) { p.Shelves[0].Path[2].Y = 0 },
		`"back" starts at step 1`:                 func(p *plan) { p.Shelves[1].Steps[0] = 1 },
		`"back" has step 2 after step 2`:          func(p *plan) { p.Shelves[1].Steps[2] = 2 },
		`"back" has step -2;`:                     func(p *plan) { p.Shelves[1].Steps[1] = -2 },
		`"back" has step 2000000000;`:             func(p *plan) { p.Shelves[1].Steps[2] = 2_000_000_000 },
		`"back" leaves the floor at [1, 7]`:       detour(1, 7),
		`"back" goes from [1, 1] to [2, 2]`:       detour(2, 2),
		`"back" enters the wall at [1, 2]`:        detour(1, 2),
		`"back" is not safe: it enters a robot's`: detour(1, 0),
		`"front" and "back" are not 1-robust`:     func(p *plan) { p.Shelves[1].Steps[1] = 1 },
		`"still" and "front" are not 1-robust: the s`: func(p *plan) {
			p.Shelves[0].Path, p.Shelves[0].Steps = pathOf(1, 1, 2, 1, 2, 2, 3, 2, 3, 1), []int{0, 1, 2, 3, 4}
		},
	}
	for want, spoil := range cases {
		scenario, stored := convoy()
		spoil(stored)
		scenario = WithHomes(scenario)
		_, err := shelfTrajectories(grid.New(scenario.Floor), scenario, stored)
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an InputError with %q", err, want)
		}
	}
}
