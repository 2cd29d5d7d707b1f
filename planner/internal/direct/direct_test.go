package direct

import (
	"slices"
	"testing"
	"unicode"

	"crest/planner/internal/schedule"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// drawn reads a scenario: @ is a wall, a digit a robot, # a shelf that is on its goal, a small letter a shelf,
// and the capital its goal. Lettered shelves come first, in the order of the alphabet.
func drawn(rows ...string) *warehouse.Scenario {
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(len(rows[0]), len(rows))}
	cells := map[rune][]warehouse.Cell{}
	for y, row := range rows {
		for x, sign := range row {
			cells[sign] = append(cells[sign], warehouse.Cell{X: x, Y: y})
		}
	}
	for _, wall := range cells['@'] {
		scenario.Floor.SetWall(wall, true)
	}
	for digit := '0'; cells[digit] != nil; digit++ {
		scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: string(digit), At: cells[digit][0]})
	}
	for letter := 'a'; cells[letter] != nil; letter++ {
		shelf := warehouse.Shelf{Name: string(letter), At: cells[letter][0]}
		if goal := cells[unicode.ToUpper(letter)]; goal != nil {
			shelf.To = &goal[0]
		}
		scenario.Shelves = append(scenario.Shelves, shelf)
	}
	for _, at := range cells['#'] {
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: at.String(), At: at})
	}
	return scenario
}

func offline(scenario *warehouse.Scenario) *schedule.Schedule {
	return schedule.FromScenario(scenario, warehouse.RobustRules, 0)
}

// finish runs rounds with no horizon until one commits nothing.
func finish(d *Direct) schedule.Outcome {
	for {
		if outcome := d.Round(schedule.Never); outcome != schedule.Committed {
			return outcome
		}
	}
}

// solved runs the strategy to the end, and returns the measures of its plan, which must be valid.
func solved(t *testing.T, scenario *warehouse.Scenario, s *schedule.Schedule) verify.Measures {
	t.Helper()
	if outcome := finish(New(s, 0)); outcome != schedule.Done {
		t.Fatalf("the outcome is %d, with %d shelves pending", outcome, s.Pending())
	}
	s.Park()
	measures, err := verify.Plan(scenario, s.Plan(scenario, warehouse.RobustRules, 0))
	if err != nil {
		t.Fatal(err)
	}
	return measures
}

// carried lists the shelves that a robot lifts, in order.
func carried(s *schedule.Schedule, robot int) (shelves []int32) {
	for _, leg := range s.Robots[robot].Legs(nil) {
		shelves = append(shelves, leg.Shelf)
	}
	return shelves
}

func TestEachRobotTakesTheShelfNearIt(t *testing.T) {
	scenario := drawn(
		"0b..B...A..a1",
	)
	s := offline(scenario)
	if measures := solved(t, scenario, s); measures.Makespan != 4 || !slices.Equal(carried(s, 0), []int32{1}) {
		t.Errorf("robot 0 carries %v, and the makespan is %d", carried(s, 0), measures.Makespan)
	}
}

func TestToursLookPastTheNearestShelf(t *testing.T) {
	// Taking a first would leave the robot far from b.
	scenario := drawn(
		"B..............",
		"b.0a..........A",
	)
	s := offline(scenario)
	if solved(t, scenario, s); !slices.Equal(carried(s, 0), []int32{1, 0}) {
		t.Errorf("the order is %v", carried(s, 0))
	}
}

func TestLifts(t *testing.T) {
	swapped := drawn(
		"0....",
		".a.b.",
		".....",
	)
	swapped.Shelves[0].To, swapped.Shelves[1].To = &swapped.Shelves[1].At, &swapped.Shelves[0].At
	for name, test := range map[string]struct {
		scenario *warehouse.Scenario
		lifts    int
	}{
		"a dead end fills from the inside": {drawn(
			"0c...@@@",
			"..b..CBA",
			"....a@@@",
		), 3},
		"a delivery does not wall in a shelf": {drawn(
			"0a...@@@",
			".....A.b",
			"B....@@@",
		), 2},
		"a dead end empties from the outside": {drawn(
			"@@@0....",
			"abc..ABC",
			"@@@.....",
		), 3},
		"a walled-in shelf is dug out": {drawn(
			"0......",
			"..###..",
			"..#a#.A",
			"..###..",
			".......",
		), 3},
		"a walled-in goal is dug out": {drawn(
			"0......",
			"..###..",
			"..#A#.a",
			"..###..",
			".......",
		), 3},
		"a cycle costs one more lift": {swapped, 3},
	} {
		t.Run(name, func(t *testing.T) {
			if lifts := solved(t, test.scenario, offline(test.scenario)).Lifts; lifts != test.lifts {
				t.Errorf("%d lifts, want %d", lifts, test.lifts)
			}
		})
	}
}

func TestAFailedDigLeavesNothingBehind(t *testing.T) {
	s := offline(drawn("0a.#A"))
	if outcome := finish(New(s, 0)); outcome != schedule.Stuck || len(s.Robots[0].Route) != 1 {
		t.Errorf("the outcome is %d, and the route %v", outcome, s.Robots[0].Route)
	}
}

func TestAFailedSearchCostsThePocketAndNotTheFloor(t *testing.T) {
	scenario := drawn("0#A#a", "..#..")
	scenario.Floor = warehouse.NewFloor(100, 100)
	d := New(offline(scenario), 0)
	d.muster()
	shelf := d.Shelves[0]
	for _, ends := range [][2]int32{{shelf.At, shelf.Goal}, {shelf.Goal, shelf.At + 1}} {
		if length := d.length(ends[0], ends[1], allShelves); length != -1 || len(d.sides[0])+len(d.sides[1]) > 20 {
			t.Errorf("length %d after %d and %d cells", length, len(d.sides[0]), len(d.sides[1]))
		}
	}
}
