package sim

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/layout"
)

func flawedOptions(seed uint64, base Base) Options {
	options := seededOptions(seed, Storm)
	options.Base = base
	return options
}

func TestStormOnTypicalBases(t *testing.T) {
	forSeeds(t, 16, func(t *testing.T, seed uint64) { weather(t, smallScenario(seed), flawedOptions(seed, Typical)) })
}

// The same storms, with followers that take a base to stop at once, and that brake as late as they can.
func TestWithoutTheReserveTypicalBasesMakeContact(t *testing.T) {
	for seed := range uint64(16) {
		x := newTrial(t, smallScenario(seed), flawedOptions(seed, Typical))
		x.world.followerSettings.CmdTimeout, x.world.followerSettings.BrakingReserve = 0, 0
		for _, r := range x.world.robots {
			x.world.boot(r)
		}
		if found := (&Violation{}); errors.As(x.finish(), &found) && found.Kind == Contact {
			return
		}
	}
	t.Error("16 storms showed no contact")
}

// inspector is a person who clears every contact alarm as it comes, and matches alarms with true contacts.
type inspector struct {
	*trial
	// raised has the time of the last alarm for each shelf, and for each robot. liftedAt is when each robot's load changed.
	raised   map[incident]time.Duration
	liftedAt map[*robot]time.Duration
	loads    map[*robot]*shelf
	counted  map[*robot]int
	open     []openContact
	verdicts
}

// verdicts count contacts by their alarm: one close in time, only an earlier one of the same carry or a late one, or none.
// They also count the ticks of loaded robots, and those at which a contact would have found such an alarm by chance.
type verdicts struct{ prompt, loose, missed, ticks, covered int }

type openContact struct {
	incident
	by *robot
	// heard is for how long since then the coordinator could hear the robot. earlier says that its carry had had an alarm.
	heard   time.Duration
	earlier bool
}

const (
	// promptly is how long before a contact its alarm may come, and how long after it while the robot can be heard.
	promptly = 5 * time.Second
	// A robot or the coordinator may be down or silent for this long, in spells that overlap.
	longestUnheard = 90 * time.Second
)

func newInspector(x *trial) *inspector {
	return &inspector{
		trial: x, raised: map[incident]time.Duration{}, liftedAt: map[*robot]time.Duration{}, loads: map[*robot]*shelf{}, counted: map[*robot]int{},
	}
}

func (p *inspector) alarmedSince(i incident, since time.Duration) bool {
	key := incident{shelf: i.shelf}
	if i.shelf == "" {
		key.robot = i.robot
	}
	at, found := p.raised[key]
	return found && at >= since
}

func (p *inspector) step() {
	if found := (&Violation{}); errors.As(p.checkedTick(), &found) && found.Kind != Contact && found.Kind != WrongShelf {
		p.t.Fatal(found)
	} else if found.Kind == Contact {
		p.tell("%v", found)
	}
	p.clearAlarms()
	now := p.world.now
	for _, r := range p.world.robots {
		if r.load != p.loads[r] {
			p.loads[r], p.liftedAt[r] = r.load, now
		}
		i := incidentOf(r, now)
		if r.contacts > p.counted[r] {
			p.counted[r], p.open = r.contacts, append(p.open, openContact{incident: i, by: r, earlier: p.alarmedSince(i, p.liftedAt[r])})
		}
		if r.load != nil {
			if p.ticks++; p.alarmedSince(i, now-2*promptly) {
				p.covered++
			}
		}
	}
	for i := range p.open {
		if c := &p.open[i]; p.coordinator != nil && c.by.follower != nil && now >= c.by.faults.silentUntil {
			c.heard += p.world.tick()
		}
	}
	p.open = slices.DeleteFunc(p.open, p.judge)
}

func (p *inspector) clearAlarms() {
	if p.coordinator == nil {
		return
	}
	found := false
	for _, n := range p.coordinator.View().Alarms {
		if n.Kind == "contact_possible" {
			found, p.raised[incident{robot: n.Robot}], p.raised[incident{shelf: n.Shelf}] = true, p.world.now, p.world.now
		}
	}
	if found {
		p.command(p.coordinator.ClearInspections("", ""), "inspected")
	}
}

// judge reports whether a contact has its verdict.
func (p *inspector) judge(c openContact) bool {
	alarmed := p.alarmedSince(c.incident, c.at-promptly)
	switch {
	case alarmed && c.heard <= promptly:
		p.prompt++
	case alarmed || c.earlier && c.heard > promptly:
		p.loose++
		p.tell("no prompt alarm for %+v", c.incident)
	case p.world.now > c.at+longestUnheard:
		p.missed++
		p.t.Logf("no alarm for %+v", c.incident)
	default:
		return false
	}
	return true
}

