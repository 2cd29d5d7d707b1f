package drive_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
	"crest/node/internal/faulttext"
)

// freeze says what the readings are like before a pose freezes, and after.
type freeze struct {
	noise, jumps float64
	noiseGoesOn  bool
}

var freezes = map[string]freeze{
	"exact":              {},
	"noisy until frozen": {noise: 0.005},
	"noisy":              {noise: 0.005, noiseGoesOn: true},
	"noisy and jumping":  {noise: 0.005, jumps: 0.01, noiseGoesOn: true},
}

// freezeWhen has the pose keep its value, with fresh stamps, from when a condition first holds.
func (r *rig) freezeWhen(kind freeze, seed uint64, when func() bool) {
	localiser := chassis.Localiser{Noise: kind.noise, YawNoise: kind.noise, Error: kind.jumps, JumpEvery: 8 * time.Second, Dice: rand.New(rand.NewPCG(seed, 3))}
	var truth, reading Pose
	frozen := false
	r.tamper = func(s *Sensors) {
		if !frozen {
			truth = s.Pose
		}
		if !frozen || kind.noiseGoesOn {
			reading = localiser.Read(r.elapsed, truth)
		}
		s.Pose, frozen = reading, frozen || when()
	}
}

// asksWithin runs for a time, and reports whether the robot has asked for an inspection.
func (r *rig) asksWithin(d time.Duration) (asked bool) {
	for end := r.elapsed + d; r.elapsed < end; r.step() {
		asked = asked || callsForInspection(r)
	}
	return asked
}

func (r *rig) saysNotMoving() bool { return strings.HasPrefix(r.status().Fault, faulttext.NotMoving) }

func TestAPoseThatFreezesAnywhereInTheLastCellCausesNoOverrun(t *testing.T) {
	for name, kind := range freezes {
		for i := range uint64(49) {
			at := 1 + 0.02*float64(i)
			r, route := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, WheelMismatch: 0.02}), course(1, "eeP")
			reach := r.measureReach(route)
			r.freezeWhen(kind, i, func() bool { return r.pose.X > at })
			r.send(route)
			if r.runFor(time.Minute); *reach > edge || r.status().Fault == "" {
				t.Errorf("%s, at %.2f m: it reached %.3f m out, and is on %+v with %+v", name, at, *reach, r.pose, r.status())
			}
			r.tamper = nil
			r.reach(3)
		}
	}
}

func TestAFrozenPoseThatJumpsDoesNotLeadARobotOn(t *testing.T) {
	for seed := range uint64(8) {
		r, route := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, WheelMismatch: 0.02}), course(1, "eeeeP")
		reach := r.measureReach(route)
		r.freezeWhen(freezes["noisy and jumping"], seed, func() bool { return r.pose.X > 1 })
		r.send(route)
		// It takes 0.8 m to notice and to brake.
		if r.runFor(10 * time.Minute); *reach > edge || r.pose.X > 2 {
			t.Errorf("seed %d: it reached %.3f m out, and is on %+v", seed, *reach, r.pose)
		}
	}
}

// It faces out of its lane at full speed, so it cannot stop within its room.
func TestARobotThatMayHaveLeftItsRoomUnseenAsksForAnInspection(t *testing.T) {
	for yaw, want := range map[float64]bool{0: false, 0.09: true} {
		r := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms})
		r.height = 0
		r.follower.Hardware.RobotSize = 0.9
		r.send(course(1, "eeeeee"))
		r.runUntil(func() bool { return r.pose.X > 2 })
		r.pose.Yaw += yaw
		r.freezeWhen(freeze{}, 0, func() bool { return true })
		if asked := r.asksWithin(10 * time.Second); asked != want {
			t.Errorf("with a yaw of %v it is on %+v, and asked is %v", yaw, r.pose, asked)
		}
	}
}

func TestAPoseThatFreezesInATurnDoesNotSpinTheShelf(t *testing.T) {
	for name, kind := range freezes {
		for i := range uint64(15) {
			at := 0.05 + 0.1*float64(i)
			r, route := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms}), course(1, "enP")
			reach := r.measureReach(route)
			r.freezeWhen(kind, i, func() bool { return r.pose.Yaw > at })
			r.send(route)
			asked := r.asksWithin(2 * time.Minute)
			if *reach > edge && !asked || math.Abs(r.shelf.Yaw) > 0.1 || math.Abs(r.pose.Yaw-at) > 0.2 || r.status().Fault == "" {
				t.Errorf("%s, at %.2f rad: it reached %.3f m out, and is on %+v under %+v with %+v", name, at, *reach, r.pose, r.shelf, r.status())
			}
			r.tamper = nil
			r.reach(3)
		}
	}
}

