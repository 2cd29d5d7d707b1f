package fleet

import (
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
)

func TestNothingMovesUntilEveryRobotHasReportedFromItsHome(t *testing.T) {
	g := newRig(t, "0.A.a", ".....", "1...2")
	g.puppets["1"].mute = true
	g.put("2", cell(3, 2))
	g.wait(10 * time.Second)
	if g.View().Ready || g.puppets["0"].next() != nil {
		t.Fatal("the fleet started without two of its robots")
	}
	for name, words := range map[string]string{"1": "no odometry", "2": "should be on cell [4, 2]"} {
		if robot := g.robot(name); robot.State != RobotMissing || !strings.Contains(robot.Detail, words) {
			t.Errorf("robot %s is %s: %s", name, robot.State, robot.Detail)
		}
	}
	g.puppets["1"].mute = false
	g.put("2", cell(4, 2))
	g.finishJob(1)
}

func TestACellIsReleasedOnlyWhenStatusAndOdometryAgree(t *testing.T) {
	for name, lie := range map[string]func(*puppet){
		"time alone":     func(*puppet) {},
		"status alone":   func(p *puppet) { p.status.Reached++ },
		"odometry alone": func(p *puppet) { p.pose.X++ },
		"still astride":  func(p *puppet) { p.status.Reached++; p.pose.X += 0.85 },
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t, "0....A.a")
			g.wait(time.Second)
			p := g.puppets["0"]
			before := p.trajectory
			lie(p)
			if g.wait(4 * time.Second); p.trajectory.First != before.First || p.trajectory.Cleared != before.Cleared {
				t.Fatalf("the clearance moved on to %d..%d", p.trajectory.First, p.trajectory.Cleared)
			}
			p.status.Reached, p.pose.X = before.First+1, before.Waypoints[1].X
			if g.wait(time.Second); p.trajectory.First != before.First+1 || p.trajectory.Cleared != before.Cleared+1 {
				t.Errorf("after a true report the clearance is %d..%d", p.trajectory.First, p.trajectory.Cleared)
			}
		})
	}
}

func TestNothingIsClearedPastALiftUntilTheLiftIsUp(t *testing.T) {
	g := newRig(t, "0A..a")
	p := g.puppets["0"]
	g.runUntil("the lift", func() bool { return p.next() != nil && p.next().Action == drive.Lift })
	lift := p.trajectory.Cleared
	p.status.Reached, p.status.Lift = lift, drive.LiftRaising
	if g.wait(2 * time.Second); p.trajectory.Cleared != lift || g.robot("0").Load != "" {
		t.Fatal("the robot is cleared to drive with its lift half way")
	}
	p.status.Lift = drive.LiftUp
	if g.wait(time.Second); p.trajectory.Cleared == lift || g.robot("0").Load != "A" {
		t.Error("the lift was not confirmed")
	}
}

func TestARobotWhoseLiftIsUnexpectedlyUpIsClearedNoFurther(t *testing.T) {
	g := newRig(t, "0......A.a")
	g.wait(time.Second)
	p := g.puppets["0"]
	cleared := p.trajectory.Cleared
	p.status.Lift = drive.LiftUp
	p.step()
	if g.wait(4 * time.Second); p.trajectory.Cleared != cleared || !strings.Contains(g.robot("0").Detail, "its lift is not where") {
		t.Fatalf("it is cleared to %d, and shown as %+v", p.trajectory.Cleared, g.robot("0"))
	}
	p.status.Lift = drive.LiftDown
	g.finishJob(1)
}

func TestAClearanceIsTakenBackOnlyAfterAConfirmedStop(t *testing.T) {
	g := newRig(t, "0....A.a")
	g.wait(time.Second)
	p := g.puppets["0"]
	cleared, stale := p.trajectory.Cleared, p.status
	g.Pause()
	g.wait(3 * time.Second)
	stale.Held = true
	g.Status("0", stale)
	if g.carryOut(g.Advance(g.now)); !p.trajectory.Hold || p.trajectory.Cleared != cleared {
		t.Fatalf("before its stop the robot has %+v", p.trajectory)
	}
	p.step()
	if g.wait(2 * time.Second); p.trajectory.Cleared != p.trajectory.First || g.robot("0").State != RobotPaused {
		t.Fatalf("after its stop the robot has %+v", p.trajectory)
	}
	g.Resume()
	g.finishJob(1)
}