// A poor base may touch things, and may stop for good. It raises many needless alarms too, so that one somewhere in
// a carry shows little. Every contact must have that much, and seven in eight must have one within seconds.
func TestPoorBasesMakeNoContactWithoutAnAlarm(t *testing.T) {
	var all verdicts
	var mutex sync.Mutex
	t.Cleanup(func() {
		contacts := all.prompt + all.loose + all.missed
		t.Logf("%d of %d contacts had an alarm within %v; by chance alone %d%% of those under a load would",
			all.prompt, contacts, promptly, 100*all.covered/max(all.ticks, 1))
		if contacts == 0 && *seedCount == 0 {
			t.Error("no poor base touched anything")
		}
		if all.loose > 1+contacts/8 {
			t.Error("too many contacts had no prompt alarm")
		}
	})
	forSeeds(t, 16, func(t *testing.T, seed uint64) {
		p := newInspector(newTrial(t, smallScenario(seed), flawedOptions(seed, Poor)))
		for len(p.open) > 0 || !p.jobsEnded() && p.world.now < p.world.calmAt+2*time.Minute {
			p.step()
		}
		if p.missed > 0 {
			t.Errorf("%d contacts had no alarm", p.missed)
		}
		mutex.Lock()
		defer mutex.Unlock()
		all = verdicts{all.prompt + p.prompt, all.loose + p.loose, all.missed + p.missed, all.ticks + p.ticks, all.covered + p.covered}
	})
}

// passingCarry has robot 0 under shelf a, on its way past shelf b.
func passingCarry(t *testing.T, speed float64) (*trial, *robot) {
	options := seededOptions(0, NoFaults)
	options.Config.Limits.Speed = speed
	x := newTrial(t, picture("......b........", "0a............A", "..............."), options)
	r := x.world.robots[0]
	x.until(func() bool { return r.load != nil && r.x > 1.2 })
	return x, r
}

// A shelf slips on a lift that has no camera, so no report shows the contact.
func TestTheCheckOfPoorBasesFindsAContactWithNoPromptAlarm(t *testing.T) {
	for earlierAlarm, want := range map[bool]verdicts{false: {missed: 1}, true: {loose: 1}} {
		x, r := passingCarry(t, 0.3)
		p := newInspector(x)
		if earlierAlarm {
			r.follower.Repeat("inspect: for no reason")
		}
		for r.x < 4.8 {
			p.step()
		}
		for r.loadY -= 0.15; r.x < 6; {
			p.step()
		}
		for r.loadY += 0.15; len(p.open) > 0; {
			p.step()
		}
		if got := (verdicts{prompt: p.prompt, loose: p.loose, missed: p.missed}); got != want {
			t.Errorf("with an earlier alarm %v: %+v", earlierAlarm, got)
		}
	}
}

func TestAContactWhileTheCoordinatorIsDownNamesTheShelfThatWasTouched(t *testing.T) {
	for _, speed := range []float64{1, 1.5, 2} {
		for _, at := range []float64{4.5, 5.1, 5.5} {
			x, r := passingCarry(t, speed)
			x.until(func() bool { return r.x > at })
			x.kill()
			x.downUntil = x.world.now + 30*time.Second
			x.until(func() bool { return r.x > 5.9 })
			x.world.shove(r, 0, 0.13)
			for end := x.downUntil + 10*time.Second; x.world.now < end; {
				_ = x.checkedTick()
			}
			if alarms := x.coordinator.View().Alarms; r.contacts == 0 || !slices.ContainsFunc(alarms, incident{shelf: "b"}.isNamedBy) {
				t.Errorf("at %v m/s, down from x = %v: %d contacts, and the alarms %+v", speed, at, r.contacts, alarms)
			}
		}
	}
}

func TestAContactSaysWhetherAnAlarmCame(t *testing.T) {
	for want, cause := range map[string]func(*trial, *robot){
		"came":     func(x *trial, r *robot) { x.world.shove(r, 0, 0.13) },
		"no alarm": func(_ *trial, r *robot) { r.loadY -= 0.15 },
	} {
		x, r := passingCarry(t, 1)
		x.until(func() bool { return r.x > 5.9 })
		if cause(x, r); x.finish() == nil || r.contacts == 0 {
			t.Fatal("nothing touched")
		}
		if got := x.awaitAlarm(); !strings.Contains(got, want) {
			t.Errorf("%q does not say %q", got, want)
		}
	}
	for seed := range uint64(16) {
		if result, err := Run(t.Context(), smallScenario(seed), flawedOptions(seed, Poor)); result.Collisions > 0 {
			if !strings.Contains(err.Error(), "alarm") {
				t.Error(err)
			}
			return
		}
	}
	t.Error("no poor base touched anything")
}

