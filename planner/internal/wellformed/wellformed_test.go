package wellformed

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"crest/planner/warehouse"
)

// draw reads rows divided by "/". A digit is a robot on its home, a small letter a shelf, and its capital its goal.
func draw(picture string) *warehouse.Scenario {
	rows := strings.Split(picture, "/")
	s := &warehouse.Scenario{Floor: warehouse.NewFloor(len(rows[0]), len(rows))}
	for i, symbol := range strings.Join(rows, "") {
		cell, name := warehouse.Cell{X: i % len(rows[0]), Y: i / len(rows[0])}, string(symbol)
		s.Floor.SetWall(cell, symbol == '@')
		if symbol >= '0' && symbol <= '9' {
			s.Robots = append(s.Robots, warehouse.Robot{Name: name, At: cell, Home: &cell, Source: "robot:" + name})
		} else if symbol >= 'a' && symbol <= 'z' {
			shelf := warehouse.Shelf{Name: name, At: cell, Source: "shelf:" + name}
			if goal := strings.Index(strings.Join(rows, ""), strings.ToUpper(name)); goal >= 0 {
				shelf.To = &warehouse.Cell{X: goal % len(rows[0]), Y: goal / len(rows[0])}
			}
			s.Shelves = append(s.Shelves, shelf)
		}
	}
	return s
}

