package sim

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"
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

// incident is a contact that no alarm names yet. shelf is empty if the robot had no load.
type incident struct {
	robot, shelf string
	at           time.Duration
}

// A poor base may touch things, and may stop for good. A person clears a shelf's alarm whenever it is
// lifted, so that one for an earlier carry does not count.
func TestPoorBasesMakeNoContactWithoutAnAlarm(t *testing.T) {
	// A robot or the coordinator may be down or silent for this long, in spells that overlap.
	const unheard = 90 * time.Second
	var contacts atomic.Int64
	t.Cleanup(func() {
		if t.Logf("%d contacts", contacts.Load()); contacts.Load() == 0 && *seedCount == 0 {
			t.Error("no poor base touched anything")
		}
	})
	forSeeds(t, 16, func(t *testing.T, seed uint64) {
		x := newTrial(t, smallScenario(seed), flawedOptions(seed, Poor))
		var open []incident
		counted, loads := map[*robot]int{}, map[*robot]*shelf{}
		for len(open) > 0 || !x.jobsEnded() && x.world.now < x.world.calmAt+2*time.Minute {
			if found := (&Violation{}); errors.As(x.checkedTick(), &found) && found.Kind != Contact && found.Kind != WrongShelf {
				t.Fatal(found)
			} else if found.Kind == Contact {
				x.tell("%v", found)
			}
			for _, r := range x.world.robots {
				if r.contacts > counted[r] {
					contacts.Add(1)
					open = append(open, incidentOf(r, x.world.now))
				}
				if r.load != nil && loads[r] == nil && len(open) == 0 {
					x.inspect(r)
				}
				counted[r], loads[r] = r.contacts, r.load
			}
			if open = slices.DeleteFunc(open, x.isAlarmed); len(open) > 0 && x.world.now > open[0].at+unheard {
				t.Fatalf("no alarm for %+v", open[0])
			}
		}
	})
}

func incidentOf(r *robot, now time.Duration) incident {
	if r.load == nil {
		return incident{robot: r.name, at: now}
	}
	return incident{r.name, r.load.name, now}
}

func (x *trial) isAlarmed(i incident) bool {
	return x.coordinator != nil && slices.ContainsFunc(x.coordinator.View().Alarms, func(n fleet.Notice) bool {
		return n.Kind == "contact_possible" && (i.shelf == "" && n.Robot == i.robot || i.shelf != "" && n.Shelf == i.shelf)
	})
}

func (x *trial) inspect(r *robot) {
	if x.coordinator != nil {
		x.command(x.coordinator.ClearInspections("", r.load.name), "clear %s", r.load.name)
	}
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
