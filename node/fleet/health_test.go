package fleet

import (
	"slices"
	"testing"
	"time"

	"crest/node/drive"
)

const scannerStop = "safety stop: the scanner holds the base"

func (g *rig) wantNoErrors() {
	g.t.Helper()
	for _, notice := range append(g.said, g.View().Alarms...) {
		if notice.Severity == Error {
			g.t.Errorf("%s: %s", notice.Kind, notice.Message)
		}
	}
}

func TestASafetyStopIsNoStallAndOthersAreRoutedAroundIt(t *testing.T) {
	g := newRig(t, "0....A.a.", ".........", "1.......B")
	g.must(g.SetService("1", OutOfService))
	g.runUntil("the drive", func() bool { return g.robot("0").X > 1 })
	held := g.puppets["0"]
	held.status.Fault = scannerStop
	g.wait(3 * g.config.StallTimeout)
	if state := g.robot("0").State; state != RobotSafetyStop || g.count("robot_safety_stop") != 1 {
		t.Errorf("it is %s, after %+v", state, g.said)
	}

	g.must(g.SetService("1", InService))
	id, _, err := g.Submit(JobRequest{Moves: []Move{{"B", cell(1, 0)}}})
	g.must(err)
	for range 100 {
		g.puppets["1"].step()
		g.wait(500 * time.Millisecond)
	}
	if job, _ := g.Job(id); job.Delivered != 1 {
		t.Errorf("the other robot's job is %+v", job)
	}

	held.status.Fault = ""
	g.wait(2 * time.Second)
	g.finishJob(1)
	// The robot stood under the first job's shelf for long, which is all that needed a person.
	g.said = slices.DeleteFunc(g.said, func(n Notice) bool { return n.Kind == "job_blocked" && n.Job == 1 })
	g.wantNoErrors()
}

func TestALiftThatASafetyStopCutsShortHasNotFailed(t *testing.T) {
	g := newRig(t, "0.A.a")
	status := &g.puppets["0"].status
	for range 2 * g.config.LiftAttempts {
		g.awaitAction("0", drive.Lift)
		status.Reached, status.Failure, status.Fault = status.Reached+1, drive.LiftFailed, scannerStop
		if g.wait(2 * time.Second); g.puppets["0"].next() != nil {
			t.Fatal("a stopped robot was cleared")
		}
		status.Fault = ""
	}
	g.finishJob(1)
	if g.wantNoErrors(); g.View().Totals.FailedLifts > 0 {
		t.Errorf("totals: %+v", g.View().Totals)
	}
}

func TestEveryAlarmAboutARobotSaysWhatToDo(t *testing.T) {
	for _, c := range []struct {
		kind, advice string
		// started is whether the robot is at work when it goes wrong.
		started bool
		spoil   func(*puppet)
	}{
		{"robot_missing", "mark it as removed", false, func(p *puppet) { p.mute = true }},
		{"robot_missing", "put it there, or correct its position", false, func(p *puppet) { p.pose.X++ }},
		{"robot_missing", "lower it", false, func(p *puppet) { p.status.Lift = drive.LiftUp }},
		{"robot_silent", "check that it is on", true, func(p *puppet) { p.mute = true }},
		{"robot_strayed", "correct its position", true, func(p *puppet) { p.pose.Y-- }},
		{"robot_stalled", "check that nothing blocks it", true, func(*puppet) {}},
		{"robot_stalled", "check its localisation", true, func(p *puppet) { p.status.Reached++ }},
		{"robot_stalled", "check the lift", true, func(p *puppet) { p.step(); p.step() }},
		{"robot_stalled", "askew; centre it", true, func(p *puppet) { p.status.Fault = "inspect: askew; centre it" }},
		{"robot_faulted", "smoke; see to that", true, func(p *puppet) { p.status.Fault = "smoke" }},
		{"robot_faulted", "no other fleet node", true, func(p *puppet) { p.status.Reached += 9 }},
	} {
		t.Run(c.advice, func(t *testing.T) {
			g := newRig(t, "0.A.a", ".....")
			if c.started {
				g.wait(time.Second)
			}
			c.spoil(g.puppets["0"])
			g.wait(g.config.StallTimeout + 10*time.Second)
			g.wantAlarm(c.kind, c.advice)
		})
	}
}
