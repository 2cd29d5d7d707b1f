package drive_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

func TestCarriesAShelfFromAnyStartOnAnyBase(t *testing.T) {
	bases := []struct {
		period time.Duration
		lag    int
		noise  float64
	}{{100 * time.Millisecond, 0, 0}, {50 * time.Millisecond, 2, 0.002}, {50 * time.Millisecond, 3, 0}, {20 * time.Millisecond, 5, 0.003}}
	for _, base := range bases {
		for _, pitch := range []float64{0.5, 1, 2.5} {
			t.Run(fmt.Sprint(base, pitch), func(t *testing.T) {
				for yaw := -3.0; yaw < 3.2; yaw += 0.77 {
					r := newRig(t, Pose{X: 0.1 * pitch * math.Cos(5*yaw), Y: 0.1 * pitch * math.Sin(5*yaw), Yaw: yaw})
					r.period, r.lag, r.localiser.Noise = base.period, base.lag, base.noise
					carry(t, r, course(pitch, "eLnnnwwsP"), pitch)
				}
			})
		}
	}
}

func carry(t *testing.T, r *rig, route Trajectory, pitch float64) {
	r.send(cleared(route, 2))
	r.reach(2)
	if off := r.offBy(route.Waypoints[2]); off > 0.02 || r.status().Lift != LiftUp {
		t.Fatalf("lifted %.3f m off with %+v", off, r.status())
	}
	r.send(cleared(route, 9))
	shelfYaw, reached := r.pose.Yaw+r.turntable, uint64(2)
	r.runUntil(func() bool {
		if twist := reckon.Wrap(r.pose.Yaw + r.turntable - shelfYaw); math.Abs(twist) > 0.02 {
			t.Fatalf("the shelf turned by %.3f rad", twist)
		}
		if now := r.status().Reached; now != reached {
			slack := 0.1*pitch + math.Abs(r.speed())*float64(r.lag+2)*r.period.Seconds()
			if now != reached+1 || r.offBy(route.Waypoints[now]) > slack {
				t.Fatalf("reported %d after %d on %+v", now, reached, r.pose)
			}
			reached = now
		}
		return reached == 9
	})
	if off := r.offBy(route.Waypoints[9]); off > 0.02 || r.status().Lift != LiftDown {
		t.Fatalf("placed %.3f m off with %+v", off, r.status())
	}
}

func TestCruisesAndStopsWithinItsClearance(t *testing.T) {
	r, route := newRig(t, Pose{}), course(1, "eeeeeeeeee")
	r.lag = 2
	r.runUntil(func() bool {
		r.send(cleared(route, min(r.status().Reached+3, 8)))
		if r.pose.X > 1 && r.pose.X < 6.5 && r.speed() < 0.99 {
			t.Fatalf("slowed to %.2f m/s at %.2f m", r.speed(), r.pose.X)
		}
		if r.pose.X > 8.01 {
			t.Fatalf("overran to %.3f m", r.pose.X)
		}
		return r.elapsed > 20*time.Second
	})
	if r.status().Reached != 8 || r.offBy(route.Waypoints[8]) > 0.01 {
		t.Fatalf("ended on %+v with %+v", r.pose, r.status())
	}
}

func TestStopsWithinItsClearanceOnBadOdometry(t *testing.T) {
	for fault, spoil := range map[string]func(s *Sensors, last Pose, age time.Duration){
		FaultStalePose: func(s *Sensors, last Pose, age time.Duration) { s.Pose, s.PoseAge = last, age },
		FaultBadPose:   func(s *Sensors, _ Pose, _ time.Duration) { s.Pose.Y = math.NaN() },
		FaultOffRoute:  func(s *Sensors, _ Pose, _ time.Duration) { s.Pose.Y += 0.5 },
	} {
		r := newRig(t, Pose{})
		r.send(course(1, "eee"))
		r.runUntil(func() bool { return r.pose.X > 2.3 })
		last, since := r.pose, r.elapsed
		r.tamper = func(s *Sensors) { spoil(s, last, r.elapsed-since) }
		r.runFor(5 * time.Second)
		if r.status().Fault != fault || r.speed() != 0 || r.pose.X > 3.005 {
			t.Errorf("%s: %+v at %.2f m/s on %+v", fault, r.status(), r.speed(), r.pose)
		}
		r.tamper = nil
		r.runUntil(func() bool { return r.status().Reached == 3 && r.status().Fault == "" })
	}
}