func wantFault(t *testing.T, s *warehouse.Scenario, want string) {
	t.Helper()
	var input *warehouse.InputError
	if err := Check(s); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestWellFormedScenariosPass(t *testing.T) {
	for name, picture := range map[string]string{
		"plain":                           "1a.A/2.b.",
		"a robot in each hall":            "1aA@2bB",
		"a sealed pocket":                 "1a.A@..",
		"a shelf that stays in a pocket":  "1a.A@b.",
		"an unused corner behind homes":   ".1../2a.A",
		"a larger hall with nothing":      "1aA@......",
		"nothing to move and no robot":    "a.",
		"nothing to move and a dead end":  "....1./....2@",
		"a robot with nowhere else to go": "1",
	} {
		if err := Check(draw(picture)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestBrokenConnectionsAreExplained(t *testing.T) {
	for picture, want := range map[string]string{
		"a.A":         `shelf:a: shelf "a" must move, but there is no robot`,
		"1a@A":        `shelf:a: shelf "a" cannot reach its goal [3, 0] from [1, 0]: walls cut it off`,
		"a.1.A":       `shelf:a: shelf "a" cannot reach its goal [4, 0] from [0, 0]: homes cut the floor; move the home of robot "1" on [2, 0] (robot:1)`,
		"1.@aA":       `shelf:a: the robots cannot reach shelf "a" on [3, 0]: walls cut it off`,
		"1@aA":        `shelf:a: the robots cannot reach shelf "a" on [2, 0]: walls cut it off`,
		"aA1bB":       `shelf:b: the robots cannot reach shelf "b" on [3, 0]: homes cut the floor`,
		"12aA":        `robot:1: robot "1" cannot reach the rest of the floor from [0, 0]: homes cut the floor; move the home of robot "2"`,
		"a.1.A/..2..": "homes cut the floor",
	} {
		wantFault(t, draw(picture), want)
	}
}

func TestMisplacedThingsAreExplained(t *testing.T) {
	type scenario = *warehouse.Scenario
	wall, outside := warehouse.Cell{X: 4}, warehouse.Cell{X: -1}
	for want, spoil := range map[string]func(scenario){
		`robot:2: robot "2" starts on [0, 0], the same cell as robot "1" (robot:1)`:        func(s scenario) { s.Robots[1].At = s.Robots[0].At },
		`robot:1: robot "1" starts on [4, 0], which is a wall`:                             func(s scenario) { s.Robots[0].At = wall },
		`robot:1: robot "1" starts on [-1, 0], which is outside the floor`:                 func(s scenario) { s.Robots[0].At = outside },
		`shelf:b: shelf "b" starts on [1, 0], the same cell as shelf "a" (shelf:a)`:        func(s scenario) { s.Shelves[1].At = s.Shelves[0].At },
		`shelf:b: shelf "b" starts on [0, 0], the same cell as the home of robot "1"`:      func(s scenario) { s.Shelves[1].At = s.Robots[0].At },
		`shelf:b: shelf "b" starts on [4, 0], which is a wall`:                             func(s scenario) { s.Shelves[1].At = wall },
		`shelf:a: the goal of shelf "a" is [4, 0], which is a wall`:                        func(s scenario) { s.Shelves[0].To = &wall },
		`shelf:a: the goal of shelf "a" is [-1, 0], which is outside the floor`:            func(s scenario) { s.Shelves[0].To = &outside },
		`shelf:a: the goal of shelf "a" is [0, 1], the same cell as the home of robot "2"`: func(s scenario) { s.Shelves[0].To = &s.Robots[1].At },
		`shelf:b: shelf "b" has the same goal, [3, 0], as shelf "a" (shelf:a)`:             func(s scenario) { s.Shelves[1].To = s.Shelves[0].To },
		`a shelf with no goal must end where it starts`:                                    func(s scenario) { s.Shelves[0].To = &s.Shelves[1].At },
		`robot:2: duplicate name: there is already a robot "1" (robot:1)`:                  func(s scenario) { s.Robots[1].Name = "1" },
		`shelf:b: duplicate name: there is already a shelf "a" (shelf:a)`:                  func(s scenario) { s.Shelves[1].Name = "a" },
		`shelf:a: the shelf on [1, 0] has no name`:                                         func(s scenario) { s.Shelves[0].Name = " " },
		`the scenario has no floor`:                                                        func(s scenario) { s.Floor = nil },
	} {
		s := draw("1a.A@/2.b..")
		spoil(s)
		wantFault(t, s, want)
	}
}

func TestALongReportIsCutShort(t *testing.T) {
	s := draw("1.")
	for i := range listedFaults + 5 {
		s.Shelves = append(s.Shelves, warehouse.Shelf{Name: fmt.Sprint(i), At: warehouse.Cell{Y: 9}})
	}
	wantFault(t, s, "\nand 5 more faults")
}

func TestAStartThatCannotBeAHomeGetsAnother(t *testing.T) {
	for picture, kept := range map[string]int{"a.@@@.A/...1.../..@@@..": 0, "12.a./3..../....A": 2, "1a.A/2...": 2} {
		s := draw(picture)
		for i := range s.Robots {
			s.Robots[i].Home = nil
		}
		if err := Check(s); err != nil {
			t.Fatalf("%s: %v", picture, err)
		}
		homed := WithHomes(s)
		for _, r := range homed.Robots {
			if *r.Home == r.At {
				kept--
			}
		}
		if err := Check(homed); err != nil || kept != 0 || s.Robots[0].Home != nil {
			t.Errorf("%s: the robots are %+v: %v", picture, homed.Robots, err)
		}
	}
}

func TestMarkingsThatRuleASiteOutAreExplained(t *testing.T) {
	at := func(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }
	end := []warehouse.Rectangle{{Min: at(4, 0), Max: at(4, 0)}}
	for want, m := range map[string]warehouse.Markings{
		`shelf "a" cannot reach its goal dock [4, 0] from [1, 0]: one-way lanes cut it off`: {
			Lanes: []warehouse.Lane{{From: at(4, 0), To: at(3, 0)}}, Locations: []warehouse.Location{{Name: "dock", At: at(4, 0)}},
		},
		`shelf "a" must end on [4, 0], where no shelf may be put down`:        {Areas: []warehouse.Area{{Name: "door", Rectangles: end, NoPlace: true}}},
		`robot "2" has no home, and the parking in its reach has room for 1 `: {Areas: []warehouse.Area{{Name: "lot", Rectangles: end, Parking: true}}},
	} {
		s := draw("1a..A/2...@")
		s.Robots[0].Home, s.Robots[1].Home = nil, nil
		if err := s.Floor.Mark(m); err != nil {
			t.Fatal(err)
		}
		wantFault(t, s, want)
	}
}
