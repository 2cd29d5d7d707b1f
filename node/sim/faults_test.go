package sim

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/store"
)

// crossing has two carries that cross in the middle of an open floor.
func crossing(t *testing.T) *trial {
	t.Helper()
	return calmTrial(t,
		".......1.........",
		".................",
		"0a.............A.",
		".................",
		".................",
		".................",
		".................",
		".................",
		".......b.........",
		".......B.........")
}

// lanes has two carries that need not meet.
func lanes(t *testing.T) *trial {
	t.Helper()
	return calmTrial(t, "0..a.....A", "..........", "..........", "..........", "1..b.....B")
}

func TestALateRobotIsRoutedAround(t *testing.T) {
	x := crossing(t)
	// Robot 1 goes first over the crossing, and stops on it.
	late := x.world.robotsByName["1"]
	x.until(func() bool { return late.y > 1.3 })
	late.faults.stalledUntil = x.world.now + 4*time.Minute
	x.until(func() bool { return x.isDelivered(0) })
	if x.world.now > time.Minute {
		t.Fatalf("the other robot took until %v", x.world.now)
	}
	must(t, x.finish())
}

func TestADeadRobotBlocksOnlyWhatItMustAndResumes(t *testing.T) {
	for _, loaded := range []bool{false, true} {
		x := lanes(t)
		dead := x.world.robots[0]
		x.until(func() bool { return loaded && dead.x > 5 || !loaded && dead.x > 1.5 })
		dead.die()
		x.until(func() bool { return x.isDelivered(1) && x.coordinator.Settled() })
		job, _ := x.coordinator.Job(1)
		if job.State != fleet.JobBlocked || len(job.Blocked) != 1 || job.Blocked[0].Shelf != "a" || job.Blocked[0].Reason == "" {
			t.Fatalf("loaded %v: the job is %+v", loaded, job)
		}
		if silent := x.noticesOf("robot_silent"); len(silent) != 1 || silent[0].Robot != "0" {
			t.Fatalf("loaded %v: notices %+v", loaded, x.notices)
		}
		dead.revive()
		must(t, x.finish())
	}
}

func TestTheWorkOfADeadRobotGoesToAnother(t *testing.T) {
	x := calmTrial(t, "0.......a..A", "............", "............", "1b.........B")
	x.until(func() bool { return x.world.robots[0].x > 0.5 })
	x.world.robots[0].die()
	must(t, x.finish())
}

func (x *trial) expectAlarm(kind string) {
	x.t.Helper()
	view := x.coordinator.View()
	found := x.noticesOf(kind)
	if len(found) != 1 || found[0].Robot != "0" || found[0].Shelf != "a" || found[0].Cell == nil || len(view.Alarms) == 0 {
		x.t.Fatalf("notices %+v, alarms %+v", x.notices, view.Alarms)
	}
	if view.Totals.FailedLifts != x.options.Config.LiftAttempts {
		x.t.Fatalf("%d attempts", view.Totals.FailedLifts)
	}
}

func TestAFailingLiftIsRetriedAndThenRaisesAnAlarm(t *testing.T) {
	for _, placing := range []bool{false, true} {
		x := calmTrial(t, "0a..A", ".....")
		r := x.world.robots[0]
		x.until(func() bool { return !placing || r.x > 2 })
		r.faults.brokenLift = true
		x.pass(2 * time.Minute)
		x.expectAlarm("lift_failed")
		r.faults.brokenLift = false
		x.command(x.coordinator.SetService("0", fleet.InService), "back in service")
		must(t, x.finish())
	}
}

func TestAMissingShelfRaisesAnAlarmUntilItIsFound(t *testing.T) {
	x := calmTrial(t, "0a..A", ".....")
	x.world.MoveShelf("a", cell(2, 1))
	for x.world.now < time.Minute {
		if err := x.checkedTick(); err != nil && !strings.Contains(err.Error(), "under no shelf") {
			t.Fatal(err)
		}
	}
	x.expectAlarm("shelf_missing")
	x.command(x.coordinator.CorrectShelf("a", cell(2, 1)), "correct")
	must(t, x.finish())
}

func TestARobotOffItsLaneOrPastItsClearanceClosesTheCellsAroundIt(t *testing.T) {
	for name, by := range map[string][2]float64{"aside": {0, -0.6}, "beyond": {-2, 0}} {
		x := lanes(t)
		r := x.world.robots[0]
		x.until(func() bool { return r.x > 6 })
		x.world.shove(r, by[0], by[1])
		x.pass(2 * time.Second)
		view := x.coordinator.View()
		if len(x.noticesOf("robot_strayed")) != 1 || len(view.Alarms) == 0 || !slices.Contains(view.Closed, r.cell()) || r.velocity().Linear != 0 {
			t.Fatalf("%s: notices %+v, closed %v", name, x.notices, view.Closed)
		}
		x.until(func() bool { return x.isDelivered(1) })
		x.world.MoveRobot("0", cell(5, 2))
		x.command(x.coordinator.CorrectRobot("0", cell(5, 2)), "correct")
		must(t, x.finish())
	}
}

