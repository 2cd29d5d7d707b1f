package fleet

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/planner/warehouse"
)

// inspections lists the shelves of the contact alarms, with "-" for an alarm that has none.
func (g *rig) inspections() string {
	var names []string
	for _, alarm := range g.View().Alarms {
		switch {
		case alarm.Kind != "contact_possible":
		case alarm.Severity != Error || alarm.Robot == "" || alarm.Cell == nil:
			g.t.Errorf("incomplete alarm %+v", alarm)
		case alarm.Shelf == "":
			names = append(names, "-")
		default:
			names = append(names, alarm.Shelf)
		}
	}
	slices.Sort(names)
	return strings.Join(names, "")
}

func (g *rig) wantInspections(want string) {
	g.t.Helper()
	if got := g.inspections(); got != want {
		g.t.Errorf("to be inspected: %q, want %q; alarms: %+v", got, want, g.View().Alarms)
	}
}

// sway has a robot report some poses that are so many metres to the right and up, and puts it back.
func (g *rig) sway(name string, right, up float64, poses int) {
	g.t.Helper()
	p := g.puppets[name]
	before := p.pose
	p.pose.X, p.pose.Y = before.X+right, before.Y+up
	g.wait(time.Duration(poses) * 100 * time.Millisecond)
	p.pose = before
	g.wait(100 * time.Millisecond)
}

func (g *rig) count(kind string) (notices int) {
	for _, notice := range g.said {
		if notice.Kind == kind {
			notices++
		}
	}
	return notices
}

// carrying returns a rig whose robot 0 has just lifted A, with B above it and a wall below.
func carrying(t *testing.T) *rig {
	t.Helper()
	g := newRig(t, "..B...C", "0.A..a.", "..@...1")
	g.must(g.SetService("1", OutOfService))
	g.runUntil("the lift", func() bool { return g.robot("0").Load == "A" })
	return g
}

func TestPosesThatOverlapSomethingRaiseTheContactAlarm(t *testing.T) {
	for name, c := range map[string]struct {
		right, up float64
		poses     int
		want      string
	}{
		"toward a shelf":                 {0, 0.07, 3, "AB"},
		"as an ordinary base does":       {0, 0.05, 30, ""},
		"for two poses":                  {0, 0.25, 2, ""},
		"toward a wall":                  {0, -0.06, 3, "A"},
		"up to the wall":                 {0, -0.05, 30, ""},
		"toward an empty cell":           {-0.2, 0, 30, ""},
		"one wild pose in another shelf": {4, 1, 1, ""},
	} {
		t.Run(name, func(t *testing.T) {
			g := carrying(t)
			g.sway("0", c.right, c.up, c.poses)
			g.sway("0", c.right, c.up, c.poses)
			g.wantInspections(c.want)
		})
	}
}

func TestAnEmptyRobotTouchesWallsLegsAndOtherRobots(t *testing.T) {
	for name, c := range map[string]struct {
		right, up   float64
		want, words string
	}{
		"a wall":                 {-0.11, 0, "-", "the wall on [0, 1]"},
		"short of the wall":      {-0.09, 0, "", ""},
		"a robot":                {0, 0.13, "-", "robot 1"},
		"between a shelf's legs": {0.25, 0, "", ""},
		"a leg":                  {0.28, -0.2, "A", "shelf A on [2, 1]"},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t, ".1..", "@0A.", "....")
			g.wait(time.Second)
			g.sway("0", c.right, c.up, 3)
			if g.wantInspections(c.want); c.want != "" {
				g.wantAlarm("contact_possible", c.words)
			}
		})
	}
}

func TestAShelfCountsAsALoadOnceItsLiftHasBegun(t *testing.T) {
	g := newRig(t, "..B...", "0.A..a")
	g.awaitAction("0", drive.Lift)
	g.sway("0", 0, 0.07, 5)
	g.wantInspections("")
	g.puppets["0"].status.Lift = drive.LiftRaising
	g.sway("0", 0, 0.07, 3)
	g.wantInspections("AB")
}

func TestAWildPoseDuringAContactNamesNoShelfFarAway(t *testing.T) {
	g := carrying(t)
	g.puppets["0"].pose.Y += 0.07
	g.wait(time.Second)
	g.sway("0", 4, 1, 1)
	g.wantInspections("AB")
}

func TestARobotThatArrivesSlowlyDoesNotTouchWhatFollowsIt(t *testing.T) {
	g := newRig(t, "......", ".A.B..", "0....1")
	g.wait(time.Second)
	// Robot 0 has given up [2, 1] for [1, 1] with its load, and robot 1 brings B in behind it.
	g.saved.Robots[0].Clearance, g.saved.Robots[0].Load = []Grant{{Cell: cell(2, 1)}, {Cell: cell(1, 1)}}, "A"
	g.saved.Robots[1].Clearance, g.saved.Robots[1].Load = []Grant{{Cell: cell(3, 1)}}, "B"
	g.saved.Shelves[1].Goal = cell(2, 1)
	g.restart()
	g.put("0", cell(1, 1))
	g.put("1", cell(3, 1))
	first := g.puppets["0"]
	first.pose.X += 0.075
	first.status.Reached, first.status.Lift, g.puppets["1"].status.Lift = 1, drive.LiftUp, drive.LiftUp
	if g.wait(2 * time.Second); !slices.Contains(g.robot("1").Route[:g.robot("1").Cleared], cell(2, 1)) {
		t.Fatalf("robot 1 does not follow: %+v", g.robot("1"))
	}
	g.wantInspections("")
	g.sway("0", 0.04, 0, 3)
	g.wantInspections("AB")
}

