package fleet

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/planner/warehouse"
)

func (g *rig) wantAlarm(kind, words string) {
	g.t.Helper()
	alarms := g.View().Alarms
	if !slices.ContainsFunc(alarms, func(n Notice) bool { return n.Kind == kind && strings.Contains(n.Message, words) }) {
		g.t.Errorf("no %s alarm says %q: %+v", kind, words, alarms)
	}
}

// awaitAction runs the fleet until a robot is cleared for a lift or a place.
func (g *rig) awaitAction(name string, action drive.Action) {
	g.t.Helper()
	g.runUntil("the action", func() bool { next := g.puppets[name].next(); return next != nil && next.Action == action })
}

func (g *rig) failActions(name string, action drive.Action, times int) {
	g.t.Helper()
	for range times {
		g.awaitAction(name, action)
		status := &g.puppets[name].status
		status.Reached, status.Failure = status.Reached+1, drive.LiftFailed
		g.wait(100 * time.Millisecond)
	}
}

func TestTheCellsAroundAStrayedRobotStayClosedAcrossARestart(t *testing.T) {
	g := newRig(t, "0.A....", ".......", "1......")
	g.wait(time.Second)
	g.put("1", cell(4, 0))
	g.wait(time.Second)
	closed := g.View().Closed
	g.puppets["1"].mute = true
	g.restart()
	id, _, err := g.Submit(JobRequest{Moves: []Move{{"A", cell(6, 0)}}})
	g.must(err)
	g.runUntil("the end of the job", func() bool {
		if r := g.robot("0"); slices.Contains(closed, r.Route[r.Cleared-1]) {
			t.Fatalf("robot 0 is cleared into %v, beside the strayed one", r.Route[r.Cleared-1])
		}
		job, _ := g.Job(id)
		return job.State == JobDone
	})
	g.put("1", cell(0, 2))
	g.puppets["1"].mute = false
	g.wait(time.Second)
	if g.restart(); len(g.View().Closed) > 0 {
		t.Errorf("the robot is back, but %v are still closed", g.View().Closed)
	}
}

func TestAFailedSolveDoesNotBlockAJobIfACellHasReopenedMeanwhile(t *testing.T) {
	g := newRig(t, "0.AB...", "@@@@.@@")
	bay := []warehouse.Cell{cell(4, 1)}
	g.must(g.Close(bay))
	id, _, err := g.Submit(JobRequest{Moves: []Move{{"A", cell(3, 0)}, {"B", cell(2, 0)}}})
	g.must(err)
	g.slowSolver = true
	g.runUntil("the request", func() bool { return len(g.unsolved) > 0 })
	g.must(g.Reopen(bay))
	g.wait(time.Second)
	g.slowSolver = false
	g.finishJob(id)
}

func TestALongJobIsRememberedAfterItEnds(t *testing.T) {
	g := newRig(t, "0A.a", ".B..")
	g.config.KeptJobs = 2
	goal := []warehouse.Cell{cell(3, 0)}
	g.must(g.Close(goal))
	short := func(x int) {
		id, _, err := g.Submit(JobRequest{Moves: []Move{{"B", cell(x, 1)}}})
		g.must(err)
		g.finishJob(id)
	}
	short(2)
	short(1)
	g.must(g.Reopen(goal))
	g.finishJob(1)
	g.restart()
	short(2)
	if jobs := g.View().Jobs; len(jobs) != 2 || jobs[0].ID != 1 {
		t.Errorf("the jobs kept are %+v, not the last two to end", jobs)
	}
}

func TestAShelfThatLeftWithItsRobotIsNotDelivered(t *testing.T) {
	g := newRig(t, "0A.a", "1...")
	g.awaitAction("0", drive.Place)
	g.puppets["0"].mute = true
	g.wait(6 * time.Second)
	g.must(g.SetService("0", Removed))
	g.wait(time.Second)
	if job, _ := g.Job(1); job.State != JobBlocked {
		t.Fatalf("nobody knows where the shelf is, but its job is %+v", job)
	}
	g.must(g.CorrectShelf("A", cell(2, 1)))
	g.finishJob(1)
}

