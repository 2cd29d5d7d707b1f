package commission

import (
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/internal/chassis"
	"crest/node/internal/gauge"
)

var seeds = flag.Uint64("seeds", 12, "how many bases of each kind are commissioned")

// vary draws every flaw anew, and the rate of the reports.
func (r *rig) vary() {
	between := func(low, high float64) float64 { return low + (high-low)*r.localiser.Dice.Float64() }
	seconds := func(low, high float64) time.Duration { return time.Duration(between(low, high) * float64(time.Second)) }
	r.motors.Flaws = chassis.Flaws{
		Delay: seconds(0.12, 0.35), Watchdog: seconds(0.1, 1), Weakness: between(0, 0.4), MinSpeed: between(0.03, 0.15),
		MinTurnRate: between(0.05, 0.3), StiffSteering: true, WheelMismatch: math.Copysign(between(0.01, 0.04), between(-1, 1)), Track: 0.5,
	}
	r.localiser.Noise, r.jump, r.liftTime = between(0.002, 0.005), between(0.02, 0.035), seconds(1, 8)
	r.reportEvery = 1 + r.localiser.Dice.IntN(2)
}

func TestEachFlawIsFoundToWithinAFifth(t *testing.T) {
	for kind, change := range map[string]func(*rig){"ordinary": func(*rig) {}, "varied": (*rig).vary} {
		worst := map[string]float64{}
		// Varied, the first of these has a wide turning deadband, and the second a jump in its first run.
		all := []uint64{96, 133}
		for seed := range *seeds {
			all = append(all, seed)
		}
		for _, seed := range all {
			r := newRig(seed)
			change(r)
			p := r.commission(t)
			if !p.Report().Passed() {
				t.Errorf("%s base %d: %s", kind, seed, failures(p))
				continue
			}
			found, flaws := p.found, r.motors.Flaws
			for name, pair := range map[string][2]float64{
				"delay": {found.delay, flaws.Delay.Seconds()}, "watchdog": {found.watchdog, flaws.Watchdog.Seconds()},
				"speed": {p.report.Limits.Speed, 1}, "braking": {found.braking, 1 - flaws.Weakness}, "turn acceleration": {found.turnAcceleration, 4},
				"deadband": {found.minSpeed, flaws.MinSpeed}, "turn deadband": {found.minTurnRate, flaws.MinTurnRate},
				"wheels": {found.curve * flaws.Track, flaws.WheelMismatch}, "noise": {found.noise, r.localiser.Noise}, "jumps": {found.jump, r.jump},
				"lift_time": {p.report.Limits.LiftTime.Seconds(), r.liftTime.Seconds()},
			} {
				miss := math.Abs(pair[0]/pair[1] - 1)
				if worst[name] = max(worst[name], math.Round(100*miss)); !(miss <= 0.2) {
					t.Errorf("%s base %d: %s is %.4f, but was found to be %.4f", kind, seed, name, pair[1], pair[0])
				}
			}
			if spare := p.report.Hardware.CmdTimeout - flaws.Watchdog; spare < 0 || spare > 100*time.Millisecond {
				t.Errorf("%s base %d: cmd_timeout is %v beyond the watchdog", kind, seed, spare)
			}
			if r.furthest > r.setup.Stretch || r.widest > astray || r.height != 0 {
				t.Errorf("%s base %d went %.2f m ahead and %.2f m aside, and left its lift at %g m", kind, seed, r.furthest, r.widest, r.height)
			}
		}
		t.Logf("%s bases, worst errors in percent: %v", kind, worst)
	}
}

func TestAFlawlessBaseIsFoundToHaveNoFlaws(t *testing.T) {
	r := newRig(0)
	r.motors.Flaws, r.localiser, r.jump = chassis.Flaws{}, chassis.Localiser{}, 0
	p := r.commission(t)
	report, want := p.Report(), drive.DefaultLimits()
	want.LiftTime = 4 * time.Second
	if h := report.Hardware; !report.Passed() || report.Limits != want || p.found.jump != 0 || h.MinSpeed != 0 || h.MinTurnRate != 0 ||
		h.Latency > 20*time.Millisecond || h.CmdTimeout > 50*time.Millisecond || h.Tolerance != r.setup.Hardware.Tolerance {
		t.Errorf("%+v", report)
	}
}

