package drive_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
	"crest/node/internal/faulttext"
)

const (
	ms = time.Millisecond
	// edge is how far a shelf of 0.9 m is from its cell's edge, and room the share of that which the follower may use.
	edge, room = 0.05, 0.03
)

func TestALateBaseNeitherOvershootsNorGoesUnreported(t *testing.T) {
	for delay := time.Duration(0); delay <= 400*ms; delay += 25 * ms {
		for _, steps := range []string{"eP", "nnnwP", "eeeennwwwsP"} {
			r, route := ordinaryRig(t, chassis.Flaws{Delay: delay}), course(1, steps)
			r.localiser.Noise, r.localiser.YawNoise = 0.003, 0.003
			reach := r.measureReach(route)
			if r.follow(route); delay <= 250*ms && *reach > 0.02 || *reach > edge {
				t.Errorf("%v late on %s: the shelf reached %.3f m out", delay, steps, *reach)
			}
			if late := r.warns("base_latency"); len(steps) > 5 && (delay <= 100*ms && late || delay >= 175*ms && !late) {
				t.Errorf("%v late: warnings %q", delay, r.follower.Warnings())
			}
		}
	}
}

// topSpeed is the highest on a long run, after some shorter ones.
func topSpeed(r *rig) (top float64) {
	r.follow(course(1, "eeewww"))
	r.runFor(2 * time.Second)
	r.watch = func() { top = max(top, r.speed()) }
	r.follow(course(1, "eeeeee"))
	return top
}

func TestABaseThatIsWorseThanItsSettingsIsDrivenSlower(t *testing.T) {
	for setting, flaws := range map[string]chassis.Flaws{"": {Delay: 100 * ms}, "base_latency": {Delay: 300 * ms}, "acceleration": {Delay: 100 * ms, Weakness: 0.5}} {
		r := ordinaryRig(t, flaws)
		r.localiser.Noise = 0.003
		top := topSpeed(r)
		if warnings := r.follower.Warnings(); setting == "" && (top < 0.99 || warnings != nil) || setting != "" && (top > 0.92 || !r.warns(setting)) {
			t.Errorf("%+v: %.2f m/s, warnings %q", flaws, top, warnings)
		}
	}
}

func TestWeakBrakesAreFoundBeforeTheyAreNeeded(t *testing.T) {
	for _, share := range []float64{0.5, 0.6, 0.7} {
		r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms})
		r.localiser.Noise = 0.003
		route := course(1, "eeeennnnwwwwsssP")
		reach := r.measureReach(route)
		measure := r.watch
		r.watch = func() {
			// It speeds up as stated, so only braking shows the flaw.
			if r.motors.Weakness = 0; r.command.Linear < r.speed() {
				r.motors.Weakness = 1 - share
			}
			measure()
		}
		if r.follow(route); *reach > edge || !r.warns("brakes") {
			t.Errorf("with %v of its braking: %.3f m out, warnings %q", share, *reach, r.follower.Warnings())
		}
	}
}

// worstOutage is the farthest that a shelf reaches out when, at any moment of a carry, the link fails for a second.
func worstOutage(t *testing.T, flaws chassis.Flaws, timeout time.Duration, killed bool) (worst float64) {
	for after := time.Second; after < 13*time.Second; after += 130 * ms {
		r, route := ordinaryRig(t, flaws), course(1, "eeennP")
		r.follower.Hardware.CmdTimeout = timeout
		reach := r.measureReach(route)
		r.send(route)
		r.runFor(after)
		r.cut = true
		if r.runFor(time.Second); killed {
			r.restart()
			r.send(route)
		}
		r.cut = false
		r.runUntil(func() bool { return r.status().Reached == 6 || *reach > 2*edge })
		worst = max(worst, *reach)
	}
	return worst
}

func TestACommandThatIsHeldEndsInNoContact(t *testing.T) {
	for _, c := range []struct {
		flaws chassis.Flaws
		most  float64
	}{
		{chassis.Flaws{}, room},
		{chassis.Flaws{Delay: 250 * ms, WheelMismatch: 0.02}, edge - 0.005},
		// Its slowest command alone covers 0.04 m.
		{chassis.Flaws{Delay: 150 * ms, WheelMismatch: -0.02, MinSpeed: 0.08, MinTurnRate: 0.1, StiffSteering: true}, edge - 0.003},
	} {
		for _, killed := range []bool{false, true} {
			if worst := worstOutage(t, c.flaws, 500*ms, killed); worst > c.most {
				t.Errorf("%+v, killed %v: the shelf reached %.3f m out", c.flaws, killed, worst)
			}
		}
	}
	if worst := worstOutage(t, chassis.Flaws{}, 0, false); worst < 2*edge {
		t.Errorf("with no allowance for the watchdog the shelf reached only %.3f m out", worst)
	}
}

// Lost commands look like a long delay, and a follower that believed in it would swing to and fro.
func TestCommandsThatAreLostAtTheStartTeachNothingLasting(t *testing.T) {
	for after := time.Second; after < 5*time.Second; after += 100 * ms {
		for _, gap := range []time.Duration{300 * ms, 600 * ms, 1200 * ms} {
			r, route := ordinaryRig(t, chassis.Flaws{Delay: 180 * ms}), course(1, "wwnneeP")
			r.localiser.Noise, r.localiser.YawNoise = 0.003, 0.003
			reach := r.measureReach(route)
			r.send(route)
			r.runFor(after)
			r.deaf = true
			r.runFor(gap)
			r.deaf = false
			if r.reach(7); r.elapsed > 30*time.Second || *reach > edge {
				t.Errorf("deaf for %v after %v: it took %v, and reached %.3f m out", gap, after, r.elapsed, *reach)
			}
		}
	}
}

