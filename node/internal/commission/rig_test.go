package commission

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/internal/chassis"
	"crest/node/internal/gauge"
)

const tickTime = 20 * time.Millisecond

// rig is a base on a stretch.
type rig struct {
	setup     Setup
	motors    chassis.Motors
	localiser chassis.Localiser
	// reportEvery is in ticks. jump is the size of each step of the pose's error, at a mean interval of 5 s.
	reportEvery int
	jump        float64
	liftTime    time.Duration
	// obey and tell may spoil a command on its way to the base, and a reading on its way back.
	obey func(*Command)
	tell func(*Reading)

	now                       time.Duration
	start, pose, drift        drive.Pose
	turntable, height, target float64
	// furthest is the most that it has been ahead, and widest the most beside or behind the stretch.
	furthest, widest float64
	last             Command
}

// newRig has the flaws of an ordinary base.
func newRig(seed uint64) *rig {
	dice := rand.New(rand.NewPCG(seed, 11))
	start := drive.Pose{X: 40 * dice.Float64(), Y: -7, Yaw: 2 * math.Pi * dice.Float64()}
	return &rig{
		setup: Setup{Limits: drive.DefaultLimits(), Hardware: drive.DefaultHardware(), Stretch: 3, WheelSeparation: 0.5},
		motors: chassis.Motors{Limits: drive.DefaultLimits(), Flaws: chassis.Flaws{
			Delay: 150 * time.Millisecond, Watchdog: 500 * time.Millisecond, MinSpeed: 0.08, MinTurnRate: 0.1, WheelMismatch: 0.02, Track: 0.5,
		}},
		localiser:   chassis.Localiser{Noise: 0.005, YawNoise: 0.005, Dice: dice},
		reportEvery: 1, jump: 0.02, liftTime: 4 * time.Second,
		obey: func(*Command) {}, tell: func(*Reading) {}, start: start, pose: start,
	}
}

// commission runs the procedure to its end, and then lets the base run out.
func (r *rig) commission(t *testing.T) *Procedure {
	t.Helper()
	p := New(r.setup)
	var reading Reading
	for tick := 0; p.Phase() != Done; tick++ {
		if r.now > 15*time.Minute {
			t.Fatalf("it is still %s", p.Activity())
		}
		reading.PoseAge += tickTime
		reading.JointsAge += tickTime
		if tick%r.reportEvery == 0 {
			reading = r.read(reading.Poses + 1)
		}
		told := reading
		r.tell(&told)
		moving := p.Phase() == Moving
		if r.last = p.Step(tickTime, told); !moving && !r.last.Silent {
			t.Fatal("it commands the base before the confirmation")
		}
		p.Confirm()
		r.step(r.last)
	}
	for range 250 {
		r.step(Command{Silent: true})
	}
	return p
}

func (r *rig) read(count int) Reading {
	if dice := r.localiser.Dice; r.jump > 0 && r.now%(2*time.Second) == 0 && dice.Float64() < 0.4 {
		for from := r.drift; r.drift == from || math.Hypot(r.drift.X, r.drift.Y) > r.jump; {
			sin, cos := math.Sincos(2 * math.Pi * dice.Float64())
			r.drift.X, r.drift.Y = from.X+0.999*r.jump*cos, from.Y+0.999*r.jump*sin
		}
	}
	pose := r.localiser.Read(r.now, drive.Pose{X: r.pose.X + r.drift.X, Y: r.pose.Y + r.drift.Y, Yaw: wrap(r.pose.Yaw)})
	return Reading{Poses: count, Joints: count, Sensors: drive.Sensors{
		HasPose: true, Pose: pose, HasLift: true, LiftHeight: r.height, HasTurntable: true, Turntable: wrap(r.turntable),
	}}
}

func (r *rig) step(command Command) {
	if r.obey(&command); !command.Silent {
		r.motors.Send(chassis.Velocity{Linear: command.Linear, Angular: command.Angular, Turntable: command.TurntableRate})
		if command.SetLift {
			r.target = command.LiftHeight
		}
	}
	moved := r.motors.Step(tickTime, 1)
	r.now, r.pose, r.turntable = r.now+tickTime, moved.From(r.pose), r.turntable+moved.Turntable
	r.height = gauge.Towards(r.height, r.target, 0.05*tickTime.Seconds()/r.liftTime.Seconds())
	place := relative(r.start, r.pose)
	r.furthest, r.widest = max(r.furthest, place.X), max(r.widest, -place.X, math.Abs(place.Y))
}

// failures are the failed findings, each as one line.
func failures(p *Procedure) string {
	var lines []string
	for _, f := range slices.DeleteFunc(slices.Clone(p.Report().Findings), func(f Finding) bool { return !f.Failed() }) {
		lines = append(lines, f.Check+": "+f.Result+". "+f.Advice)
	}
	return strings.Join(lines, "\n")
}