func TestNoiseIsNotTakenForJumps(t *testing.T) {
	for seed := range *seeds / 4 {
		r := newRig(seed)
		r.jump, r.localiser.Noise = 0, 0.01
		if p := r.commission(t); !p.Report().Passed() || p.found.jump != 0 || p.report.Hardware.Tolerance < 0.025 {
			t.Errorf("seed %d: %+v", seed, p.Report())
		}
	}
}

func TestTheSettingsAreWhatTheBaseWasSeenToDo(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*rig)
		ok     func(Report) bool
	}{
		"weak brakes": {func(r *rig) { r.motors.Weakness = 0.75 }, func(r Report) bool { return r.Limits.Acceleration < 0.27 }},
		"slow base":   {func(r *rig) { r.motors.Limits.Speed = 0.6 }, func(r Report) bool { return math.Abs(r.Limits.Speed-0.6) < 0.03 }},
		"short stretch": {func(r *rig) { r.setup.Stretch, r.setup.Limits.Speed, r.motors.Limits.Speed = 1.5, 3, 3 }, func(r Report) bool {
			return r.Limits.Speed < 0.9
		}},
		"strong base": {func(r *rig) { r.motors.Limits.Acceleration = 5 }, func(r Report) bool { return r.Limits.Acceleration == 1 }},
		"slow turntable": {func(r *rig) {
			r.obey = func(c *Command) { c.TurntableRate = gauge.Towards(0, c.TurntableRate, 0.8) }
		}, func(r Report) bool { return math.Abs(r.Limits.TurnRate-0.8) < 0.02 }},
		"no turntable": {func(r *rig) {
			r.tell = func(s *Reading) { s.HasTurntable, s.Turntable = false, 0 }
		}, func(r Report) bool { return strings.Contains(fmt.Sprint(r.Findings), "1.42") }},
		"wandering localiser": {func(r *rig) {
			r.jump, r.localiser.Error, r.localiser.JumpEvery = 0, 0.02, 4*time.Second
		}, func(r Report) bool { return (r.Hardware.Latency - 160*time.Millisecond).Abs() <= 30*time.Millisecond }},
		"watchdog that coasts": {func(r *rig) {
			r.obey = func(c *Command) { r.motors.Weakness = map[bool]float64{true: 0.7}[c.Silent] }
		}, func(r Report) bool {
			return (r.Hardware.CmdTimeout - 1670*time.Millisecond).Abs() < 250*time.Millisecond
		}},
	} {
		r := newRig(1)
		c.change(r)
		if report := r.commission(t).Report(); !report.Passed() || !c.ok(report) || r.furthest > r.setup.Stretch {
			t.Errorf("%s: it went %.2f m, and found %+v", name, r.furthest, report)
		}
	}
}