func TestAContactAlarmBlocksNothingAndStaysUntilAPersonClearsIt(t *testing.T) {
	g := carrying(t)
	for range 5 {
		g.sway("0", 0, 0.07, 5)
		g.wait(2 * time.Second)
	}
	g.wantAlarm("contact_possible", "inspect shelves B, A and centre them")
	if said := g.count("contact_possible"); said != 1 {
		t.Errorf("one contact, repeated, gave %d notices", said)
	}
	g.sway("1", 0.2, 0, 3)
	g.finishJob(1)
	g.restart()
	g.wait(time.Second)
	g.wantInspections("-AB")

	wantRefusal(t, g.ClearInspections("9", ""), NotFound, `no robot "9"`)
	wantRefusal(t, g.ClearInspections("", "Z"), NotFound, `no shelf "Z"`)
	for _, step := range []struct{ robot, shelf, left string }{{"1", "A", "-AB"}, {"", "B", "-A"}, {"", "B", "-A"}, {"0", "", "-"}, {"", "", ""}} {
		g.must(g.ClearInspections(step.robot, step.shelf))
		g.wait(100 * time.Millisecond)
		g.restart()
		g.wantInspections(step.left)
	}
}

func TestAClearedAlarmComesBackOnlyForANewContact(t *testing.T) {
	g := carrying(t)
	g.puppets["0"].pose.Y += 0.07
	g.wait(time.Second)
	g.must(g.ClearInspections("", ""))
	g.wait(3 * time.Second)
	g.wantInspections("")
	g.sway("0", 0, -0.07, 20)
	g.wait(time.Second)
	g.wantInspections("AB")
}

func TestARobotThatAsksForAnInspectionGetsOne(t *testing.T) {
	g := newRig(t, "..B..D.E", "0..A....", "......a.")
	g.runUntil("the lift", func() bool { return g.robot("0").Load == "A" })
	p := g.puppets["0"]
	asking := p.status
	asking.Fault = "inspect: it overran by 9 cm" + strings.Repeat(".", 10_000)
	// The next status follows before the coordinator has looked at this one.
	g.Status("0", asking)
	g.wait(100 * time.Millisecond)
	g.wantInspections("AB")
	g.wantAlarm("contact_possible", "it overran by 9 cm")
	if size := len(g.View().Alarms[0].Message); size > 1000 {
		t.Errorf("the alarm has %d bytes", size)
	}
	p.status.Fault = "inspect: it drifted"
	if g.wait(10 * time.Second); g.robot("0").State != RobotCarrying {
		t.Errorf("the request took the robot out of work: %+v", g.robot("0"))
	}
}

func TestAnInspectionCoversTheCellBehindAndShelvesThatAreCarriedPast(t *testing.T) {
	g := newRig(t, "B.......", "..0.....", "........", "1.A....a")
	g.wait(time.Second)
	g.saved.Robots[0].Clearance = []Grant{{Cell: cell(1, 1)}, {Cell: cell(2, 1)}}
	g.saved.Robots[1].Clearance, g.saved.Robots[1].Load = []Grant{{Cell: cell(3, 2)}}, "A"
	g.saved.Fleet.Paused = true
	g.restart()
	g.put("1", cell(3, 2))
	g.puppets["0"].status.Reached, g.puppets["1"].status.Lift = 1, drive.LiftUp
	g.wait(time.Second)
	g.puppets["0"].status.Fault = "inspect: its pose jumped"
	g.wait(time.Second)
	g.wantInspections("AB")
}

func TestMovingARobotByHandRaisesNoContactAlarm(t *testing.T) {
	g := newRig(t, "0.ABC.", "..DEF.")
	g.wait(time.Second)
	p := g.puppets["0"]
	for range 60 {
		p.pose.X += 0.05
		g.wait(100 * time.Millisecond)
	}
	g.must(g.CorrectRobot("0", cell(4, 1)))
	// It is dragged the rest of the way past a leg, and says that its pose has jumped.
	g.sway("0", 0.5, -0.5, 10)
	g.put("0", cell(4, 1))
	p.status.Fault = "inspect: its pose jumped"
	g.wait(2 * time.Second)
	p.status.Fault = ""
	g.wait(2 * time.Second)
	g.wantInspections("")
	p.status.Fault = "inspect: it drifted"
	g.wait(time.Second)
	g.wantInspections("BCEF")
}

func TestLimitsFollowFromTheSizes(t *testing.T) {
	sized := func(shelf float64) *rig {
		g := carrying(t)
		g.config.ShelfSize, g.config.RobotSize = shelf, 0.6
		g.restart()
		g.wait(time.Second)
		return g
	}
	small := sized(0.7)
	small.sway("0", 0, 0.17, 5)
	small.wantInspections("")

	large := sized(0.96)
	large.sway("0", 0, 0.03, 3)
	large.wantInspections("AB")
	// Its gap is 0.04, so a robot that is 0.06 short of the next cell is still in the way on the last.
	p, before := large.puppets["0"], large.robot("0").Route[0]
	p.step()
	if large.wait(time.Second); large.robot("0").Route[0] == before {
		t.Fatal("a robot on the next cell has not given up the last")
	}
	before = large.robot("0").Route[0]
	p.step()
	p.pose.X -= 0.06
	if large.wait(time.Second); large.robot("0").Route[0] != before {
		t.Errorf("%v was given up with the shelf still over it", before)
	}

	for _, sizes := range [][2]float64{{1, 0}, {0, 1.2}, {-1, 0}, {math.NaN(), 0}} {
		config := DefaultConfig()
		config.ShelfSize, config.RobotSize = sizes[0], sizes[1]
		var input *warehouse.InputError
		if _, err := New(small.scenario, config); !errors.As(err, &input) || !strings.Contains(err.Error(), "less than the pitch") {
			t.Errorf("sizes %v: %v", sizes, err)
		}
	}
}
