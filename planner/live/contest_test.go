package live

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"crest/planner"
	"crest/planner/warehouse"
)

var fills = flag.Uint64("fills", 1, "how many seeds each crowded floor is tried on")

// filled is a square floor with robots along its top. A share of the cells in a block is under shelves, which all get
// new cells in the block. Each row below the block has one more shelf, which is to cross the floor.
func filled(side, robots, block, percent int, pillars bool, random *rand.Rand) *warehouse.Scenario {
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(side, side)}
	for i := range robots {
		scenario.Robots = append(scenario.Robots, warehouse.Robot{At: at(2*i, 0)})
	}
	var cells []warehouse.Cell
	for y := 1; y <= block; y++ {
		for x := 1; x <= block; x++ {
			if pillars && x%3 == 2 && y%3 == 2 {
				scenario.Floor.SetWall(at(x, y), true)
			} else {
				cells = append(cells, at(x, y))
			}
		}
	}
	goals := random.Perm(len(cells))
	for i, start := range random.Perm(len(cells))[:len(cells)*percent/100] {
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{At: cells[start], To: &cells[goals[i]]})
	}
	for y := block + 2; y < side; y++ {
		goal := at(side-1, side-1-y+block+2)
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{At: at(1, y), To: &goal})
	}
	return scenario
}

func TestOnCrowdedFloorsTheDefaultIsNoSlowerThanThePaper(t *testing.T) {
	for _, c := range []struct {
		side, robots, block, percent int
		pillars                      bool
	}{{8, 3, 6, 60, false}, {8, 4, 6, 75, true}, {7, 2, 5, 95, false}, {8, 3, 6, 95, true}, {18, 6, 4, 100, false}} {
		for seed := range *fills {
			t.Run(fmt.Sprint(c, seed), func(t *testing.T) {
				t.Parallel()
				scenario := filled(c.side, c.robots, c.block, c.percent, c.pillars, rand.New(rand.NewPCG(seed, 3)))
				took := func(strategies planner.Strategies) time.Duration {
					x := newSite(t, scenario, Config{Strategies: strategies, Seed: seed})
					j := x.submit(0, movesOf(scenario))
					x.finish(j)
					return j.took()
				}
				if ours, paper := took(planner.AllStrategies), took(planner.AllStrategies&^planner.Direct); ours > paper*103/100 {
					t.Errorf("it took %v, and %v with the paper's strategies", ours, paper)
				}
			})
		}
	}
}

// packed has a full block of 25 shelves that change places, and has begun on that.
func packed(t *testing.T) (*site, *job) {
	scenario := filled(12, 4, 5, 100, false, rand.New(rand.NewPCG(1, 3)))
	x := newSite(t, scenario, usual(1))
	j := x.submit(0, movesOf(scenario))
	x.wait(20 * time.Second)
	return x, j
}

func TestAPackedBlockTakesUnderTwoLiftsAShelf(t *testing.T) {
	x, j := packed(t)
	if x.finish(j); x.solves != 1 || x.lifts >= 2*len(j.shelves) {
		t.Errorf("%d shelves took %d plans and %d lifts", len(j.shelves), x.solves, x.lifts)
	}
}

func TestAPlanOfCarriesOutlivesRobotsThatAreCalledAway(t *testing.T) {
	x, j := packed(t)
	for robot := range x.duties {
		x.setDuty(robot, Resting)
		x.wait(7 * time.Second)
		x.setDuty(robot, Working)
		x.wait(7 * time.Second)
	}
	if x.finish(j); x.solves > 2 {
		t.Errorf("it took %d plans", x.solves)
	}
}

func TestOpenWorkNeedsNoContest(t *testing.T) {
	scenario := named(t, "r2r-s", 1)
	x := newSite(t, scenario, usual(1))
	if x.finish(x.submit(0, movesOf(scenario))); x.solves > 0 {
		t.Errorf("it took %d plans", x.solves)
	}
}