func TestEachFaultIsNamedAndTheBaseIsLeftStanding(t *testing.T) {
	tell := func(spoil func(*Reading)) func(*rig) { return func(r *rig) { r.tell = spoil } }
	obey := func(spoil func(*Command)) func(*rig) { return func(r *rig) { r.obey = spoil } }
	atSpeed := func(spoil func(*Reading)) func(*rig) {
		return func(r *rig) {
			r.tell = func(s *Reading) {
				if r.motors.Velocity.Linear > 0.9 {
					spoil(s)
				}
			}
		}
	}
	for _, c := range []struct {
		want   string
		change func(*rig)
	}{
		{"odometry: none", tell(func(s *Reading) { s.HasPose = false })},
		{"odometry: a value is missing", tell(func(s *Reading) { s.Pose.Yaw = math.NaN() })},
		{"odometry: 5 Hz", tell(func(s *Reading) { s.Poses /= 10 })},
		{"beyond stale_after", tell(func(s *Reading) { s.JointsAge = time.Second })},
		{"set lift_joint", tell(func(s *Reading) { s.HasLift = false })},
		{"at rest: the lift reads 0.05", func(r *rig) { r.height, r.target = 0.05, 0.05 }},
		{"at rest: its safety stop", tell(func(s *Reading) { s.SafetyStop = true })},
		{"at rest: it reports a shelf", tell(func(s *Reading) { s.HasShelfOffset = true })},
		{"at rest: its pose is moving", obey(func(c *Command) { *c = Command{Command: drive.Command{Angular: 0.2}} })},
		{"direction: it does not move", obey(func(c *Command) { c.Linear /= 1000 })},
		{"direction: it drives backwards", obey(func(c *Command) { c.Linear *= -1 })},
		{"to the left of its heading", tell(func(s *Reading) { s.Pose.Yaw -= math.Pi / 2 })},
		{"direction: it drives within 5", tell(func(s *Reading) { s.Pose.Yaw -= 5.5 * degree })},
		{"pose is in metres", func(r *rig) {
			r.localiser.Noise, r.jump = 0, 0
			r.tell = func(s *Reading) { s.Pose.X, s.Pose.Y = 1000*s.Pose.X, 1000*s.Pose.Y }
		}},
		{"speed: it reports 0.3", obey(func(c *Command) { c.Linear *= 1.4 })},
		{"does not drive back", obey(func(c *Command) { c.Linear = max(c.Linear, 0) })},
		{"turning: it reports -0.", obey(func(c *Command) { c.Angular *= -1 })},
		{"not degrees a second", obey(func(c *Command) { c.Angular *= degree })},
		{"turntable: it reports -0.6", tell(func(s *Reading) { s.Turntable *= -1 })},
		{"seems to report degrees", func(r *rig) { r.tell = func(s *Reading) { s.Turntable = r.turntable / degree } }},
		{"seems to report millimetres", tell(func(s *Reading) { s.LiftHeight *= 1000 })},
		{"not in millimetres", obey(func(c *Command) { c.LiftHeight /= 1000 })},
		{"up is positive", tell(func(s *Reading) { s.LiftHeight *= -1 })},
		{"set lift_stroke", obey(func(c *Command) { c.LiftHeight = min(c.LiftHeight, 0.04) })},
		{"not the one commanded", func(r *rig) { r.tell = func(s *Reading) { s.LiftHeight = r.target } }},
		{"watchdog: none", func(r *rig) { r.motors.Watchdog = time.Hour }},
		{"had not stopped", func(r *rig) {
			r.obey = func(c *Command) { r.motors.Weakness = map[bool]float64{true: 0.97}[c.Silent] }
		}},
		{"turntable stop: it spins on", func(r *rig) {
			var spin, extra float64
			r.obey = func(c *Command) {
				if !c.Silent {
					spin = c.TurntableRate
				}
				extra, c.TurntableRate = extra+spin*tickTime.Seconds(), 0
			}
			r.tell = func(s *Reading) { s.Turntable = extra }
		}},
		{"delay: ", func(r *rig) { r.motors.Delay = 700 * time.Millisecond }},
		{"radius of the left wheel by 1.07", func(r *rig) { r.motors.WheelMismatch = -0.075 }},
		{"pose noise: 2", func(r *rig) { r.localiser.Noise = 0.022 }},
		{"pose jumps: ", func(r *rig) { r.jump = 0.07 }},
		{"run: the safety stop", atSpeed(func(s *Reading) { s.SafetyStop = true })},
		{"run: the odometry went stale", atSpeed(func(s *Reading) { s.PoseAge = time.Second })},
		{"run: the joint states", atSpeed(func(s *Reading) { s.LiftHeight = math.Inf(1) })},
		{"run: the pose moved", atSpeed(func(s *Reading) { s.Pose.X += 2 })},
		{"run: it left the stretch", func(r *rig) {
			r.obey = func(c *Command) { r.pose.X += map[bool]float64{false: 0.002}[c.Silent] }
		}},
	} {
		r := newRig(2)
		c.change(r)
		p := r.commission(t)
		if got := failures(p); !strings.Contains(got, c.want) || strings.Contains(got, "\n") || p.Report().Passed() {
			t.Errorf("want only %q, got %q", c.want, got)
		}
		if last := r.last.Command; last != (drive.Command{SetLift: last.SetLift}) || r.furthest > r.setup.Stretch || r.widest > Surround {
			t.Errorf("%s: it went %.2f m ahead and %.2f m aside, and was last told %+v", c.want, r.furthest, r.widest, last)
		}
	}
}

func TestAnAbortEndsItAtAnyTime(t *testing.T) {
	for ticks := 0; ticks < 9000; ticks += 450 {
		r := newRig(3)
		p := New(r.setup)
		for tick := range ticks {
			r.step(p.Step(tickTime, r.read(tick+1)))
			p.Confirm()
		}
		moved, lifted := p.Activity() != "", r.target > 0
		p.Abort("it was interrupted", "Start again.")
		last := p.Step(tickTime, r.read(ticks+1))
		if p.Phase() != Done || p.Report().Complete || failures(p) != "run: it was interrupted. Start again." ||
			last.Silent == moved || last.Command != (drive.Command{SetLift: last.SetLift}) || lifted && !last.SetLift {
			t.Errorf("after %d ticks: %+v, %+v", ticks, last, p.Report())
		}
	}
}
