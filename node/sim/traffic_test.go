package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

const roomWidth, roomHeight = 14, 11

// twoRooms has a wall so thick between two store rooms, with a corridor in each of some rows. Every shelf is to go to
// the other room, and the robots park under the rows of shelves.
func twoRooms(t *testing.T, seed uint64, robots, wall int, corridors ...int) *warehouse.Scenario {
	t.Helper()
	width, random := 2*roomWidth+wall, rand.New(rand.NewPCG(seed, 0))
	site, storage := &warehouse.Scenario{Floor: warehouse.NewFloor(width, roomHeight)}, warehouse.Area{Name: "storage", Parking: true}
	var places []warehouse.Cell
	for y := range roomHeight {
		for x := range wall {
			site.Floor.SetWall(cell(roomWidth+x, y), !slices.Contains(corridors, y))
		}
		for x := 1; x < roomWidth-3 && y%2 == 1; x++ {
			places = append(places, cell(x, y))
			for _, c := range []warehouse.Cell{cell(x, y), cell(width-1-x, y)} {
				storage.Rectangles = append(storage.Rectangles, warehouse.Rectangle{Min: c, Max: c})
			}
		}
	}
	must(t, site.Floor.Mark(warehouse.Markings{Areas: []warehouse.Area{storage}}))
	random.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
	// Even numbers are in the west room, and odd ones in the east.
	place := func(i int) warehouse.Cell {
		at := places[i/2]
		return cell(at.X+i%2*(width-1-2*at.X), at.Y)
	}
	for i := range len(places) {
		to := place((len(places) + i) ^ 1)
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i), At: place(i), To: &to})
	}
	for i := range robots {
		site.Robots = append(site.Robots, warehouse.Robot{Name: fmt.Sprint("r", i), At: place(i)})
	}
	return site
}

func (x *trial) loadedRobots() (count int) {
	for _, r := range x.world.robots {
		if r.load != nil {
			count++
		}
	}
	return count
}

func (x *trial) delivered(shelves int) func() bool {
	return func() bool { return x.world.lifts-x.loadedRobots() >= shelves }
}

// passages counts, from now on, the robots that cross the middle of the floor in each row: eastwards, and westwards.
func (x *trial) passages() map[int][2]int {
	counts, isEast := map[int][2]int{}, map[*robot]bool{}
	x.meanwhile = func() {
		for _, r := range x.world.robots {
			at := r.cell()
			east := at.X > x.scenario.Floor.Width()/2
			if was, seen := isEast[r]; seen && was != east {
				count := counts[at.Y]
				count[map[bool]int{false: 1}[east]]++
				counts[at.Y] = count
			}
			isEast[r] = east
		}
	}
	return counts
}

// Each corridor is the nearer for half of the shelves, so with no tolls both would be used both ways alike.
func TestBusyCorridorsTakeOppositeDirectionsThatAreNoRule(t *testing.T) {
	t.Parallel()
	const north, south, wall = 0, roomHeight - 1, 12
	var x *trial
	with, against := 0, 0
	for seed := range uint64(3) {
		x = newTrial(t, twoRooms(t, seed, 20, wall, north, south), seededOptions(16*seed, NoFaults))
		x.until(x.delivered(10))
		counts := x.passages()
		x.until(x.delivered(35))
		clockwise, other := counts[north][0]+counts[south][1], counts[north][1]+counts[south][0]
		with, against = with+max(clockwise, other), against+min(clockwise, other)
	}
	if with < 5*against/2 {
		t.Errorf("%d robots went round one way, and %d the other", with, against)
	}
	x.command(x.coordinator.Close([]warehouse.Cell{cell(roomWidth+wall/2, north)}), "close a corridor")
	x.until(x.jobsEnded)
}

func TestALoneRobotTakesTheNearerCorridorBothWaysAfterARush(t *testing.T) {
	t.Parallel()
	const north, south, wall = 0, roomHeight - 1, 12
	site := twoRooms(t, 0, 20, wall, north, south)
	site.Shelves = append(site.Shelves[:40], warehouse.Shelf{Name: "lone", At: cell(0, 0)})
	x := newTrial(t, site, seededOptions(0, NoFaults))
	x.until(x.jobsEnded)
	counts := x.passages()
	for _, to := range []warehouse.Cell{cell(site.Floor.Width()-1, 0), cell(0, 0)} {
		x.finishJobs(x.order(fleet.JobRequest{Moves: []fleet.Move{{Shelf: "lone", To: to}}}))
	}
	if counts[north] != [2]int{1, 1} || counts[south] != [2]int{} {
		t.Errorf("eastwards and westwards, the corridors had %v", counts)
	}
}

