package sim

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/randomsite"
	"crest/planner"
	"crest/planner/warehouse"
)

// The lane leads into [3, 2], and the only way out of that is the home of robot 1.
var trapLane = warehouse.Markings{Lanes: []warehouse.Lane{{From: cell(3, 1), To: cell(3, 2)}}}

func TestADigPutsNoShelfWhereItCouldNotComeBack(t *testing.T) {
	for strategies := range uint64(16) {
		site := picture("0..@@@@", "....b.t", "..1.@@@")
		must(t, site.Floor.Mark(trapLane))
		x := newTrial(t, site, seededOptions(strategies, NoFaults))
		x.finishJobs(x.order(fleet.JobRequest{Moves: move("t", 1, 0)}))
		x.wantOn("b", cell(4, 1))
	}
}

func TestABlockedShelfStepsAsideToWhereItCanGoOn(t *testing.T) {
	x := markedTrial(t, NoFaults, trapLane, "0.d@@@@", "a.cb...", "..1.@@@")
	must(t, x.coordinator.Close([]warehouse.Cell{cell(4, 1)}))
	blocked := x.order(fleet.JobRequest{Moves: move("b", 6, 1)})
	x.finishJobs(x.order(fleet.JobRequest{Moves: move("a", 3, 1)}))
	must(t, x.coordinator.Reopen([]warehouse.Cell{cell(4, 1)}))
	x.finishJobs(blocked)
}

func TestTheReasonNamesHomesThatShutAShelfIn(t *testing.T) {
	x := markedTrial(t, NoFaults, trapLane, "0..@@@@", "....b..", "..1.@@@")
	id := x.order(fleet.JobRequest{Moves: move("b", 1, 0)})
	x.command(x.coordinator.CorrectShelf("b", cell(3, 2)), "correct")
	x.until(func() bool { return x.stateOf(id) == fleet.JobBlocked })
	if job, _ := x.coordinator.Job(id); !strings.Contains(job.Blocked[0].Reason, "a robot's home") {
		t.Errorf("the job is %+v", job)
	}
}

// siteWithTraps is a crowded floor on which lanes lead into a cell beside each home, and only that home leads out.
func siteWithTraps(t *testing.T, seed uint64) *warehouse.Scenario {
	random := rand.New(rand.NewPCG(seed, 5))
	floor, marks := warehouse.NewFloor(6+random.IntN(3), 4+random.IntN(2)), warehouse.Markings{}
	site, bottom := &warehouse.Scenario{Floor: floor}, floor.Height()-1
	for i, x := range []int{0, 3} {
		home, trap := cell(x, bottom), cell(x+1, bottom)
		site.Robots = append(site.Robots, warehouse.Robot{Name: fmt.Sprint(i), At: home, Home: &home})
		marks.Lanes = append(marks.Lanes, warehouse.Lane{From: cell(x+1, bottom-1), To: trap}, warehouse.Lane{From: cell(x+2, bottom), To: trap})
	}
	must(t, floor.Mark(marks))
	cells := random.Perm(floor.Width() * bottom)
	at := func(i int) warehouse.Cell { return cell(cells[i]%floor.Width(), cells[i]/floor.Width()) }
	for i := range len(cells) * 2 / 3 {
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i), At: at(i)})
	}
	for i := range 2 {
		goal := at(len(cells) - 1 - i)
		site.Shelves[i].To = &goal
	}
	must(t, planner.Check(site))
	return site
}

// Chaos cannot tell a job that is rightly blocked from one that the fleet has blocked itself. Here nothing goes wrong.
func TestWhatAnOfflinePlanSolvesIsFinishedLive(t *testing.T) {
	forSeeds(t, 16, func(t *testing.T, seed uint64) {
		for _, site := range []*warehouse.Scenario{randomsite.Draw(seed), siteWithTraps(t, seed)} {
			if _, err := planner.Solve(t.Context(), site, planner.DefaultOptions()); err != nil {
				t.Log(err)
				continue
			}
			_, err := Run(t.Context(), site, seededOptions(seed, NoFaults))
			must(t, err)
		}
	})
}

func TestNoHoldMayCutOffAQueuedJobOrAMoveToAnArea(t *testing.T) {
	for _, request := range []fleet.JobRequest{{Queue: true, Moves: move("s", 7, 1)}, {Trips: trips("bay", "t")}} {
		x := markedTrial(t, NoFaults, warehouse.Markings{Areas: []warehouse.Area{area("bay", 6, 1, 7, 1)}}, "0.s..@@@", "........", "1..t.@@@")
		x.order(fleet.JobRequest{Moves: move("s", 3, 0)})
		id, door := x.order(request), cell(5, 1)
		wantRefusal(t, x.coordinator.SetHome("1", &door), fleet.Conflict, "no way to where job 2 is to take it")
		wantRefusal(t, x.coordinator.SendRobot("1", door), fleet.Conflict, "no way to where job 2 is to take it")
		x.command(x.coordinator.Cancel(id), "cancel")
		must(t, x.coordinator.SetHome("1", &door))
	}
}

func TestARobotGetsNoJobOrStopInAnotherHall(t *testing.T) {
	x := calmTrial(t, "0a.@1..", "...@...")
	wantRefusal(t, x.refusal(fleet.JobRequest{Robot: "1", Moves: move("a", 1, 1)}), fleet.Invalid, `robot "1" has no way to shelf "a" on [1, 0]`)
	wantRefusal(t, x.coordinator.SendRobot("0", cell(6, 0)), fleet.Invalid, `robot "0" has no way to [6, 0]`)
	x.finishJobs(x.order(fleet.JobRequest{Robot: "0", Moves: move("a", 1, 1)}))
}
