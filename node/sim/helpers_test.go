package sim

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/chassis"
	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

var (
	firstSeed = flag.Uint64("seed", 0, "first seed of the seeded tests")
	seedCount = flag.Uint64("seeds", 0, "how many seeds each seeded test runs; 0 is a quick share")
	verbose   = flag.Bool("story", false, "log every notice and command, with its time")
)

// forSeeds runs a test for each seed, and prints the command that replays a failure.
func forSeeds(t *testing.T, quick uint64, test func(t *testing.T, seed uint64)) {
	count, name := *seedCount, t.Name()
	if count == 0 {
		count = quick
	}
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			defer func() {
				if t.Failed() {
					t.Logf("replay: go test ./node/sim -run '^%s$' -seed %d -seeds 1 -story", name, seed)
				}
			}()
			test(t, seed)
		})
	}
}

// smallScenario is an open, walled or corridor floor of up to 11 cells a side, from sparse to half full.
func smallScenario(seed uint64) *warehouse.Scenario {
	random := rand.New(rand.NewPCG(seed, 77))
	for {
		floor := warehouse.NewFloor(5+random.IntN(7), 4+random.IntN(7))
		floor.Frame = warehouse.Frame{Pitch: 0.8 + 0.2*float64(random.IntN(4)), X: -3, Y: 2, Yaw: float64(random.IntN(3))}
		open := 0
		for y := range floor.Height() {
			for x := range floor.Width() {
				scattered, rack := random.IntN(6) == 0, y%2 == 1 && x%4 != 0 && x > 1
				if floor.SetWall(cell(x, y), seed%3 == 1 && scattered || seed%3 == 2 && rack); floor.IsOpen(cell(x, y)) {
					open++
				}
			}
		}
		shelves := 2 + int(float64(open)*0.45*random.Float64()*random.Float64())
		if scenario, err := layout.Fill(floor, 2+random.IntN(5), shelves, random.Uint64()); err == nil {
			return scenario
		}
	}
}

// seededOptions goes through every set of strategies.
func seededOptions(seed uint64, faults Faults) Options {
	config := fleet.DefaultConfig()
	config.Seed, config.Strategies = seed, planner.AllStrategies-planner.Strategies(seed%16)
	return Options{Config: config, Faults: faults}
}

// trial is a session under test. It keeps the notices, and checks that no clearance goes out unsaved.
type trial struct {
	*session
	t       *testing.T
	notices []fleet.Notice
	// meanwhile is what others do between any two ticks.
	meanwhile func()
}

func newTrial(t *testing.T, scenario *warehouse.Scenario, options Options) *trial {
	t.Helper()
	s, err := newSession(t.Context(), scenario, options)
	must(t, err)
	x := &trial{session: s, t: t, meanwhile: func() {}}
	s.notice = func(n fleet.Notice) {
		x.tell("%s: %s", n.Kind, n.Message)
		x.notices = append(x.notices, n)
	}
	saved := s.journal.(*memory)
	s.send = func(robot string, sent drive.Trajectory) {
		if s.journal == saved {
			record := saved.state.Robots[slices.IndexFunc(saved.state.Robots, func(r fleet.RobotRecord) bool { return r.Name == robot })]
			cleared := record.First + uint64(max(len(record.Clearance), 1)) - 1
			if slices.ContainsFunc(saved.state.Shelves, func(s fleet.ShelfRecord) bool { return s.Turn != nil && s.Name == record.Load }) {
				cleared++
			}
			if record.Epoch != sent.Epoch || cleared < sent.Cleared {
				t.Fatalf("robot %s was cleared to %d in epoch %d, but what is saved is %+v", robot, sent.Cleared, sent.Epoch, record)
			}
		}
		s.world.Receive(robot, sent)
	}
	x.tell("strategies %v, faults %s, robots %v\n%s", options.Config.Strategies, options.Faults, scenario.Robots, strings.Join(scenario.Floor.Rows(), "\n"))
	return x
}

func calmTrial(t *testing.T, rows ...string) *trial {
	t.Helper()
	return newTrial(t, picture(rows...), seededOptions(0, NoFaults))
}

func (x *trial) tell(format string, args ...any) {
	if *verbose {
		x.t.Logf("%7.1f %s", x.world.now.Seconds(), fmt.Sprintf(format, args...))
	}
}

func (x *trial) until(done func() bool) {
	x.t.Helper()
	must(x.t, x.runUntil(func() bool {
		x.meanwhile()
		return done()
	}))
}

func (x *trial) pass(d time.Duration) {
	x.t.Helper()
	for end := x.world.now + d; x.world.now < end; {
		x.meanwhile()
		must(x.t, x.checkedTick())
	}
}

// command gives the coordinator a command and saves its effect. It reports whether the command was accepted.
func (x *trial) command(err error, format string, args ...any) bool {
	x.t.Helper()
	x.tell("> %s: %v", fmt.Sprintf(format, args...), err)
	if refusal := (*fleet.Refusal)(nil); err != nil && (!errors.As(err, &refusal) || refusal.Reason == "") {
		x.t.Fatalf("%q is no refusal with a reason", err)
	}
	armed := x.killAt
	x.killAt = notKilled
	x.coordinator.Flush(x.ctx, x.clock)
	must(x.t, x.failure)
	x.killAt = armed
	return err == nil
}

func (x *trial) noticesOf(kind string) (found []fleet.Notice) {
	for _, n := range x.notices {
		if n.Kind == kind {
			found = append(found, n)
		}
	}
	return found
}

func (x *trial) allHome() bool {
	for i, r := range x.scenario.Robots {
		if x.world.robots[i].cell() != r.At {
			return false
		}
	}
	return true
}

func (r *robot) velocity() *chassis.Velocity { return &r.hardware.motors.Velocity }

func (r *robot) die()    { r.follower, r.faults.downUntil = nil, never }
func (r *robot) revive() { r.faults.downUntil = 0 }

// shove moves a robot by metres in the map frame, as a collision with something on the floor would.
func (f *Fleet) shove(r *robot, x, y float64) {
	r.pose.X, r.pose.Y, r.velocity().Linear = r.pose.X+x, r.pose.Y+y, 0
	f.place(r)
}
