package drive_test

import (
	"math"
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/drive/internal/reckon"
	"crest/node/internal/chassis"
	"crest/node/internal/faulttext"
)

// shuttle carries the shelf from the origin and back by other ways, and returns the farthest that it rested from a centre.
func shuttle(r *rig, trips int) (farthest float64) {
	r.height = 0
	for range trips {
		for _, trip := range []struct {
			from        Waypoint
			fetch, haul string
		}{{Waypoint{}, "wse", "enP"}, {Waypoint{X: 1, Y: 1}, "nes", "swP"}} {
			away := courseFrom(trip.from, 1, trip.fetch)
			r.follow(away)
			back := map[string]string{"wse": "nL", "nes": "wL"}[trip.fetch]
			r.follow(courseFrom(away.Waypoints[3], 1, back))
			r.follow(courseFrom(trip.from, 1, trip.haul))
			farthest = max(farthest, math.Hypot(r.shelf.X-math.Round(r.shelf.X), r.shelf.Y-math.Round(r.shelf.Y))+0.45*math.Abs(reckon.Wrap(r.shelf.Yaw)))
		}
	}
	return farthest
}

func TestStopsHaveNoBiasThatWouldMakeAShelfCreep(t *testing.T) {
	for _, flaws := range []chassis.Flaws{{}, {Delay: 30 * ms}, {Delay: 150 * ms, MinSpeed: 0.08}, {Delay: 70 * ms, MinSpeed: 0.05},
		// This one has next to no inertia.
		{Delay: 150 * ms, MinSpeed: 0.08, Weakness: -20}} {
		farthest := shuttle(ordinaryRig(t, flaws), 15)
		if farthest > 0.012 {
			t.Errorf("%+v: after 30 carries the shelf is %.3f m off", flaws, farthest)
		}
	}
}

func TestTheCameraPutsTheShelfOnTheCentreWhateverThePoseDoes(t *testing.T) {
	for _, camera := range []bool{true, false} {
		r := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, MinSpeed: 0.08, WheelMismatch: 0.02})
		r.localiser.Noise, r.localiser.YawNoise, r.localiser.Error, r.localiser.JumpEvery = 0.005, 0.005, 0.02, 8*time.Second
		r.camera = camera
		if farthest := shuttle(r, 40); farthest < 0.04 != camera {
			t.Errorf("camera %v: in 80 carries the shelf came to rest %.3f m off", camera, farthest)
		}
	}
}

func TestAShelfThatSitsOffCentreIsCarriedAndPutDownOnTheLine(t *testing.T) {
	r, route := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms}), course(1, "eennP")
	r.camera, r.shelf = true, Pose{X: -0.02, Y: 0.03, Yaw: 0.03}
	r.follow(route)
	if off := math.Hypot(r.shelf.X-2, r.shelf.Y-2); off > 0.005 || math.Abs(r.shelf.Yaw) > 0.005 || r.status().Fault != "" {
		t.Fatalf("the shelf is on %+v, with %+v", r.shelf, r.status())
	}
}

func callsForInspection(r *rig) bool { return strings.HasPrefix(r.status().Fault, faulttext.Inspect) }

func TestAShelfBeyondTheOffsetLimitRaisesTheAlarm(t *testing.T) {
	for off, want := range map[float64]struct{ alarm, lifts bool }{0.04: {false, true}, 0.07: {true, true}, 0.15: {true, false}} {
		r, alarmed := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms}), false
		r.camera, r.height, r.shelf = true, 0, Pose{X: 1, Y: off}
		r.watch = func() { alarmed = alarmed || callsForInspection(r) }
		r.send(course(1, "eL"))
		if r.runFor(30 * time.Second); alarmed != want.alarm || r.carried != want.lifts {
			t.Errorf("%v m off: alarm %v, lifted %v, %+v", off, alarmed, r.carried, r.status())
		}
	}
}

func TestAShelfThatSlipsFarOnTheLiftIsNotCarriedOn(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
	r.camera = true
	r.send(course(1, "eeeeeeP"))
	r.runUntil(func() bool { return r.pose.X > 1.5 })
	r.onPlate.Y += 0.1
	if r.runFor(20 * time.Second); !callsForInspection(r) || r.pose.X > 2.7 {
		t.Fatalf("on %+v with %+v", r.pose, r.status())
	}
}

// pushAside moves a cruising robot sideways at a speed, as a slope or a bent wheel would, by a distance in all.
func pushAside(r *rig, speed, distance float64) (slowest float64, alarmed bool) {
	r.send(course(1, "eeeeeeeeeeP"))
	r.runUntil(func() bool { return r.pose.X > 2 })
	slowest = 1
	r.watch = func() {
		push := min(speed*r.period.Seconds(), distance)
		r.pose.Y, distance = r.pose.Y+push, distance-push
		if alarmed = alarmed || callsForInspection(r); r.pose.X < 7 {
			slowest = min(slowest, r.speed())
		}
	}
	r.reach(11)
	return slowest, alarmed
}

