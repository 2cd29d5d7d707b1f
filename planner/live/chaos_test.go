package live

import (
	"context"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/planner"
	"crest/planner/warehouse"
)

var seeds = flag.Uint64("seeds", 40, "how many random sites each property is tried on")

// crowded is a small floor with pillars, up to four robots in its corners, and up to two cells in three under shelves.
func crowded(random *rand.Rand) *warehouse.Scenario {
	width, height := 7+random.IntN(5), 6+random.IntN(3)
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(width, height)}
	for _, home := range []warehouse.Cell{at(0, 0), at(width-1, height-1), at(0, height-1), at(width-1, 0)}[:1+random.IntN(4)] {
		scenario.Robots = append(scenario.Robots, warehouse.Robot{At: home})
	}
	share := 0.4 + 0.55*random.Float64()
	for y := 1; y < height-1; y++ {
		for x := 1; x < width-1; x++ {
			if x%2 == 0 && y%2 == 0 && x < width-2 && y < height-2 && random.IntN(2) == 0 {
				scenario.Floor.SetWall(at(x, y), true)
			} else if random.Float64() < share || len(scenario.Shelves) < 2 {
				scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{At: at(x, y)})
			}
		}
	}
	return scenario
}

// disturb makes one random change.
func (x *site) disturb(random *rand.Rand) {
	var spare []int
	for _, shelf := range random.Perm(len(x.demands)) {
		if x.demands[shelf].Job == 0 && x.rests[shelf] == x.demands[shelf].Goal {
			spare = append(spare, shelf)
		}
	}
	switch roll, priority := random.IntN(10), random.Int32N(3); {
	case roll < 4 && len(spare) > 0:
		x.submit(priority, moves{spare[0]: x.randomCell(random)})
	case roll < 6 && len(spare) > 1:
		ring, goals := spare[:2+random.IntN(len(spare)-1)], moves{}
		for i, shelf := range ring {
			goals[shelf] = x.demands[ring[(i+1)%len(ring)]].Goal
		}
		x.submit(priority, goals)
	case roll < 7:
		if shelf := random.IntN(len(x.demands)); x.demands[shelf].Job != 0 {
			demand := x.demands[shelf]
			demand.Goal = x.randomCell(random)
			x.demand(shelf, demand)
		}
	case roll < 8:
		x.closeOnly([]warehouse.Cell{x.randomCell(random)}[:random.IntN(2)]...)
	default:
		x.setDuty(random.IntN(len(x.duties)), []Duty{Working, Working, Resting, Immobile}[random.IntN(4)])
	}
}

func TestEveryJobEndsAfterRandomChanges(t *testing.T) {
	for seed := range *seeds {
		run := func() (time.Duration, int64) {
			random, config := rand.New(rand.NewPCG(seed, 2)), usual(seed)
			if seed%4 == 0 {
				config.Strategies &^= planner.Direct
			}
			x := newSite(t, crowded(random), config)
			x.solving = time.Duration(seed%3) * 2 * time.Second
			defer func() {
				if t.Failed() {
					t.Logf("seed %d", seed)
				}
			}()
			for range 30 {
				x.disturb(random)
				x.wait(time.Duration(random.IntN(20)) * time.Second)
			}
			x.hear()
			x.Rehearse().Run(context.Background())
			x.closeOnly()
			clear(x.duties)
			x.finishAll()
			x.until("all shelves", func() bool {
				return !x.HasWork() && slices.EqualFunc(x.rests, x.demands, func(c warehouse.Cell, d Demand) bool { return c == d.Goal })
			})
			return x.now, x.Effort()
		}
		if took, effort := run(); seed%8 == 1 {
			if again, more := run(); again != took || more != effort {
				t.Fatalf("seed %d gave two different runs", seed)
			}
		}
	}
}
