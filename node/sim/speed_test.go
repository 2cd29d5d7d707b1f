package sim

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/node/drive"
	"crest/planner/warehouse"
)

func slowArea(limit float64, x0, y0, x1, y1 int) warehouse.Area {
	return warehouse.Area{
		Name: fmt.Sprintf("slow %.2f", limit), SpeedLimit: limit, Rectangles: []warehouse.Rectangle{{Min: cell(x0, y0), Max: cell(x1, y1)}},
	}
}

// slowScenario is a small one with three limited areas, which may overlap. Each has a shelf on a corner.
func slowScenario(t *testing.T, seed uint64) *warehouse.Scenario {
	scenario, random := smallScenario(seed), rand.New(rand.NewPCG(seed, 78))
	var marks warehouse.Markings
	// A typical base's deadband grows with the pitch, and one that cannot keep to a limit stays out.
	slowest := 0.1 * max(scenario.Floor.Frame.Pitch, 1)
	for _, limit := range []float64{slowest * float64(1+random.IntN(2)), 0.4, 0.8} {
		at := scenario.Shelves[random.IntN(len(scenario.Shelves))].At
		marks.Areas = append(marks.Areas, slowArea(limit, max(at.X-random.IntN(3), 0), max(at.Y-random.IntN(3), 0), at.X, at.Y))
	}
	must(t, scenario.Floor.Mark(marks))
	return scenario
}

func TestSpeedLimitsHoldInAStorm(t *testing.T) {
	forSeeds(t, 6, func(t *testing.T, seed uint64) {
		for _, base := range []Base{Ideal, Typical} {
			x := newTrial(t, slowScenario(t, seed), flawedOptions(seed, base))
			must(t, x.finish())
			if wrong := x.noticesOf("robot_speeding"); len(wrong) > 0 {
				t.Errorf("on %s bases: %s", base, wrong[0].Message)
			}
		}
	})
}

// slowAisle has one carry through four limited cells.
func slowAisle(t *testing.T, base Base, limit float64) *trial {
	scenario, options := picture("0a...........A"), seededOptions(0, NoFaults)
	if options.Base = base; limit > 0 {
		must(t, scenario.Floor.Mark(warehouse.Markings{Areas: []warehouse.Area{slowArea(limit, 6, 0, 9, 0)}}))
	}
	return newTrial(t, scenario, options)
}

func TestARobotThatIgnoresALimitIsFoundOutAndNamedOnce(t *testing.T) {
	for _, base := range []Base{Ideal, Typical} {
		x := slowAisle(t, base, 0.5)
		x.send = func(robot string, sent drive.Trajectory) {
			sent.Waypoints = slices.Clone(sent.Waypoints)
			for i := range sent.Waypoints {
				sent.Waypoints[i].SpeedLimit = 0
			}
			x.world.Receive(robot, sent)
		}
		var found *Violation
		if err := x.finish(); !errors.As(err, &found) || found.Kind != Speeding || x.world.robots[0].x > 5.2 {
			t.Fatalf("on %s bases, with the shelf just over the area's edge: %v", base, err)
		}
		must(t, x.finish())
		if said := x.noticesOf("robot_speeding"); len(said) != 1 || x.world.floor.SpeedLimit(*said[0].Cell) == 0 {
			t.Errorf("on %s bases the notices are %+v", base, said)
		}
	}
}

// Five moves touch the area. The planner expects each to take as long as the limit makes it.
func TestALimitCostsLittleMoreThanItMustAndIsNoSlowness(t *testing.T) {
	for _, base := range []Base{Ideal, Typical} {
		free := slowAisle(t, base, 0)
		must(t, free.finish())
		for _, limit := range []float64{0.1, 0.25, 0.5, 0.8} {
			x := slowAisle(t, base, limit)
			must(t, x.finish())
			// Braking and speeding up at 1 m/s² each lose (1-limit)²/2 seconds.
			cost, least := x.world.now-free.world.now, seconds(5*(1/limit-1)+(1-limit)*(1-limit))
			t.Logf("%s bases at %v m/s: %.1f s in all, which is %.1f s more, against %.1f s in theory", base, limit, x.world.now.Seconds(), cost.Seconds(), least.Seconds())
			if cost > least+2*time.Second {
				t.Errorf("on %s bases a limit of %v m/s costs %v, and need cost only %v", base, limit, cost, least)
			}
			if len(x.notices) != len(free.notices) {
				t.Errorf("on %s bases a limit of %v m/s gives the notices %+v", base, limit, x.notices)
			}
		}
	}
}