func TestAHiccupOfTheLinkNowAndThenIsNoDeadband(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{Delay: 60 * ms})
	for range 6 {
		r.follow(course(1, "enwsenws"))
		r.deaf = true
		r.send(Trajectory{Epoch: r.status().Epoch + 1, Waypoints: course(1, "ew").Waypoints, Cleared: 2})
		r.runFor(400 * ms)
		r.deaf = false
		r.reach(2)
	}
	if r.warns("ignores") {
		t.Errorf("warnings %q", r.follower.Warnings())
	}
}

func TestAQuickerWatchdogGetsItsSpeedBack(t *testing.T) {
	took := func(watchdog time.Duration) time.Duration {
		r := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms, Watchdog: watchdog})
		r.follower.Hardware.CmdTimeout = watchdog
		r.follow(course(1, "eeenneess"))
		return r.elapsed
	}
	if slow, quick := took(500*ms), took(100*ms); quick > slow-2*time.Second {
		t.Errorf("%v with the quick watchdog, and %v with the slow one", quick, slow)
	}
	if worst := worstOutage(t, chassis.Flaws{Delay: 100 * ms, Watchdog: 100 * ms}, 100*ms, false); worst > room {
		t.Errorf("the shelf reached %.3f m out", worst)
	}
}

func TestABaseThatIgnoresSlowCommandsArrives(t *testing.T) {
	for _, flaws := range []chassis.Flaws{
		{MinSpeed: 0.08}, {MinSpeed: 0.14}, {MinTurnRate: 0.3}, {MinTurnRate: 0.35},
		{MinSpeed: 0.08, MinTurnRate: 0.1, StiffSteering: true}, {MinSpeed: 0.05, MinTurnRate: 0.25, StiffSteering: true},
	} {
		for _, delay := range []time.Duration{0, 150 * ms} {
			flaws.Delay, flaws.WheelMismatch = delay, 0.02
			r, route := ordinaryRig(t, flaws), course(1, "eeennnwP")
			r.localiser.Noise, r.localiser.YawNoise = 0.002, 0.002
			r.height = 0
			r.follow(course(1, "eenwwsL"))
			reach := r.measureReach(route)
			if r.follow(route); r.offBy(route.Waypoints[8]) > DefaultHardware().Tolerance || *reach > edge || r.elapsed > time.Minute {
				t.Errorf("%+v: placed on %+v after %v, and reached %.3f m out", flaws, r.pose, r.elapsed, *reach)
			}
		}
	}
}

func TestARobotThatDoesNotMoveSaysSoAndGoesOnWhenItCan(t *testing.T) {
	for after := time.Second; after < 10*time.Second; after += 300 * ms {
		r, route := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, MinSpeed: 0.05}), course(1, "eennneP")
		r.localiser.Noise, r.localiser.YawNoise = 0.005, 0.005
		reach := r.measureReach(route)
		r.send(route)
		r.runFor(after)
		r.blocked = true
		r.runUntil(func() bool { return strings.HasPrefix(r.status().Fault, faulttext.NotMoving) })
		if waited := r.elapsed - after; waited > 7*time.Second {
			t.Errorf("blocked after %v: it was silent for %v", after, waited)
		}
		if r.runFor(20 * time.Second); !strings.HasPrefix(r.status().Fault, faulttext.NotMoving) || r.command.Linear > 0.3 {
			t.Errorf("blocked after %v: it pushes at %.2f m/s with %+v", after, r.command.Linear, r.status())
		}
		r.blocked = false
		if r.reach(7); r.status().Fault != "" || *reach > edge {
			t.Errorf("blocked after %v: it ended with %+v, and reached %.3f m out", after, r.status(), *reach)
		}
	}
}

func TestANoisyPoseSettlesWithinTheToleranceOrNamesIt(t *testing.T) {
	// The noise of a pose keeps this share of itself from one reading to the next.
	for _, memory := range []float64{0, 0.9} {
		for _, noise := range []float64{0.005, 0.02, 0.04, 0.08} {
			t.Run(fmt.Sprint(memory, noise), func(t *testing.T) {
				lifted := 0
				for seed := range uint64(12) {
					r, route := ordinaryRig(t, chassis.Flaws{Delay: 100 * ms}), course(1, "enL")
					dice, fresh := rand.New(rand.NewPCG(seed, 5)), noise*math.Sqrt(1-memory*memory)
					var x, y float64
					r.height, r.tamper = 0, func(s *Sensors) {
						x, y = memory*x+fresh*dice.NormFloat64(), memory*y+fresh*dice.NormFloat64()
						s.Pose.X, s.Pose.Y = s.Pose.X+x, s.Pose.Y+y
					}
					r.send(route)
					r.runUntil(func() bool { return r.liftTarget > 0 || strings.Contains(r.status().Fault, "tolerance") })
					if r.liftTarget == 0 {
						continue
					}
					if lifted++; r.offBy(route.Waypoints[3]) > DefaultHardware().Tolerance {
						t.Errorf("seed %d: lifted %.3f m off", seed, r.offBy(route.Waypoints[3]))
					}
				}
				if lifted < 12 && (noise <= 0.005 || noise <= 0.02 && memory == 0) {
					t.Errorf("only %d of 12 lifted", lifted)
				}
			})
		}
	}
}
