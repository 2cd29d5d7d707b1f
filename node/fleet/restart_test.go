package fleet

import (
	"math"
	"testing"
	"time"

	"crest/node/drive"
)

func TestRevisionsRiseAcrossARestartAfterTheirLowerHalfRanOver(t *testing.T) {
	g := newRig(t, "0.A.a")
	g.wait(time.Second)
	g.site.Revision |= math.MaxUint32
	g.wait(time.Minute)
	before := g.puppets["0"].trajectory.Revision
	g.restart()
	g.Pause()
	if g.wait(time.Second); g.puppets["0"].trajectory.Revision <= before {
		t.Errorf("revision %#x follows %#x, so the robot ignores it", g.puppets["0"].trajectory.Revision, before)
	}
}

func TestLiftAlarmsSurviveARestart(t *testing.T) {
	g := newRig(t, "0.A.a", "1....")
	g.must(g.SetService("1", OutOfService))
	g.failActions("0", drive.Lift, g.config.LiftAttempts)
	g.restart()
	g.wantAlarm("lift_failed", "robot 0 could not lift shelf A")
	g.wantAlarm("lift_failed", "lift_time")
	g.must(g.SetService("1", InService))
	g.failActions("1", drive.Lift, g.config.LiftAttempts)
	g.wantAlarm("shelf_stuck", "robot 1 is the second")
}

func TestAJammedLiftStaysJammedAcrossARestart(t *testing.T) {
	g := newRig(t, "0.A.a")
	g.failActions("0", drive.Place, g.config.LiftAttempts)
	g.restart()
	g.wait(5 * time.Second)
	if g.wantAlarm("lift_failed", "could not put shelf A down"); g.puppets["0"].next() != nil {
		t.Error("it is cleared to try again, with nobody having looked")
	}
	g.must(g.SetService("0", InService))
	g.finishJob(1)
	if g.restart(); len(g.View().Alarms) > 0 {
		t.Errorf("the alarm is back: %+v", g.View().Alarms)
	}
}

// loseStore replaces the coordinator with one that starts from the scenario.
func (g *rig) loseStore(checkOrigin bool) {
	g.t.Helper()
	config := g.config
	config.CheckOrigin, g.saved = checkOrigin, State{}
	var err error
	g.Coordinator, err = New(g.scenario, config)
	g.must(err)
}

func TestANewStoreWaitsForAPersonIfTheRobotsHaveWorkedUnderAnother(t *testing.T) {
	g := newRig(t, "0.A.a", "1....")
	g.loseStore(true)
	g.finishJob(1)
	g.runUntil("the way home", func() bool { return g.robot("0").State == RobotIdle })
	sent := g.puppets["0"].trajectory.Revision

	// The node restarts before it has heard anyone, and a person corrects a robot that it has not heard.
	g.loseStore(true)
	g.carryOut(g.Advance(g.now))
	g.config.CheckOrigin = false
	g.restart()
	g.must(g.CorrectRobot("0", cell(0, 0)))
	g.puppets["1"].status = drive.Status{Lift: drive.LiftDown}
	g.wait(time.Second)
	g.wantAlarm("store_lost", "robot 0 has worked under another")
	_, _, err := g.Submit(JobRequest{Moves: []Move{{"A", cell(3, 1)}}})
	wantRefusal(t, err, Conflict, "--fresh")

	// Restarting everything wipes the robots' evidence, but is nobody's word.
	g.puppets["0"].status = drive.Status{Lift: drive.LiftDown}
	g.restart()
	g.wait(10 * time.Second)
	if g.wantAlarm("store_lost", "--fresh"); g.View().Ready || g.puppets["0"].trajectory.Revision != sent {
		t.Errorf("ready: %v; robot 0 was sent %+v", g.View().Ready, g.puppets["0"].trajectory)
	}

	g.puppets["0"].status.Epoch = 7 << 32
	g.loseStore(false)
	g.finishJob(1)
}

func TestANodeIsNotAlarmedByEpochsOfItsOwnOrOfALaterRobot(t *testing.T) {
	g := newRig(t, "0.A.a", "1....")
	g.loseStore(true)
	g.puppets["1"].mute = true
	g.wait(time.Second)
	g.restart()
	g.wait(time.Second)
	g.puppets["1"].mute = false
	g.wait(time.Second)
	g.puppets["2"] = &puppet{status: drive.Status{Epoch: 9 << 32, Lift: drive.LiftDown}}
	g.put("2", cell(4, 1))
	g.must(g.AddRobot("2", cell(4, 1)))
	if g.finishJob(1); len(g.View().Alarms) > 0 {
		t.Errorf("alarms: %+v", g.View().Alarms)
	}
}

func TestAStoredNameWithALineBreakStillLoads(t *testing.T) {
	g := newRig(t, "0.A.a", "1....")
	g.wait(time.Second)
	wantRefusal(t, g.AddRobot("c\nd", cell(4, 1)), Invalid, "no line break")
	g.saved.Robots[1].Name = "c\nd"
	if g.restart(); g.robotByName["c\nd"] == nil {
		t.Error("the robot is gone")
	}
}
