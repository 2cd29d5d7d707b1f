package sim

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"crest/planner/warehouse"
)

func TestPutBacksOfAnUrgentDigWallInNoLowerJob(t *testing.T) {
	for _, priority := range []int32{100, 0} {
		for _, after := range []time.Duration{0, 100 * time.Second} {
			x := calmTrial(t, "0......@@@@@@@@", ".......ihgfecbd", ".u.....@@@@@@@@", ".......@@@@@@@@", "1......@@@@@@@@")
			dig := x.submit(priority, "d", cell(3, 4))
			x.pass(after)
			behind := x.submit(0, "u", cell(14, 1))
			if x.until(func() bool { return x.isDone(dig) }); x.world.shelvesByName["i"].restsOn(cell(7, 1)) {
				t.Errorf("priority %d, after %v: the dig waited for the shelves that the other job needs aside", priority, after)
			}
			if x.until(func() bool { return x.isDone(behind) }); x.world.lifts > 17 {
				t.Errorf("priority %d, after %v: %d lifts, want at most 17", priority, after, x.world.lifts)
			}
		}
	}
}

// roomWithADoor has shelves s0 to s7 in a room, and one in its only door.
func roomWithADoor(t *testing.T) *trial {
	scenario := &warehouse.Scenario{
		Floor:   warehouse.NewFloor(17, 9),
		Robots:  []warehouse.Robot{{Name: "a", At: cell(0, 4)}, {Name: "b", At: cell(0, 3)}},
		Shelves: []warehouse.Shelf{{Name: "door", At: cell(8, 4)}},
	}
	for y := range 9 {
		scenario.Floor.SetWall(cell(8, y), y != 4)
	}
	for i := range 8 {
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i), At: cell(9+i/2, i%2*8)})
	}
	return newTrial(t, scenario, seededOptions(0, NoFaults))
}

func TestAnUrgentJobLeavesTheDoorToTheJobsThatFollow(t *testing.T) {
	for _, gap := range []time.Duration{20 * time.Second, 25 * time.Second, 30 * time.Second} {
		x := roomWithADoor(t)
		urgent, took := x.submit(100, "s0", cell(0, 0)), time.Duration(0)
		sent := 1
		x.until(func() bool {
			if sent < 8 && x.world.now > time.Duration(sent)*gap {
				x.submit(0, fmt.Sprint("s", sent), cell(sent/2, sent%2*8))
				sent++
			}
			if !x.isDone(urgent) {
				took = x.world.now
			}
			return sent == 8 && x.jobsEnded()
		})
		if back := x.world.shelvesByName["door"].restsOn(cell(8, 4)); took > 90*time.Second || !back {
			t.Errorf("with a job every %v, the urgent one took %v, and at the end the door is back: %v", gap, took, back)
		}
	}
}

func TestAnUrgentJobWaitsForNoDigUnlessItWouldShutItIn(t *testing.T) {
	for y := range 5 {
		for column := range 7 {
			switch goal := cell(column, y); goal {
			case cell(0, 0), cell(0, 4), cell(1, 2), cell(3, 4), cell(6, 1):
				// These are taken, and the last is the dig's only way out.
			default:
				x := longDig(t)
				x.pass(5 * time.Second)
				urgent := x.submit(100, "u", goal)
				if x.until(func() bool { return x.isDone(urgent) }); x.world.now > 75*time.Second {
					t.Errorf("the job for %v was done at %v", goal, x.world.now)
				}
			}
		}
	}
}

func TestADigEndsWhileUrgentJobsKeepTakingItsParkingCells(t *testing.T) {
	forSeeds(t, 6, func(t *testing.T, seed uint64) {
		const alone = 15
		x, random := longDig(t), rand.New(rand.NewPCG(seed, 1))
		urgent := uint64(0)
		lifts := x.liftsUntil(func() bool {
			if urgent == 0 || x.isDone(urgent) {
				urgent = x.submit(1, "u", cell(4+random.IntN(3), []int{0, 2, 3}[random.IntN(3)]))
			}
			return x.isDone(1) || urgent > 100
		})
		if spent := x.world.lifts - lifts["u"]; !x.isDone(1) || spent > 2*alone {
			t.Errorf("after %d urgent jobs and %d other lifts, the dig is done: %v", urgent-1, spent, x.isDone(1))
		}
	})
}
