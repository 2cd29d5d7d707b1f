package drive_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
)

// late delays one part of the commands by some periods.
func late(periods int, part func(*chassis.Velocity) *float64) func(*chassis.Velocity) {
	queue := make([]float64, periods)
	return func(v *chassis.Velocity) {
		queue = append(queue, *part(v))
		*part(v), queue = queue[0], queue[1:]
	}
}

// quirks are flaws that the follower has no model of.
var quirks = map[string]func(*rig){
	"none":       func(*rig) {},
	"no inertia": func(r *rig) { r.motors.Weakness, r.motors.Limits.TurnAcceleration = -50, 200 },
	"soft motors": func(r *rig) {
		var now chassis.Velocity
		r.motors.Delay, r.motors.MinSpeed, r.motors.MinTurnRate = 50*ms, 0.03, 0.03
		r.distort = func(v *chassis.Velocity) {
			now.Linear += (v.Linear - now.Linear) / 6
			now.Angular += (v.Angular - now.Angular) / 6
			now.Turntable += (v.Turntable - now.Turntable) / 6
			*v = now
		}
	},
	"a deadband on each wheel": func(r *rig) {
		r.motors.MinSpeed, r.distort = 0, func(v *chassis.Velocity) {
			wheel := func(side float64) float64 {
				if speed := v.Linear + side*v.Angular/4; math.Abs(speed) >= 0.08 {
					return speed
				}
				return 0
			}
			left, right := wheel(-1), wheel(1)
			v.Linear, v.Angular = (left+right)/2, 2*(right-left)
		}
	},
	"small wheels": func(r *rig) {
		r.distort = func(v *chassis.Velocity) { v.Linear, v.Angular = 0.93*v.Linear, 0.93*v.Angular }
	},
	"large wheels": func(r *rig) {
		r.distort = func(v *chassis.Velocity) { v.Linear, v.Angular = 1.04*v.Linear, 1.04*v.Angular }
	},
	"late turntable": func(r *rig) { r.distort = late(5, func(v *chassis.Velocity) *float64 { return &v.Turntable }) },
	"prompt turntable": func(r *rig) {
		linear, angular := late(7, func(v *chassis.Velocity) *float64 { return &v.Linear }), late(7, func(v *chassis.Velocity) *float64 { return &v.Angular })
		r.motors.Delay, r.distort = 10*ms, func(v *chassis.Velocity) { linear(v); angular(v) }
	},
	"readings at 10 Hz": func(r *rig) {
		var last Sensors
		r.tamper = func(s *Sensors) {
			if last.PoseAge += r.period; !last.HasPose || last.PoseAge >= 100*ms {
				last = *s
			}
			last.JointsAge = last.PoseAge
			*s = last
		}
	},
	"control at 1,000 Hz": func(r *rig) { r.period = ms },
	"a slow robot": func(r *rig) {
		limits := DefaultLimits()
		limits.Speed = 0.4
		r.follower = NewFollower(limits)
	},
	"a scanner that is mounted askew": func(r *rig) { r.tamper = func(s *Sensors) { s.Pose.Yaw += 0.04 } },
	"a busy computer": func(r *rig) {
		dice := rand.New(rand.NewPCG(3, 4))
		r.watch = func() { r.period = 5*ms + time.Duration(15*dice.ExpFloat64())*ms }
	},
}

func TestOnlyATurntableThatIsOutOfStepGetsAWarning(t *testing.T) {
	for name, warned := range map[string]bool{"none": false, "prompt turntable": true, "late turntable": true} {
		r := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms})
		r.follower.Hardware.Latency = 170 * ms
		quirks[name](r)
		ever := false
		r.watch = func() { ever = ever || r.elapsed%time.Second == 0 && r.warns("twists") }
		if r.follow(course(1, "nwsenwse")); ever != warned {
			t.Errorf("%s: warned %v", name, ever)
		}
	}
}

func TestFlawsThatTheFollowerHasNoModelOfCauseNoContact(t *testing.T) {
	for name, quirk := range quirks {
		for seed := range uint64(2) {
			r := ordinaryRig(t, chassis.Flaws{Delay: 150 * ms, MinSpeed: 0.08, WheelMismatch: 0.02})
			r.localiser = chassis.Localiser{Noise: 0.005, YawNoise: 0.005, Dice: rand.New(rand.NewPCG(seed, 9))}
			r.height, r.watch = 0, func() {}
			quirk(r)
			r.follow(course(1, "enwsL"))
			route, busy := course(1, "eeenwnnwssP"), r.watch
			reach := r.measureReach(route)
			measure := r.watch
			r.watch = func() { measure(); busy() }
			r.follow(route)
			if *reach > edge || r.elapsed > 90*time.Second || name == "none" && r.status().Fault != "" {
				t.Errorf("%s, seed %d: it took %v, reached %.3f m out, and ended with %+v", name, seed, r.elapsed, *reach, r.status())
			}
		}
	}
}
