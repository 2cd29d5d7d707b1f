package sim

import (
	"testing"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

var docks = warehouse.Markings{Areas: []warehouse.Area{area("docks", 5, 0, 5, 1)}}

func TestAYoungerJobKeepsNoCellFromAnOlderMoveToAnArea(t *testing.T) {
	x := markedTrial(t, NoFaults, docks, "0s.t..", "1.....")
	var ids []uint64
	for _, request := range []fleet.JobRequest{{Moves: move("s", 2, 0)}, {Trips: trips("docks", "s")}, {Moves: move("s", 5, 0)}, {Moves: move("s", 5, 1)}} {
		request.Queue = true
		ids = append(ids, x.order(request))
	}
	x.restart()
	x.finishJobs(ids...)
	x.wantOn("s", cell(5, 1))
}

func TestAMoveToAnAreaLeavesAnAwaitedCellIfItCanOrIsYounger(t *testing.T) {
	x := markedTrial(t, NoFaults, docks, "0s.t.@", "1u....")
	x.command(x.coordinator.SetService("1", fleet.OutOfService), "out")
	gate := x.order(fleet.JobRequest{Robot: "1", Moves: move("u", 2, 1)})
	older := x.order(fleet.JobRequest{After: gate, Moves: move("t", 5, 1)})
	younger := x.order(fleet.JobRequest{Queue: true, Trips: trips("docks", "s")})
	x.until(func() bool { return x.stateOf(younger) == fleet.JobBlocked })
	x.command(x.coordinator.Cancel(older), "cancel")
	x.finishJobs(younger)

	x = markedTrial(t, NoFaults, docks, "0...s.", "1t....")
	first := x.order(fleet.JobRequest{Trips: trips("docks", "s")})
	x.finishJobs(first, x.order(fleet.JobRequest{After: first, Moves: move("t", 5, 0)}))
	x.wantOn("s", cell(5, 1))
}

func TestACircleThroughAFullAreaIsRefused(t *testing.T) {
	for _, waitsFirst := range []bool{false, true} {
		x := markedTrial(t, NoFaults, docks, "0s...t", "1....u", "......")
		if waitsFirst {
			x.order(fleet.JobRequest{Moves: move("s", 2, 0)})
		}
		first := x.order(fleet.JobRequest{Queue: true, Trips: trips("docks", "s")})
		// Shelf u may still make room.
		second := x.order(fleet.JobRequest{After: first, Moves: move("t", 3, 2)})
		wantRefusal(t, x.refusal(fleet.JobRequest{After: second, Moves: move("u", 2, 2)}), fleet.Conflict, "which waits for this one")
		x.finishJobs(first, second, x.order(fleet.JobRequest{Queue: true, Moves: move("u", 2, 2)}))
	}
}

func TestACircleThroughTwoFullAreasIsRefused(t *testing.T) {
	x := markedTrial(t, NoFaults, warehouse.Markings{Areas: []warehouse.Area{area("x", 5, 0, 5, 0), area("y", 5, 1, 5, 1)}}, "0a...t", "1b...u", "......")
	toX, toY := x.order(fleet.JobRequest{Queue: true, Trips: trips("x", "a")}), x.order(fleet.JobRequest{Queue: true, Trips: trips("y", "b")})
	x.order(fleet.JobRequest{After: toY, Moves: move("t", 3, 2)})
	wantRefusal(t, x.refusal(fleet.JobRequest{After: toX, Moves: move("u", 2, 2)}), fleet.Conflict, "for job 1, which waits for this one")
}
