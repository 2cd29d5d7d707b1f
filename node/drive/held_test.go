package drive_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
)

// noisyRig has a camera, and a pose that is noisy but otherwise right.
func noisyRig(t *testing.T, flaws chassis.Flaws, seed uint64) *rig {
	r := ordinaryRig(t, flaws)
	r.localiser = chassis.Localiser{Noise: 0.004, YawNoise: 0.004, Dice: rand.New(rand.NewPCG(seed, 7))}
	r.camera = true
	return r
}

// measureHeldReach is measureReach for a link that fails after each command in turn. The base must have a watchdog.
func (r *rig) measureHeldReach(route Trajectory) *float64 {
	farthest := new(float64)
	r.watch = func() {
		motors, pose, turntable := r.motors.Clone(), r.pose, r.turntable
		for range 40 {
			motion := motors.Step(50*ms, r.pace())
			pose, turntable = motion.From(pose), turntable+motion.Turntable
		}
		*farthest = max(*farthest, reachFrom(route, r.shelfOn(pose, turntable)))
	}
	return farthest
}

func TestALastCorrectionThatIsHeldEndsInNoContact(t *testing.T) {
	for _, least := range []float64{0.06, 0.07, 0.074, 0.08} {
		for seed := range uint64(12) {
			r, route := noisyRig(t, chassis.Flaws{Delay: 220 * ms, MinSpeed: least}, seed), course(1, "eP")
			reach := r.measureHeldReach(route)
			if r.follow(route); *reach > edge-0.005 {
				t.Errorf("a deadband of %v m/s, seed %d: the shelf could have reached %.3f m out", least, seed, *reach)
			}
		}
	}
}

func TestABlockedBaseMayComeFreeDuringAnyProbe(t *testing.T) {
	for _, at := range []float64{0, 0.93, 0.97} {
		for blocked := time.Second; blocked < 8*time.Second; blocked += 170 * ms {
			r, route := noisyRig(t, chassis.Flaws{Delay: 200 * ms, MinSpeed: 0.04}, 1), course(1, "eP")
			reach := r.measureHeldReach(route)
			r.send(route)
			r.runUntil(func() bool { return r.pose.X >= at && r.command.Linear > 0 })
			r.blocked = true
			r.runFor(blocked)
			r.blocked = false
			if r.reach(2); *reach > edge {
				t.Errorf("blocked at %v m for %v: the shelf could have reached %.3f m out", at, blocked, *reach)
			}
		}
	}
}

func TestWeakSteeringAfterARestartUnderALoadIsNotTakenForVeer(t *testing.T) {
	for _, yaw := range []float64{-0.06, 0.06} {
		for seed := range uint64(12) {
			r := noisyRig(t, chassis.Flaws{Delay: 240 * ms, MinTurnRate: 0.045, StiffSteering: true, WheelMismatch: -0.018}, seed)
			r.pose.Yaw, r.turntable, r.slowness = yaw, -yaw, 0.5
			// The pose is wrong by as much as it may be, on the side that the robot faces.
			r.tamper = func(s *Sensors) { s.Pose.Y -= math.Copysign(0.015, yaw) }
			route := course(1, "eee")
			reach := r.measureHeldReach(route)
			if r.follow(route); *reach > edge {
				t.Errorf("from a yaw of %v, seed %d: the shelf could have reached %.3f m out", yaw, seed, *reach)
			}
		}
	}
}

func TestAFollowerThatStartsOnATurningBaseDoesNotTwistTheShelf(t *testing.T) {
	for down := 100 * ms; down < time.Second; down += 100 * ms {
		r, route := noisyRig(t, chassis.Flaws{Delay: 150 * ms}, 1), course(1, "ww")
		r.send(route)
		r.runUntil(func() bool { return math.Abs(r.pose.Yaw) > 1 })
		r.cut = true
		r.runFor(down)
		r.restart()
		r.cut = false
		reach := r.measureHeldReach(route)
		if r.runFor(time.Second); *reach > room {
			t.Errorf("down for %v: the shelf could have reached %.3f m out", down, *reach)
		}
	}
}