// atDoor has closed cells part the two rooms, but for one door.
func atDoor(t *testing.T, seed uint64, robots int, more ...warehouse.Shelf) (x *trial, closed []warehouse.Cell) {
	site := twoRooms(t, seed, robots, 0)
	site.Shelves = append(site.Shelves, more...)
	x = newTrial(t, site, seededOptions(16*seed, NoFaults))
	for y := range roomHeight {
		if y != roomHeight/2 {
			closed = append(closed, cell(roomWidth-1, y), cell(roomWidth, y))
		}
	}
	x.command(x.coordinator.Close(closed), "close all but a door")
	return x, closed
}

// mostLoaded is the most robots that carry a shelf at once, until something is so.
func (x *trial) mostLoaded(done func() bool) (most int) {
	x.until(func() bool {
		most = max(most, x.loadedRobots())
		return done()
	})
	return most
}

func TestRobotsPastTheBestNumberStayParkedAndCostNothing(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		few, _ := atDoor(t, seed, 14)
		few.until(few.jobsEnded)
		many, _ := atDoor(t, seed, 50)
		most := many.mostLoaded(many.jobsEnded)
		if most > 42 || many.world.now > few.world.now*11/10 {
			t.Errorf("14 robots took %v, and 50 took %v with up to %d at work", few.world.now, many.world.now, most)
		}
	})
}

func TestParkedRobotsSetOutOnceTheJamIsGone(t *testing.T) {
	t.Parallel()
	x, closed := atDoor(t, 0, 50)
	x.pass(30 * time.Second)
	parked := len(x.world.robots) - x.world.lifts
	x.command(x.coordinator.Reopen(closed), "reopen")
	x.pass(45 * time.Second)
	left := len(x.world.robots) - x.world.lifts
	if parked < 8 || left > parked/4 {
		t.Errorf("%d robots were parked behind the door, and %d still are with the wall open", parked, left)
	}
	x.until(x.jobsEnded)
}

func TestAFreeRobotWaitsUnderTheShelfThatAFullStationWantsNext(t *testing.T) {
	storage := area("storage", 1, 0, 8, 0)
	storage.Parking = true
	site := picture("..a.b...c.", "..........", "..........")
	must(t, site.Floor.Mark(warehouse.Markings{
		Areas:    []warehouse.Area{storage},
		Stations: []warehouse.Station{{Name: "W", At: cell(0, 2), Queue: []warehouse.Cell{cell(1, 2)}}},
	}))
	site.Robots = []warehouse.Robot{{Name: "r0", At: cell(2, 0)}, {Name: "r1", At: cell(4, 0)}, {Name: "r2", At: cell(5, 0)}}
	x := newTrial(t, site, seededOptions(0, NoFaults))
	ids := []uint64{x.ask("a", "W"), x.ask("b", "W"), x.ask("c", "W")}
	x.pass(40 * time.Second)
	if spare := x.world.robots[2]; spare.cell() != cell(8, 0) || spare.load != nil {
		t.Errorf("the spare robot is on %v", spare.cell())
	}
	x.releaseAtOnce()
	x.finishJobs(ids...)
}

func TestAnUrgentMoveDoesNotWaitForAJamElsewhere(t *testing.T) {
	t.Parallel()
	var slowest time.Duration
	for seed := range uint64(3) {
		x, _ := atDoor(t, seed, 50, warehouse.Shelf{Name: "urgent", At: cell(0, 0)})
		x.pass(20 * time.Second)
		began := x.world.now
		x.finishJobs(x.order(fleet.JobRequest{Priority: 1, Moves: move("urgent", 0, 2)}))
		slowest = max(slowest, x.world.now-began)
	}
	if slowest > 45*time.Second {
		t.Errorf("a move of two cells, far from the door, took %v", slowest)
	}
}
