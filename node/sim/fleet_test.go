package sim

import (
	"errors"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// picture reads a scenario from rows in which a digit is a robot, a small letter a shelf and its capital its goal.
func picture(rows ...string) *warehouse.Scenario {
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(len(rows[0]), len(rows))}
	all := strings.Join(rows, "")
	at := func(i int) warehouse.Cell { return cell(i%len(rows[0]), i/len(rows[0])) }
	for i, symbol := range all {
		switch {
		case symbol == '@':
			scenario.Floor.SetWall(at(i), true)
		case symbol >= '0' && symbol <= '9':
			scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: string(symbol), At: at(i)})
		case symbol >= 'a' && symbol <= 'z':
			s := warehouse.Shelf{Name: string(symbol), At: at(i)}
			if goal := strings.Index(all, strings.ToUpper(s.Name)); goal >= 0 {
				to := at(goal)
				s.To = &to
			}
			scenario.Shelves = append(scenario.Shelves, s)
		}
	}
	return scenario
}

// order clears a robot for compass moves from where it stands, and then to lift a shelf if one is named.
func order(f *Fleet, name, moves, lift string) {
	r := f.robotsByName[name]
	at, t := r.cell(), drive.Trajectory{Epoch: r.follower.Status().Epoch + 1}
	for _, move := range " " + moves {
		step := map[rune]warehouse.Cell{'e': cell(1, 0), 'w': cell(-1, 0), 'n': cell(0, -1), 's': cell(0, 1)}[move]
		at = cell(at.X+step.X, at.Y+step.Y)
		x, y := f.floor.Centre(at)
		t.Waypoints = append(t.Waypoints, drive.Waypoint{X: x, Y: y})
	}
	if last := t.Waypoints[len(moves)]; lift != "" {
		t.Waypoints = append(t.Waypoints, drive.Waypoint{X: last.X, Y: last.Y, Action: drive.Lift, Shelf: lift})
	}
	t.Cleared = uint64(len(t.Waypoints) - 1)
	f.Receive(name, t)
}

func TestTheFloorReportsWhatMustNeverHappen(t *testing.T) {
	for _, c := range []struct {
		moves, lift, carry string
		kind               ViolationKind
		says               string
	}{
		{"eee", "", "", "", ""},
		{"e", "a", "se", "", ""},
		{"s", "", "", Contact, "touches 1 on"},
		{"w", "", "", Contact, "the wall on [-1, 0]"},
		{"eees", "", "", Contact, "the wall on [3, 1]"},
		{"e", "a", "e", Contact, "shelf a on"},
		{"ee", "a", "", WrongShelf, "lifted shelf b"},
		{"eee", "a", "", WrongShelf, "under no shelf"},
	} {
		scenario := picture("0ab.", "1..@")
		scenario.Floor.Frame = warehouse.Frame{Pitch: 1.3, X: -4, Y: 7, Yaw: 2}
		f := NewFleet(scenario, fleet.DefaultConfig(), NoFaults)
		order(f, "0", c.moves, c.lift)
		err := f.Step(20*time.Second, nobody{})
		if c.carry != "" {
			must(t, err)
			order(f, "0", c.carry, "")
			err = f.Step(20*time.Second, nobody{})
		}
		found := &Violation{}
		if errors.As(err, &found); found.Kind != c.kind || !strings.Contains(found.Message, c.says) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestDelaysDoNotDependOnWhatTheRobotsDo(t *testing.T) {
	idle, busy := NewFleet(picture("0...."), fleet.DefaultConfig(), Delays), NewFleet(picture("0...."), fleet.DefaultConfig(), Delays)
	longest, stalled := time.Duration(0), time.Duration(0)
	for second := range 3600 {
		if r := busy.robots[0]; second%20 == 0 && r.velocity().Linear == 0 {
			order(busy, "0", map[int]string{0: "eeee", 4: "wwww"}[r.cell().X], "")
		}
		must(t, errors.Join(idle.Step(time.Second, nobody{}), busy.Step(time.Second, nobody{})))
		pace := idle.robots[0].faults.pace(idle.now)
		if other := busy.robots[0].faults.pace(busy.now); other != pace {
			t.Fatalf("at %v the paces are %v and %v", idle.now, pace, other)
		}
		if stalled += time.Second; pace > 0 {
			stalled = 0
		}
		longest = max(longest, stalled)
	}
	if longest < 30*time.Second {
		t.Fatalf("the longest stop of an hour was %v", longest)
	}
}

func TestArrangeFollowsASavedState(t *testing.T) {
	f := NewFleet(picture("0a..", "1..."), fleet.DefaultConfig(), NoFaults)
	f.Arrange(&fleet.State{
		Shelves: []fleet.ShelfRecord{{Name: "a", At: cell(2, 0)}},
		Robots: []fleet.RobotRecord{
			{Name: "0", Load: "a", Clearance: []fleet.Grant{{Cell: cell(2, 1)}}}, {Name: "1", Service: fleet.Removed}, {Name: "new", Home: cell(3, 0)},
		},
	})
	order(f, "0", "ww", "")
	must(t, f.Step(20*time.Second, nobody{}))
	if at := f.shelves[0].cell(); at != cell(0, 1) || f.robotsByName["new"].cell() != cell(3, 0) {
		t.Fatalf("the shelf is on %v", at)
	}
}