func TestCarriesOnAfterPassingAWaypointWithoutOdometry(t *testing.T) {
	r := newRig(t, Pose{})
	r.send(course(1, "eeen"))
	r.runUntil(func() bool { return r.pose.X > 0.85 })
	r.tamper = func(s *Sensors) { s.HasPose = false }
	r.runFor(3 * time.Second)
	r.tamper = nil
	r.reach(4)
}

func TestHoldStopsOnAWaypointAndStaysThere(t *testing.T) {
	for after := time.Duration(0); after < 9*time.Second; after += 150 * time.Millisecond {
		r, route := newRig(t, Pose{Yaw: 1}), course(1, "eeeennnnnL")
		r.send(route)
		r.runFor(after)
		before := r.status().Reached
		route.Revision, route.Hold = 2, true
		r.send(route)
		r.runUntil(func() bool { return r.status().Held })
		held, pose := r.status(), r.pose
		if held.Reached > before+2 || r.offBy(route.Waypoints[held.Reached]) > 0.01 {
			t.Fatalf("after %v: held on %+v with %+v", after, pose, held)
		}
		if r.runFor(3 * time.Second); r.status() != held || r.pose != pose {
			t.Fatalf("after %v: moved on from %+v to %+v", after, pose, r.pose)
		}
		route.Revision, route.Hold = 3, false
		if r.send(route); r.status().Held {
			t.Fatal("still held after its release")
		}
		r.reach(10)
	}
}

func TestIgnoresOldAndMalformedTrajectories(t *testing.T) {
	r, held := newRig(t, Pose{}), course(1, "")
	held.Epoch, held.Revision = 2, 5
	r.send(held)
	for want, spoil := range map[string]func(*Trajectory){
		"":                func(t *Trajectory) { t.Revision = 4 },
		"<nil>":           func(t *Trajectory) { t.Epoch = 1 },
		"epoch 0":         func(t *Trajectory) { t.Epoch = 0 },
		"has 0 waypoints": func(t *Trajectory) { t.Waypoints = nil },
		"clears waypoint": func(t *Trajectory) { t.First = 9 },
		"not finite":      func(t *Trajectory) { t.Waypoints[1].X = math.Inf(1) },
		"unknown action":  func(t *Trajectory) { t.Waypoints[1].Action = 7 },
		"away from":       func(t *Trajectory) { t.Waypoints[1].Action = Lift },
	} {
		route := course(1, "ee")
		route.Epoch, route.Revision = 2, 6
		spoil(&route)
		err := r.follower.Receive(route)
		if r.runFor(time.Second); !strings.Contains(fmt.Sprint(err), want) || r.status().Revision != 5 || r.pose != (Pose{}) {
			t.Errorf("%q: error %v, status %+v, pose %+v", want, err, r.status(), r.pose)
		}
	}
}

func TestAFailedActionEndsWhereItBegan(t *testing.T) {
	stroke := DefaultHardware().LiftStroke
	for _, c := range []struct {
		steps   string
		height  float64
		failure Failure
		lift    LiftState
	}{{"L", 0, LiftFailed, LiftDown}, {"P", stroke, LiftFailed, LiftUp}, {"L", 0, NoShelf, LiftDown}} {
		r := newRig(t, Pose{})
		r.height = c.height
		r.send(course(1, c.steps))
		r.runFor(2 * time.Second)
		if c.failure == NoShelf {
			r.tamper = func(s *Sensors) { s.Shelf = ShelfAbsent }
		} else {
			r.liftJammed = true
			r.runUntil(func() bool { return r.status().Fault == FaultLiftStuck })
			r.liftJammed = false
		}
		r.reach(1)
		if s := r.status(); s.Failure != c.failure || s.Lift != c.lift || math.Abs(r.height-c.height) > gauge.LiftEnd*stroke {
			t.Errorf("%+v: ended with %+v at height %.3f", c, s, r.height)
		}
	}
}

