package drive_test

import (
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
)

func TestAJumpOfThePoseAtAnyPointOfACarryLeavesNoRobotStanding(t *testing.T) {
	for _, jump := range []Pose{{Y: 0.055}, {Y: -0.12}, {X: 0.07}, {X: -0.07, Y: 0.07}} {
		for _, at := range []float64{0.01, 0.5, 0.99, 1.9, 1.96, 1.98, 1.995} {
			r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
			r.send(course(1, "eeP"))
			r.runUntil(func() bool { return r.pose.X > at })
			r.tamper = func(s *Sensors) { s.Pose.X, s.Pose.Y = s.Pose.X+jump.X, s.Pose.Y+jump.Y }
			r.reach(3)
		}
	}
}

func TestReadingsThatKeepHiccuppingOnlySlowARobot(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
	var last Sensors
	r.tamper = func(s *Sensors) {
		if r.elapsed%(300*ms) < 160*ms {
			last = *s
		} else {
			last.PoseAge += r.period
			last.JointsAge = last.PoseAge
			*s = last
		}
	}
	r.follow(course(1, "enP"))
}

func TestALargeRobotIsReadyBeforeAMoveHasShownThePitch(t *testing.T) {
	r := newRig(t, Pose{})
	r.follower.Hardware.ShelfSize, r.follower.Hardware.RobotSize = 1.3, 1.1
	r.send(course(1.5, ""))
	if r.runFor(5 * time.Second); r.status().Fault != "" {
		t.Fatal(r.status().Fault)
	}
	r.follow(course(1.5, "eL"))
}

func TestACorrectionEndsTheFaultOfARobotThatWasBlocked(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{})
	r.blocked = true
	r.send(course(1, "ee"))
	r.runUntil(func() bool { return r.status().Fault != "" && r.elapsed > 5*time.Second })
	r.follow(course(1, ""))
	if r.runFor(3 * time.Second); r.status().Fault != "" {
		t.Fatal(r.status().Fault)
	}
}

func TestOneJumpOfAParkedRobotsPoseIsSoonForgotten(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
	r.height, r.shelf = 0, Pose{X: 1}
	route := course(1, "eLnnP")
	r.send(cleared(route, 0))
	r.runFor(3 * time.Second)
	for _, off := range []float64{0.02, 0.15} {
		// A small jump does not make a habit of the large one.
		r.tamper = func(s *Sensors) { s.Pose.Y += off }
		r.runFor(20 * time.Second)
	}
	r.shelf.Y = -0.15
	for upTo := range uint64(3) {
		r.send(cleared(route, upTo))
		r.runFor(time.Second)
	}
	r.reach(2)
	r.send(cleared(route, 5))
	r.runUntil(func() bool { return r.status().Reached == 5 || callsForInspection(r) })
	if callsForInspection(r) {
		t.Fatal(r.status().Fault)
	}
}

func TestAShelfThatTurnsWithItsRobotMustFitItsCell(t *testing.T) {
	for size, want := range map[float64]struct{ moves, warned bool }{0: {true, true}, 0.7: {true, false}, 0.9: {false, false}} {
		r := ordinaryRig(t, chassis.Flaws{})
		r.follower.Hardware.ShelfSize, r.tamper = size, func(s *Sensors) { s.HasTurntable = false }
		r.send(course(1, "nP"))
		r.runFor(15 * time.Second)
		if refuses := strings.Contains(r.status().Fault, "turntable_joint"); refuses == want.moves || r.pose.Y > 0.9 != want.moves || r.warns("turntable_joint") != want.warned {
			t.Errorf("a shelf of %v m: on %+v with %+v and warnings %q", size, r.pose, r.status(), r.follower.Warnings())
		}
	}
}

func TestARobotWhosePoseFreezesStaysWithinItsClearanceAndGoesOnWhenItThaws(t *testing.T) {
	for _, at := range []float64{0, 0.3, 1, 1.5, 1.9, 1.98} {
		r, route := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, WheelMismatch: 0.02}), course(1, "eeP")
		reach := r.measureReach(route)
		r.send(route)
		r.runUntil(func() bool { return r.pose.X >= at })
		frozen := r.pose
		r.tamper = func(s *Sensors) { s.Pose = frozen }
		if r.runFor(5 * time.Minute); *reach > edge || r.status().Fault == "" && r.status().Reached < 3 {
			t.Errorf("frozen at %v m: it reached %.3f m out, and is on %+v with %+v", at, *reach, r.pose, r.status())
		}
		r.tamper = nil
		r.reach(3)
	}
}