func TestATurntableDoesNotKeepSwingingAShelfOverWheelsThatAreHeld(t *testing.T) {
	for _, delay := range []time.Duration{100 * ms, 250 * ms} {
		for _, at := range []float64{0.02, 0.6, 1.3} {
			r, route := noisyRig(t, chassis.Flaws{Delay: delay}, 1), course(1, "enP")
			first := r.measureReach(route)
			r.send(route)
			r.runUntil(func() bool { return r.pose.X > 0.98 && r.pose.Yaw > at })
			r.distort = func(v *chassis.Velocity) { v.Linear, v.Angular = 0, 0 }
			if asked := r.asksWithin(6 * time.Second); *first > edge && !asked {
				t.Errorf("late by %v, held at %v rad: it reached %.3f m out in silence", delay, at, *first)
			}
			later := r.measureReach(route)
			if r.runFor(2 * time.Minute); *later > edge || !r.saysNotMoving() {
				t.Errorf("late by %v, held at %v rad: it went on to reach %.3f m out, with %+v", delay, at, *later, r.status())
			}
			r.distort = nil
			r.reach(3)
		}
	}
}

// The rig fails a test in which the lift travels while the base rolls.
func TestAGapThatTheWatchdogOutlastsPutsNoShelfDownOffCentre(t *testing.T) {
	for _, gap := range []time.Duration{300 * ms, 450 * ms} {
		for after := 4500 * ms; after < 6500*ms; after += 20 * ms {
			r, route := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, MinSpeed: 0.08}), course(1, "eeP")
			r.follower.Hardware.MinSpeed, r.camera = 0.08, true
			r.watch = func() { r.deaf = r.elapsed >= after && r.elapsed < after+gap }
			if r.follow(route); math.Hypot(r.shelf.X-2, r.shelf.Y) > DefaultHardware().Tolerance {
				t.Errorf("deaf for %v after %v: placed on %+v", gap, after, r.shelf)
			}
		}
	}
}

func TestABaseWithADeadbandArrivesUnderSlowControl(t *testing.T) {
	for seed := range uint64(60) {
		dice := rand.New(rand.NewPCG(seed, 5))
		r := ordinaryRig(t, chassis.Flaws{Delay: time.Duration(50+dice.IntN(200)) * ms, MinSpeed: 0.03 + 0.07*dice.Float64()})
		if r.period, r.camera = 100*ms, seed%2 == 0; seed%3 == 0 {
			r.motors.Watchdog, r.follower.Hardware.CmdTimeout = 150*ms, 150*ms
		}
		r.send(course(1, "eenwP"))
		if r.runFor(2 * time.Minute); r.status().Reached != 5 {
			t.Errorf("%+v: on %+v with %+v", r.motors.Flaws, r.pose, r.status())
		}
	}
}

func TestABaseThatNeitherDrivesNorTurnsIsNotTakenToHaveADeadband(t *testing.T) {
	for blocked := 2 * time.Second; blocked < 6*time.Second; blocked += 250 * ms {
		r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
		for _, route := range []Trajectory{course(1, "e"), courseFrom(Waypoint{X: 1}, 1, "e"), courseFrom(Waypoint{X: 2}, 1, "e")} {
			route.Epoch = r.status().Epoch + 1
			r.send(route)
			r.runUntil(func() bool { return r.offBy(route.Waypoints[1]) < 0.02 })
			r.blocked = true
			r.runFor(blocked)
			r.blocked = false
			r.runUntil(func() bool { return r.offBy(route.Waypoints[1]) < 0.005 })
			r.runFor(3 * time.Second)
		}
		if r.warns("min_speed") {
			t.Errorf("blocked for %v: %q", blocked, r.follower.Warnings())
		}
	}
}

func TestABaseThatMakesLittleOfItsCommandsIsNotTakenToBeJammed(t *testing.T) {
	for seed := range uint64(4) {
		r, route := noisyRig(t, chassis.Flaws{Delay: 150 * ms, MinSpeed: 0.05, MinTurnRate: 0.1}, seed), course(1, "enwsP")
		r.slowness = 0.7
		reach := r.measureReach(route)
		if r.follow(route); *reach > room {
			t.Errorf("seed %d: it reached %.3f m out", seed, *reach)
		}
	}
}