func TestWorkGoesOnWhileTheClockStandsStill(t *testing.T) {
	g := newRig(t, "0A.a.", "..B.b")
	for range 2000 {
		g.exchange()
		g.puppets["0"].step()
	}
	if job, _ := g.Job(1); job.State != JobDone {
		t.Errorf("the job is %+v", job)
	}
}

func TestAJumpOfTheClockIsNoSilence(t *testing.T) {
	g := newRig(t, "0A.a")
	g.wait(time.Second)
	for _, jump := range []time.Duration{time.Hour, -2 * time.Hour} {
		g.now += jump
		if g.carryOut(g.Advance(g.now)); len(g.View().Alarms) > 0 {
			t.Fatalf("a jump of %v raised %+v", jump, g.View().Alarms)
		}
	}
	g.finishJob(1)
}

func TestARestartAtAnyStepFinishesTheJob(t *testing.T) {
	for steps := range 20 {
		g := newRig(t, "0.A..b", "......", "1.B..a")
		taken := 0
		g.runUntil("the restart", func() bool { taken++; return taken > steps })
		// The robots use up their clearances while nobody listens.
		for range 5 {
			g.puppets["0"].step()
			g.puppets["1"].step()
		}
		g.restart()
		g.finishJob(1)
		if g.shelf("A").At != cell(5, 2) || g.shelf("B").At != cell(5, 0) {
			t.Fatalf("after a restart at step %d the shelves are %+v", steps, g.View().Shelves)
		}
	}
}

func TestRestoreRefusesAStateThatContradictsItself(t *testing.T) {
	for words, damage := range map[string]func(*State){
		"no fleet record":   func(s *State) { s.Fleet = nil },
		"another robot's":   func(s *State) { s.Robots[1].Clearance = s.Robots[0].Clearance },
		"has another shelf": func(s *State) { s.Shelves[1].At = s.Shelves[0].At },
		"breaks at":         func(s *State) { s.Robots[0].Clearance = []Grant{{Cell: cell(0, 0)}, {Cell: cell(4, 0)}} },
		"not its to hold":   func(s *State) { s.Robots[0].Load = "Z" },
		"which is unknown":  func(s *State) { s.Shelves[0].Name = "Z" },
		"is cleared into the shelf": func(s *State) {
			s.Robots[0].Load, s.Robots[0].Clearance = "A", []Grant{{Cell: cell(3, 1)}, {Cell: cell(3, 2)}}
		},
	} {
		g := newRig(t, "0..A.a", "......", "1..B..")
		g.carryOut(g.Advance(0))
		damage(&g.saved)
		if _, err := Restore(g.floor, &g.saved, DefaultConfig()); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want an error that says %q", err, words)
		}
	}
}

func TestRobotsThatMeetHeadOnAfterACorrectionGetHome(t *testing.T) {
	g := newRig(t, "0.@@@@.1", "........", "..@@@@..")
	g.wait(time.Second)
	for name, x := range map[string]int{"0": 4, "1": 3} {
		g.must(g.CorrectRobot(name, cell(x, 1)))
		g.put(name, cell(x, 1))
	}
	g.runUntil("both robots' return", func() bool {
		return !slices.ContainsFunc(g.View().Robots, func(r RobotView) bool { return r.State != RobotIdle || r.Route[0] != r.Home })
	})
}

func TestARobotWhoseHomeIsClosedWorksFromARefuge(t *testing.T) {
	g := newRig(t, "0.A..a", "......", "..B..b")
	g.runUntil("the first lift", func() bool { return g.robot("0").Load != "" })
	g.must(g.Close(append(g.View().Closed, cell(0, 0))))
	g.finishJob(1)
	g.must(g.Reopen(g.View().Closed))
	g.runUntil("its return", func() bool { return g.robot("0").Route[0] == cell(0, 0) })
}