func TestARobotThatRollsOnAsItsCommandsAreLostPutsNoShelfDownOffCentre(t *testing.T) {
	for after := 4500 * ms; after < 6500*ms; after += 40 * ms {
		r, route := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, MinSpeed: 0.08}), course(1, "eeP")
		r.follower.Hardware.MinSpeed, r.camera = 0.08, true
		r.send(route)
		r.runFor(after)
		r.deaf = true
		r.runFor(time.Second)
		r.deaf = false
		if r.reach(3); r.offBy(route.Waypoints[3]) > DefaultHardware().Tolerance {
			t.Errorf("deaf after %v: placed on %+v", after, r.pose)
		}
	}
}

func TestAStallLeavesNoSlowestSpeedThatWouldOverrun(t *testing.T) {
	for stall := 3 * time.Second; stall < 12*time.Second; stall += 300 * ms {
		r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
		r.send(course(1, "ee"))
		r.runUntil(func() bool { return r.pose.X > 0.5 })
		r.blocked = true
		r.runFor(stall)
		r.blocked = false
		r.runUntil(func() bool { return r.pose.X > 1.975 })
		if r.command.Linear > 0.1 {
			t.Errorf("after a stall of %v it comes to its stop at %.2f m/s", stall, r.command.Linear)
		}
	}
}

func TestSlowReadingsDoNotHideAStall(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms, MinSpeed: 0.08})
	var last Sensors
	r.blocked, r.tamper = true, func(s *Sensors) {
		if last.PoseAge += r.period; !last.HasPose || last.PoseAge >= 260*ms {
			last = *s
		}
		last.JointsAge = last.PoseAge
		*s = last
	}
	r.send(course(1, "eeP"))
	if r.runFor(8 * time.Second); !strings.HasPrefix(r.status().Fault, "not moving") {
		t.Fatalf("%+v", r.status())
	}
	r.blocked = false
	r.reach(3)
}

func TestAJumpOfTheYawThatSwingsTheShelfOutRaisesTheAlarm(t *testing.T) {
	for _, jump := range []float64{0.01, 0.04, -0.06, 0.1} {
		r, route, alarmed := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms}), course(1, "eeeeP"), false
		reach := r.measureReach(route)
		r.send(route)
		r.runUntil(func() bool { return r.pose.X > 1 })
		r.tamper = func(s *Sensors) { s.Pose.Yaw += jump }
		r.runUntil(func() bool { alarmed = alarmed || callsForInspection(r); return r.status().Reached == 5 })
		if *reach > edge && !alarmed || *reach < room && alarmed {
			t.Errorf("by %v rad: it reached %.3f m out, and the alarm is %v", jump, *reach, alarmed)
		}
	}
}

func TestATrajectoryThatTakesBackALiftUnderWayDoesNoHarm(t *testing.T) {
	r, route := newRig(t, Pose{}), course(1, "L")
	r.send(route)
	r.runUntil(func() bool { return r.status().Lift == LiftRaising })
	route.Revision, route.Cleared = 2, 0
	r.send(route)
	if r.runFor(10 * time.Second); r.status().Reached != 0 || r.pose != (Pose{}) {
		t.Fatalf("on %+v with %+v", r.pose, r.status())
	}
}

// Under slow control, a probe's first command is already in the next reading.
func TestABaseThatComesFreeIsSoonUnderWayAgain(t *testing.T) {
	for _, period := range []time.Duration{20 * ms, 50 * ms, 100 * ms} {
		for _, blocked := range []time.Duration{4 * time.Second, 30 * time.Second} {
			r := ordinaryRig(t, chassis.Flaws{})
			r.period, r.follower.Hardware.Latency, r.follower.Hardware.CmdTimeout = period, 0, 0
			r.send(course(1, "eeeee"))
			r.runFor(3 * time.Second)
			r.blocked = true
			r.runFor(blocked)
			from := r.pose.X
			r.blocked = false
			if r.runFor(4 * time.Second); r.pose.X < from+0.5 {
				t.Errorf("steps of %v, blocked for %v: it has gone %.2f m", period, blocked, r.pose.X-from)
			}
		}
	}
}
