package drive_test

import (
	"math"
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
)

// slowCourse runs east to x = 9, with a limit on the cells 4 and 5. It fails the test if the shelf is too fast on them.
func slowCourse(r *rig, limit float64) Trajectory {
	route := course(1, "eeeeeeeee")
	route.Waypoints[4].SpeedLimit, route.Waypoints[5].SpeedLimit = limit, limit
	r.watch = func() {
		if r.shelf.X+0.45 > 3.5 && r.shelf.X-0.45 < 5.5 && math.Abs(r.speed()) > limit+1e-9 {
			r.t.Fatalf("it drives at %.3f m/s on x = %.3f, under a limit of %v", r.speed(), r.pose.X, limit)
		}
	}
	return route
}

func TestASlowPaceIsNoFault(t *testing.T) {
	for _, limit := range []float64{0.1, 0.3, 0.9} {
		r := ordinaryRig(t, chassis.Flaws{Delay: 250 * time.Millisecond, MinSpeed: 0.05, WheelMismatch: 0.02})
		r.localiser.Noise, r.localiser.YawNoise = 0.004, 0.004
		r.follower.Hardware.Latency, r.follower.Hardware.MinSpeed = 250*time.Millisecond, 0.05
		r.send(slowCourse(r, limit))
		r.runUntil(func() bool { return r.pose.X > 3.1 })
		for r.pose.X < 5.9 {
			if r.step(); r.status().Fault != "" || r.speed() < limit/3 {
				t.Fatalf("under a limit of %v it drives at %.2f m/s on x = %.2f, with %+v", limit, r.speed(), r.pose.X, r.status())
			}
		}
		r.runUntil(func() bool { return r.speed() > 0.6 })
		if r.reach(9); len(r.follower.Warnings()) > 0 {
			t.Errorf("a limit of %v gives the warnings %q", limit, r.follower.Warnings())
		}
	}
}

func TestALimitHoldsWhereverSomethingFails(t *testing.T) {
	for name, fail := range map[string]func(*rig, bool){
		"link":     func(r *rig, on bool) { r.cut = on },
		"commands": func(r *rig, on bool) { r.deaf = on },
		"wheels":   func(r *rig, on bool) { r.blocked = on },
		"follower": func(r *rig, on bool) {
			if r.cut = on; !on {
				r.restart()
			}
		},
		"pose": func(r *rig, on bool) {
			frozen := r.pose
			if r.tamper = nil; on {
				r.tamper = func(s *Sensors) { s.Pose = frozen }
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			for x := 1.8; x < 6.1; x += 0.13 {
				for _, lasting := range []time.Duration{400 * time.Millisecond, 3 * time.Second} {
					r := ordinaryRig(t, chassis.Flaws{Delay: 200 * time.Millisecond})
					route := slowCourse(r, 0.3)
					r.send(route)
					r.runUntil(func() bool { return r.pose.X > x })
					fail(r, true)
					r.runFor(lasting)
					fail(r, false)
					r.send(route)
					r.reach(7)
				}
			}
		})
	}
}

func TestALimitHoldsWhenItsCellIsClearedAtTheLastMoment(t *testing.T) {
	for x := 2.0; x < 3; x += 0.11 {
		r := ordinaryRig(t, chassis.Flaws{Delay: 200 * time.Millisecond})
		route := slowCourse(r, 0.2)
		r.send(cleared(route, 3))
		r.runUntil(func() bool { return r.pose.X > x })
		r.send(cleared(route, 9))
		r.reach(9)
	}
}

func TestABaseThatCannotDriveSoSlowlyStopsBeforeTheArea(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{MinSpeed: 0.12})
	r.follower.Hardware.MinSpeed = 0.12
	route := slowCourse(r, 0.1)
	r.send(route)
	r.runFor(20 * time.Second)
	if s := r.status(); s.Reached != 3 || r.offBy(route.Waypoints[3]) > 0.03 || !strings.Contains(s.Fault, "below min_speed") {
		t.Fatalf("it is on %+v with %+v", r.pose, s)
	}
	route.Revision, route.Hold = 2, true
	r.send(route)
	r.runUntil(func() bool { return r.status().Held })

	route = slowCourse(r, 0.15)
	route.Revision = 3
	r.send(route)
	r.reach(9)
}

func TestNoSpeedAboveALimitIsTriedOnAnUnknownDeadband(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{MinSpeed: 0.12})
	route := slowCourse(r, 0.1)
	r.send(route)
	r.runFor(time.Minute)
	if s := r.status(); !strings.HasPrefix(s.Fault, "not moving") {
		t.Fatalf("it is on %+v with %+v", r.pose, s)
	}
}

func TestALimitThatIsNoSpeedIsRefused(t *testing.T) {
	for _, limit := range []float64{-1, math.NaN(), math.Inf(1)} {
		route := course(1, "ee")
		route.Waypoints[2].SpeedLimit = limit
		if err := NewFollower(DefaultLimits()).Receive(route); err == nil || !strings.Contains(err.Error(), "waypoint 2 has the speed limit") {
			t.Errorf("a limit of %v gives %v", limit, err)
		}
	}
}