func TestTheLimitsOnDriftFollowFromTheSizes(t *testing.T) {
	for _, c := range []struct {
		shelf, distance float64
		slows, alarm    bool
	}{{0.9, 0.01, false, false}, {0.9, 0.042, true, false}, {0.9, 0.08, true, true}, {0.7, 0.042, false, false}, {0.96, 0.03, true, true}} {
		r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
		r.follower.Hardware.ShelfSize, r.follower.Hardware.RobotSize = c.shelf, 0.6
		if slowest, alarmed := pushAside(r, 0.5, c.distance); slowest < 0.95 != c.slows || alarmed != c.alarm || math.Abs(r.pose.Y) > 0.015 {
			t.Errorf("%+v: slowed to %.2f m/s, alarm %v, ended on %+v", c, slowest, alarmed, r.pose)
		}
	}
}

func TestAnOverrunIsReportedUntilTheFleetNodeHasBeenThereToHearIt(t *testing.T) {
	// Its watchdog is slower than its settings say.
	r, route := ordinaryRig(t, chassis.Flaws{Watchdog: 800 * ms}), course(1, "eee")
	r.send(route)
	r.runUntil(func() bool { return r.pose.X > 2.6 })
	r.cut = true
	r.runFor(2 * time.Second)
	r.restart()
	r.cut = false
	r.send(route)
	if r.runFor(time.Minute); !callsForInspection(r) || r.offBy(route.Waypoints[3]) > 0.015 {
		t.Fatalf("on %+v with %+v", r.pose, r.status())
	}
	for range 2 {
		route.Revision++
		r.send(route)
		r.runFor(time.Second)
	}
	if r.status().Fault != "" {
		t.Fatalf("it still says %q", r.status().Fault)
	}
}

func TestARobotThatAPersonHasPushedElsewhereRaisesNoAlarmsLater(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
	r.height, r.shelf = 0, Pose{X: 3}
	r.follow(course(1, "e"))
	r.runFor(5 * time.Second)
	for range 100 {
		r.pose.X += 0.01
		r.step()
	}
	r.runFor(5 * time.Second)
	before := r.status().Fault
	r.watch = func() {
		if callsForInspection(r) && r.height > 0 {
			t.Fatalf("%+v after %q", r.status(), before)
		}
	}
	for _, route := range []Trajectory{courseFrom(Waypoint{X: 2}, 1, ""), courseFrom(Waypoint{X: 2}, 1, ""), courseFrom(Waypoint{X: 2}, 1, "eL"), courseFrom(Waypoint{X: 3}, 1, "nnP")} {
		r.follow(route)
		r.runFor(time.Second)
	}
}

func TestSizesThatLeaveNoRoomAreAFault(t *testing.T) {
	r := newRig(t, Pose{})
	r.follower.Hardware.ShelfSize = 0.9
	r.send(course(0.8, "ee"))
	if r.runFor(5 * time.Second); !strings.Contains(r.status().Fault, "shelf_size") || r.pose != (Pose{}) {
		t.Fatalf("on %+v with %+v", r.pose, r.status())
	}
}

func TestASafetyStopIsNeitherAStallNorAFailedLift(t *testing.T) {
	for after := time.Second; after < 13*time.Second; after += 250 * ms {
		r, route := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms}), course(1, "eennP")
		reach := r.measureReach(route)
		r.send(route)
		if r.runFor(after); r.status().Reached == 5 {
			break
		}
		r.blocked, r.tamper = true, func(s *Sensors) { s.SafetyStop = true }
		height := r.height
		r.runFor(30 * time.Second)
		if c := r.command; !strings.HasPrefix(r.status().Fault, faulttext.SafetyStop) || c.Linear != 0 || c.Angular != 0 || math.Abs(r.height-height) > 0.004 {
			t.Fatalf("after %v: it commands %+v with %+v", after, c, r.status())
		}
		r.blocked, r.tamper = false, nil
		if r.reach(5); r.status().Failure != NoFailure || r.status().Fault != "" || r.follower.Warnings() != nil || *reach > room {
			t.Errorf("after %v: %+v, warnings %q, %.3f m out", after, r.status(), r.follower.Warnings(), *reach)
		}
	}
}

func TestALiftThatIsSlowOrReportsMillimetresNamesItsSetting(t *testing.T) {
	for _, liftTime := range []time.Duration{4 * time.Second, 20 * time.Second} {
		r := newRig(t, Pose{})
		r.liftTime = liftTime
		if r.follow(course(1, "L")); !r.warns("lift_time") {
			t.Errorf("a lift of %v: warnings %q", liftTime, r.follower.Warnings())
		}
	}
	r := newRig(t, Pose{})
	r.tamper = func(s *Sensors) { s.LiftHeight *= 1000 }
	r.send(course(1, "L"))
	if r.runFor(10 * time.Second); !strings.Contains(r.status().Fault, "millimetres") || r.status().Reached != 0 {
		t.Errorf("%+v", r.status())
	}
}