func TestBadMessagesAreCountedAndDoNoHarm(t *testing.T) {
	x := crossing(t)
	for _, r := range x.world.robots {
		r.faults.badLinkUntil = never
	}
	x.pass(8 * time.Second)
	x.world.robots[0].faults.notFiniteUntil = x.world.now + 20*time.Second
	x.world.robots[1].faults.wrongFrameUntil = x.world.now + 20*time.Second
	must(t, x.finish())
	counts, total := x.coordinator.View().Totals.BadReports, 0
	for _, reason := range []string{"not_finite", "wrong_frame", "out_of_order"} {
		if total += counts[reason]; counts[reason] == 0 {
			t.Errorf("no %s among %v", reason, counts)
		}
	}
	if logged := len(x.noticesOf("bad_report")); logged == 0 || logged > total/5 {
		t.Errorf("%d notices for %d bad reports", logged, total)
	}
}

func TestAClockThatStopsOrJumpsCausesNoTimeOutAndNoStall(t *testing.T) {
	calm := crossing(t)
	must(t, calm.finish())
	for name, upset := range map[string]func(*trial){
		"still":   func(x *trial) { x.frozenUntil = never },
		"back":    func(x *trial) { x.clock -= time.Hour },
		"forward": func(x *trial) { x.clock += time.Hour },
		"robots'": func(x *trial) { x.world.robots[0].faults.clockOffset = -time.Hour },
	} {
		x := crossing(t)
		x.pass(3 * time.Second)
		upset(x)
		must(t, x.finish())
		if len(x.noticesOf("robot_silent")) > 0 || x.world.now > calm.world.now+5*time.Second {
			t.Errorf("%s: took %v, not %v, with notices %+v", name, x.world.now, calm.world.now, x.notices)
		}
	}
}

func TestACoordinatorKilledAtAnyInstantFinishesTheJob(t *testing.T) {
	for at := time.Duration(0); at < 24*time.Second; at += 700 * time.Millisecond {
		for point := notKilled; point <= whileSending; point++ {
			x := calmTrial(t, "0.aB.", ".....", "1.bA.")
			x.pass(at)
			if x.killAt = point; point == notKilled {
				x.kill()
			}
			if err := x.finish(); err != nil {
				t.Fatalf("killed at %v, point %d: %v", at, point, err)
			}
		}
	}
}

func TestAJobThatWasNotAcknowledgedCanBeSubmittedAgain(t *testing.T) {
	for _, point := range []killPoint{beforeSave, beforeSend} {
		x := calmTrial(t, "0.a..", ".....")
		x.pass(2 * time.Second)
		request := fleet.JobRequest{Key: "once", Moves: []fleet.Move{{Shelf: "a", To: cell(4, 1)}}}
		_, _, err := x.coordinator.Submit(request)
		must(t, err)
		x.killAt = point
		x.until(func() bool { return x.restarts == 1 })
		if id, repeated, err := x.coordinator.Submit(request); err != nil || id != 1 || repeated != (point == beforeSend) {
			t.Fatalf("point %d: job %d, repeated %v, %v", point, id, repeated, err)
		}
		x.until(func() bool { return x.world.shelves[0].restsOn(cell(4, 1)) })
	}
}

// Every trial checks that a clearance is saved before it is sent. Here the saves go through the real store.
func TestAStormWithTheRealStore(t *testing.T) {
	x := newTrial(t, picture("0.aB.", ".....", "1.bA."), seededOptions(0, Storm))
	x.useStore()
	for !x.jobsEnded() {
		x.pass(7 * time.Second)
		x.kill()
		x.until(func() bool { return x.coordinator != nil })
		if x.pass(time.Second); x.restarts > 200 {
			t.Fatalf("the job is not done after %d restarts%s", x.restarts, x.describe())
		}
	}
	must(t, x.finish())
}

func (x *trial) useStore() (path string) {
	path = filepath.Join(x.t.TempDir(), "state.db")
	opened, err := store.Open(path, x.scenario.Floor)
	must(x.t, err)
	x.t.Cleanup(func() { must(x.t, opened.Close()) })
	x.journal = opened
	return path
}

// The failure is still on its way when the robot restarts, is sent its old trajectory, and tries again unasked.
func TestARobotThatRestartsAfterAFailedActionFinishesIt(t *testing.T) {
	for try := range 16 {
		placing, heardAfter := try%2 == 1, time.Second+time.Duration(try/2)*500*time.Millisecond
		x := calmTrial(t, "0a..A", ".....")
		r := x.world.robots[0]
		x.until(func() bool { return !placing || r.x > 2 })
		r.faults.brokenLift = true
		x.until(func() bool { return r.faults.jammed })
		r.faults.brokenLift, r.faults.silentUntil = false, never
		x.until(func() bool { return r.follower.Status().Failure == drive.LiftFailed })
		x.world.delay(message{robot: r, kind: statusMessage, status: r.follower.Status()}, heardAfter)
		x.world.boot(r)
		r.faults.silentUntil = 0
		if err := x.finish(); err != nil {
			t.Errorf("placing %v, heard after %v: %.200v", placing, heardAfter, err)
		}
	}
}

func TestARobotThatDoesNotMoveRaisesAnAlarmWithinSeconds(t *testing.T) {
	x := lanes(t)
	r := x.world.robots[0]
	x.until(func() bool { return r.x > 1 })
	r.faults.stalledUntil = x.world.now + 30*time.Second
	x.pass(8 * time.Second)
	if alarms := x.coordinator.View().Alarms; len(alarms) != 1 || alarms[0].Kind != "robot_not_moving" || !strings.Contains(alarms[0].Message, "obstacle") {
		t.Fatalf("alarms %+v", alarms)
	}
	if must(t, x.finish()); len(x.coordinator.View().Alarms) != 0 || len(x.noticesOf("robot_not_moving")) != 1 {
		t.Fatalf("notices %+v", x.notices)
	}
}