func TestARestartAtAnyMomentNeitherDropsTheShelfNorLosesTheWay(t *testing.T) {
	for after := time.Duration(0); after < 16*time.Second; after += 250 * time.Millisecond {
		r, route := newRig(t, Pose{}), course(1, "eeLnneP")
		upTo := uint64(3)
		coordinate := func() bool {
			if r.status().Reached == 3 {
				upTo = 7
			}
			r.send(cleared(route, upTo))
			if upTo == 7 && r.offBy(route.Waypoints[7]) > 0.02 && r.liftTarget == 0 {
				t.Fatalf("restart after %v: lowered the shelf on %+v", after, r.pose)
			}
			return r.status().Reached == 7
		}
		r.runUntil(func() bool { return coordinate() || r.elapsed >= after })
		r.restart()
		if r.follower.Step(r.period, Sensors{}).SetLift {
			t.Fatal("it commands a lift that it has not read")
		}
		r.runUntil(coordinate)
		if s := r.status(); s.Lift != LiftDown || s.Failure != NoFailure || r.offBy(route.Waypoints[7]) > 0.02 {
			t.Fatalf("restart after %v: ended on %+v with %+v", after, r.pose, s)
		}
	}
}

func TestHoldAfterARestartDoesNotHideALift(t *testing.T) {
	r, route := newRig(t, Pose{}), course(1, "L")
	r.height, route.Hold = DefaultHardware().LiftStroke/2, true
	r.send(route)
	r.runUntil(func() bool { return r.status().Held })
	if s := r.status(); s.Reached != 1 || s.Lift != LiftUp {
		t.Fatalf("held with %+v", s)
	}
}

func TestALiftFoundInMidTravelWaitsForItsTrajectory(t *testing.T) {
	r := newRig(t, Pose{})
	r.height = DefaultHardware().LiftStroke / 2
	if r.runFor(time.Minute); r.height != DefaultHardware().LiftStroke/2 || r.status().Lift != LiftUnknown {
		t.Fatalf("height %v with %+v", r.height, r.status())
	}
	r.send(course(1, "P"))
	r.reach(1)
}

func TestDoesNotDriveOffWithTheWrongLoad(t *testing.T) {
	for steps, height := range map[string]float64{"eeL": DefaultHardware().LiftStroke, "eeP": 0} {
		r := newRig(t, Pose{})
		r.height = height
		r.send(cleared(course(1, steps), 1))
		if r.runFor(5 * time.Second); r.pose != (Pose{}) || r.status().Fault != FaultWrongLift {
			t.Errorf("%s: on %+v with %+v", steps, r.pose, r.status())
		}
	}
}

func TestAJammedTurntableStopsTheTurn(t *testing.T) {
	r := newRig(t, Pose{})
	r.height, r.turntableJammed = DefaultHardware().LiftStroke, true
	r.send(course(1, "n"))
	if r.runFor(10 * time.Second); r.status().Fault != FaultTwisted || r.pose.Yaw > 0.25 {
		t.Fatalf("turned to %.2f rad with %+v", r.pose.Yaw, r.status())
	}
}

func TestStepDoesNotAllocate(t *testing.T) {
	f, sensors := NewFollower(DefaultLimits()), Sensors{HasPose: true, HasLift: true, PoseAge: time.Millisecond}
	if err := f.Receive(course(1, "eeee")); err != nil {
		t.Fatal(err)
	}
	if n := testing.AllocsPerRun(100, func() { f.Step(50*time.Millisecond, sensors) }); n != 0 {
		t.Fatalf("%v allocations", n)
	}
}
