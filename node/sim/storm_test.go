package sim

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"crest/node/drive"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

var medium = flag.Bool("medium", false, "run the storms on the medium layouts, and those of 300 robots")

func weather(t *testing.T, scenario *warehouse.Scenario, options Options) {
	x := newTrial(t, scenario, options)
	must(t, x.finish())
	x.until(x.allHome)
}

func TestStormOnSmallFloors(t *testing.T) {
	forSeeds(t, 48, func(t *testing.T, seed uint64) {
		options := seededOptions(seed, Storm)
		options.Config.FixedOrder = seed%11 == 10
		weather(t, smallScenario(seed), options)
	})
}

func TestStormOnMediumLayouts(t *testing.T) {
	if !*medium {
		t.Skip("takes minutes; run it with -medium")
	}
	forSeeds(t, 20, func(t *testing.T, seed uint64) {
		scenario, err := layout.Named([]string{"r2r-m", "s2w-m", "dne-m"}[seed%3], seed)
		must(t, err)
		options := seededOptions(0, Storm)
		options.Config.Seed = seed
		weather(t, scenario, options)
	})
}

// walledScenario has pillars, and long walls with doors that divide the floor into halls.
func walledScenario(t *testing.T, side, robots, shelves int, seed uint64) *warehouse.Scenario {
	floor, random := warehouse.NewFloor(side, side), rand.New(rand.NewPCG(seed, 78))
	for y := range side {
		for x := range side {
			wall, pillar := x%15 == 10 && y%7 > 1, x%5 == 3 && y%5 == 3
			floor.SetWall(cell(x, y), wall || pillar || random.IntN(40) == 0)
		}
	}
	scenario, err := layout.Fill(floor, robots, shelves, seed)
	must(t, err)
	return scenario
}

func TestStormOnWalledFloors(t *testing.T) {
	forSeeds(t, 2, func(t *testing.T, seed uint64) {
		weather(t, walledScenario(t, 30+int(seed%11), 12+int(seed%20), 40+int(seed%50), seed), seededOptions(seed, Storm))
	})
}

func TestStormOnALargeFleet(t *testing.T) {
	if !*medium {
		t.Skip("takes minutes; run it with -medium")
	}
	forSeeds(t, 4, func(t *testing.T, seed uint64) {
		options := seededOptions(0, Storm)
		options.Config.Seed = seed
		weather(t, walledScenario(t, 90, 300+int(seed%5)*20, 600, seed), options)
	})
}

// Each planted bug is in what reaches the robots, and none is seen by the coordinator's own invariants.
func TestTheChecksCatchPlantedBugs(t *testing.T) {
	for want, plant := range map[ViolationKind]func(*drive.Trajectory){
		// Space is released by schedule and not by position.
		Contact: func(t *drive.Trajectory) {
			for at := int(t.Cleared - t.First); at+1 < len(t.Waypoints) && t.Waypoints[at].Action == drive.Move && t.Waypoints[at+1].Action == drive.Move; at++ {
				t.Cleared++
			}
		},
		Blocked: func(t *drive.Trajectory) { t.Hold = t.Hold || t.First > 3 },
		WrongShelf: func(t *drive.Trajectory) {
			t.Waypoints[t.Cleared-t.First].Shelf = "another"
		},
	} {
		caught := false
		for seed := uint64(0); seed < 20 && !caught; seed++ {
			s, err := newSession(t.Context(), smallScenario(seed), seededOptions(seed, Storm))
			must(t, err)
			s.send = func(robot string, t drive.Trajectory) {
				plant(&t)
				s.world.Receive(robot, t)
			}
			found := &Violation{}
			caught = errors.As(s.finish(), &found) && found.Kind == want
		}
		if !caught {
			t.Errorf("20 storms showed no %s", want)
		}
	}
}

func TestAFleetThatStandsWithWorkLeftIsADeadlock(t *testing.T) {
	x := calmTrial(t, "0a.A", "....")
	x.coordinator.Pause()
	if found := (&Violation{}); !errors.As(x.finish(), &found) || found.Kind != Deadlock {
		t.Fatalf("got %v", found)
	}
}

func TestAShelfThatIsNotWhereTheCoordinatorThinksIsALostJob(t *testing.T) {
	x := calmTrial(t, "0a.A", "..b.", "....")
	x.world.MoveShelf("b", cell(0, 2))
	if found := (&Violation{}); !errors.As(x.finish(), &found) || found.Kind != LostJob {
		t.Fatalf("got %v", found)
	}
}

func TestOneSeedGivesOneTrace(t *testing.T) {
	record := func(seed uint64) []byte {
		var out bytes.Buffer
		options := seededOptions(0, Storm)
		options.Config.Seed, options.Trace = seed, &out
		result, err := Run(t.Context(), smallScenario(3), options)
		if must(t, err); result.Delivered != result.Moves || result.Lifts < result.Moves || result.Rounds == 0 {
			t.Fatalf("%+v", result)
		}
		return out.Bytes()
	}
	trace := record(1)
	if !bytes.Equal(trace, record(1)) || bytes.Equal(trace, record(2)) {
		t.Fatal("the trace does not follow from the seed")
	}
	last := map[string]traceRobot{}
	for text := range bytes.Lines(trace) {
		var line traceLine
		must(t, json.Unmarshal(text, &line))
		for _, r := range line.Robots {
			if before, known := last[r.Name]; known != (line.T > 0) || known && math.Hypot(r.X-before.X, r.Y-before.Y) > 0.3 {
				t.Fatalf("%+v follows %+v", r, before)
			}
			last[r.Name] = r
		}
	}
}

func TestRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if result, err := Run(ctx, smallScenario(0), seededOptions(0, NoFaults)); !errors.Is(err, context.Canceled) || result.Seconds > 1 {
		t.Fatalf("%+v, %v", result, err)
	}
}

func BenchmarkStorm(b *testing.B) {
	for seed := uint64(0); b.Loop(); seed++ {
		_, err := Run(b.Context(), smallScenario(seed), seededOptions(seed, Storm))
		must(b, err)
	}
}

// One operation is a tick: a tenth of a simulated second. So -benchtime 6000x is the job's first ten minutes.
func BenchmarkLargeFleets(b *testing.B) {
	for _, name := range []string{"r2r-xl", "r2r-xxl"} {
		b.Run(name, func(b *testing.B) {
			scenario, err := layout.Pillared(name, 8, 1)
			must(b, err)
			s, err := newSession(b.Context(), scenario, seededOptions(0, NoFaults))
			must(b, err)
			for b.Loop() {
				must(b, s.checkedTick())
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/max(s.world.driven, 1), "µs/cell")
			b.ReportMetric(s.meter.waited.Seconds()/float64(len(scenario.Robots)), "s-waited/robot")
		})
	}
}