func TestTheShelfOfARemovedRobotIsTakenToBeWhereItWasLastSeen(t *testing.T) {
	g := newRig(t, "0A......a", "1........")
	g.runUntil("the carry", func() bool { return g.robot("0").X > 2 })
	stop := g.robot("0").Route[2]
	g.put("0", stop)
	g.wait(time.Second)
	g.puppets["0"].mute = true
	g.wait(6 * time.Second)
	g.must(g.SetService("0", Removed))
	if at := g.shelf("A").At; at != stop {
		t.Errorf("the robot stopped on %v, but its shelf is on %v", stop, at)
	}
}

func TestARobotThatMayBeDrivingAfterARestartCannotBeRemoved(t *testing.T) {
	g := newRig(t, "0....A.a")
	g.wait(time.Second)
	g.restart()
	wantRefusal(t, g.SetService("0", Removed), Conflict, "may be moving")
	g.puppets["0"].mute = true
	g.wait(6 * time.Second)
	g.must(g.SetService("0", Removed))
}

func TestOneStatusFromTheFutureDoesNotSilenceARobot(t *testing.T) {
	g := newRig(t, "0.......A.a")
	g.wait(time.Second)
	status := g.puppets["0"].status
	status.Revision = math.MaxUint64
	g.Status("0", status)
	g.finishJob(1)
}

func TestAStoppedClockIsNoStallEvenIfRobotsReport(t *testing.T) {
	g := newRig(t, "0.A.a")
	g.config.StallTimeout = 2 * time.Second
	g.wait(time.Second)
	for range 200 {
		g.exchange()
	}
	if alarms := g.View().Alarms; len(alarms) > 0 {
		t.Errorf("no time has passed, but there are alarms: %+v", alarms)
	}
	g.wait(3 * time.Second)
	g.wantAlarm("robot_stalled", "no progress")
}

func TestANewRobotWithItsLiftUpRaisesAnAlarm(t *testing.T) {
	g := newRig(t, "0.A.a")
	g.puppets["0"].status.Lift = drive.LiftUp
	g.wait(4 * time.Second)
	g.wantAlarm("robot_missing", "its lift is not down")
	g.puppets["0"].status.Lift = drive.LiftDown
	g.finishJob(1)
}

func TestOneRobotThatFailsTwiceDoesNotCondemnTheShelf(t *testing.T) {
	g := newRig(t, "0.A.a")
	for range 2 {
		g.failActions("0", drive.Lift, g.config.LiftAttempts)
		g.wantAlarm("lift_failed", "is out of service")
		g.must(g.SetService("0", InService))
	}
	g.finishJob(1)
}

func TestEachShelfGetsAllItsLiftAttempts(t *testing.T) {
	g := newRig(t, "0.A.a", "..B..")
	g.failActions("0", drive.Lift, g.config.LiftAttempts-1)
	g.must(g.Cancel(1))
	id, _, err := g.Submit(JobRequest{Moves: []Move{{"B", cell(4, 1)}}})
	g.must(err)
	g.failActions("0", drive.Lift, 1)
	g.finishJob(id)
}

func TestAJammedLiftHidesNoOtherAlarm(t *testing.T) {
	g := newRig(t, "0.A.a")
	g.failActions("0", drive.Place, g.config.LiftAttempts)
	g.put("0", cell(2, 0))
	g.wait(time.Second)
	g.wantAlarm("lift_failed", "could not put shelf A down")
	g.wantAlarm("robot_strayed", "left its cleared cells")
}