func TestEachFlawIsDrawnFromTheSeed(t *testing.T) {
	flawsOf := func(seed uint64, robot int) hardware {
		config := fleet.DefaultConfig()
		config.Seed = seed
		return NewFleetOn(Typical, picture("0.1"), config, NoFaults).robots[robot].hardware
	}
	first := flawsOf(1, 0).motors.Flaws
	if first != flawsOf(1, 0).motors.Flaws || first == flawsOf(2, 0).motors.Flaws || first == flawsOf(1, 1).motors.Flaws {
		t.Fatalf("the flaws %+v do not follow from the seed and the robot", first)
	}
}

func TestContactIsJudgedOnTrueOutlines(t *testing.T) {
	square := func(x, y, twist float64) *body {
		b := &body{x: x, y: y, half: 0.45, square: true, cos: 1}
		b.turn(twist)
		return b
	}
	for _, c := range []struct {
		x, y, twist float64
		touches     bool
	}{
		{0.91, 0, 0, false}, {0.89, 0.5, 0, true},
		{1, 0, 0.2, false}, {1, 0, 0.3, true},
		// A square around the twisted one would overlap here.
		{1, 1, math.Pi / 4, false},
		// One corner leads. Rows count downwards, so a twist to the left puts that corner high up.
		{0.95, 0.6, 0.2, true}, {0.95, -0.6, 0.2, false},
	} {
		a, b := square(0, 0, 0), square(c.x, c.y, c.twist)
		if a.touches(b) != c.touches || b.touches(a) != c.touches {
			t.Errorf("%+v", c)
		}
	}
}

// Nothing centres a shelf on a typical base's lift, so only its camera keeps the errors of a shift from adding up.
func TestAShelfCarriedToAndFroStaysOnItsCell(t *testing.T) {
	options := seededOptions(0, NoFaults)
	options.Base = Typical
	x := newTrial(t, picture("0...", ".a..", ".b..", "1..."), options)
	x.pass(2 * time.Second)
	for carry := range 100 {
		to := 2 - carry%2
		id, _, err := x.coordinator.Submit(fleet.JobRequest{Moves: []fleet.Move{{Shelf: "a", To: cell(to, 1)}, {Shelf: "b", To: cell(to, 2)}}})
		must(t, err)
		x.until(func() bool { job, _ := x.coordinator.Job(id); return job.State == fleet.JobDone })
		for i, s := range x.world.shelves {
			if off := math.Hypot(s.x-float64(to), s.y-float64(1+i)); off > 0.02+drive.DefaultHardware().Tolerance {
				t.Fatalf("after %d carries shelf %s is on %s", carry+1, s.name, s.where())
			}
		}
	}
}

// The metric is the simulated time that r2r-m takes, as the mean of seeds 1 to 5.
func BenchmarkSafeSettings(b *testing.B) {
	for _, c := range []struct {
		name     string
		base     Base
		watchdog time.Duration
	}{{"ideal", Ideal, 0}, {"ideal-with-defaults", Ideal, 500 * time.Millisecond}, {"typical", Typical, 500 * time.Millisecond}, {"typical-quick-watchdog", Typical, 100 * time.Millisecond}} {
		b.Run(c.name, func(b *testing.B) {
			var total time.Duration
			for seed := uint64(1); seed <= 5; seed++ {
				scenario, err := layout.Named("r2r-m", seed)
				must(b, err)
				options := Options{Config: fleet.DefaultConfig(), Base: c.base}
				options.Config.Seed = seed
				s, err := newSession(b.Context(), scenario, options)
				must(b, err)
				if c.watchdog > 0 {
					s.world.followerSettings.Latency, s.world.followerSettings.CmdTimeout = drive.DefaultHardware().Latency, c.watchdog
				}
				for _, r := range s.world.robots {
					r.hardware.motors.Watchdog = min(r.hardware.motors.Watchdog, c.watchdog)
					s.world.boot(r)
				}
				must(b, s.finish())
				total += s.world.now
			}
			b.ReportMetric(total.Seconds()/5, "simulated-s")
		})
	}
}
