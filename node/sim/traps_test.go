package sim

import (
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

// Chaos cannot tell a job that is rightly blocked from one that the fleet has blocked itself. Here nothing goes wrong.
func TestWhatAnOfflinePlanSolvesIsFinishedLive(t *testing.T) {
	forSeeds(t, 32, func(t *testing.T, seed uint64) {
		// Each site gets two sets of strategies, so that half of its runs dig.
		site := randomsite.Draw(seed / 2)
		if _, err := planner.Solve(t.Context(), site, planner.DefaultOptions()); err != nil {
			t.Skip(err)
		}
		options := seededOptions(seed, NoFaults)
		options.Config.Strategies = planner.AllStrategies - planner.Strategies(seed/2%8+seed%2*8)
		_, err := Run(t.Context(), site, options)
		must(t, err)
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