// A robot that falls silent as it is about to place may have left its shelf on any cell that it was cleared for.
func TestNoShelfIsCarriedWhereASilentRobotMayHaveLeftOne(t *testing.T) {
	for name, takeAway := range map[string]func(*rig) error{
		"removed":   func(g *rig) error { return g.SetService("0", Removed) },
		"corrected": func(g *rig) error { return g.CorrectRobot("0", cell(8, 0)) },
	} {
		t.Run(name, func(t *testing.T) {
			g, goal := newRig(t, "0A...a...", "@@@@@.@@@", "1B......."), cell(5, 0)
			g.must(g.SetService("1", OutOfService))
			g.awaitClearance("0", drive.Place)
			g.puppets["0"].mute = true
			g.wait(6 * time.Second)
			g.must(takeAway(g))
			g.wait(time.Second)
			g.restart()
			g.must(g.SetService("1", InService))
			id, _, err := g.Submit(JobRequest{Moves: []Move{{"B", cell(7, 0)}}})
			g.must(err)
			g.runUntil("the end of what can be done", g.Settled)
			if g.shelf("B").State != ShelfBlocked {
				t.Fatalf("shelf B was carried over %v, where shelf A may stand", goal)
			}
			g.puppets["0"].mute, g.puppets["0"].status.Lift = false, drive.LiftDown
			g.put("0", cell(8, 0))
			g.wait(time.Second)
			g.must(g.CorrectShelf("A", cell(2, 0)))
			g.must(g.Cancel(1))
			g.finishJob(id)
		})
	}
}

func TestACorrectedRobotThatStillHasItsShelfCarriesOn(t *testing.T) {
	g := newRig(t, "0A...a..")
	g.awaitClearance("0", drive.Place)
	g.puppets["0"].mute = true
	g.wait(6 * time.Second)
	g.must(g.CorrectRobot("0", cell(7, 0)))
	g.put("0", cell(7, 0))
	g.puppets["0"].mute = false
	g.finishJob(1)
}

func (g *rig) awaitClearance(name string, action drive.Action) {
	g.t.Helper()
	g.runUntil("the clearance", func() bool {
		sent := g.puppets[name].trajectory
		return sent.Epoch != 0 && sent.Waypoints[sent.Cleared-sent.First].Action == action
	})
}

func TestOneWildPoseDoesNotOpenTheCellsAroundAStrayedRobot(t *testing.T) {
	for _, wild := range []warehouse.Cell{cell(0, 0), cell(90, 90)} {
		g := newRig(t, "0.A....", ".......")
		g.wait(time.Second)
		g.put("0", cell(5, 0))
		g.wait(time.Second)
		g.put("0", wild)
		if g.wait(100 * time.Millisecond); !slices.Contains(g.View().Closed, cell(5, 0)) {
			t.Errorf("after one pose on %v, only %v are closed", wild, g.View().Closed)
		}
	}
}

func TestTheShelfOfAStrayedRobotKeepsCellsClosedWhenTheRobotIsRemoved(t *testing.T) {
	g := newRig(t, "0A.....a", "........", "........")
	g.runUntil("the carry", func() bool { return g.robot("0").X > 2 })
	g.put("0", cell(4, 2))
	g.wait(time.Second)
	g.must(g.SetService("0", Removed))
	if !slices.Contains(g.View().Closed, cell(4, 2)) {
		t.Errorf("only %v are closed", g.View().Closed)
	}
	if g.must(g.CorrectShelf("A", cell(4, 2))); len(g.View().Closed) > 0 {
		t.Errorf("the shelf is found, but %v are still closed", g.View().Closed)
	}
}

func TestASavedClearanceIsResentOnlyToARobotThatIsSeenWithinIt(t *testing.T) {
	g := newRig(t, "0....A.a")
	g.wait(time.Second)
	p := g.puppets["0"]
	sent := p.trajectory.Revision
	p.mute = true
	g.restart()
	if g.wait(2 * time.Second); p.trajectory.Revision != sent {
		t.Errorf("a robot that may be anywhere was sent %+v", p.trajectory)
	}
	g.Pause()
	if g.wait(time.Second); !p.trajectory.Hold {
		t.Error("it was not asked to hold")
	}
	g.Resume()
	p.mute = false
	g.finishJob(1)
}
