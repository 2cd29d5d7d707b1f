package sim

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// hallTrial has the stations W and E in its bottom corners. Each is entered from the middle, and left upwards.
func hallTrial(t *testing.T, rows ...string) *trial {
	t.Helper()
	y := len(rows) + 1
	return markedTrial(t, NoFaults, warehouse.Markings{
		Areas: []warehouse.Area{area("storage", 1, 0, 8, len(rows)-1)},
		Stations: []warehouse.Station{
			{Name: "W", At: cell(0, y), Queue: []warehouse.Cell{cell(1, y)}},
			{Name: "E", At: cell(9, y), Queue: []warehouse.Cell{cell(8, y)}},
		},
	}, append(rows, "..........", "..........")...)
}

func (x *trial) ask(shelf string, stations ...string) uint64 {
	x.t.Helper()
	trip := fleet.Trip{Shelf: shelf}
	for _, name := range stations {
		trip.Via = append(trip.Via, fleet.Visit{Station: name})
	}
	return x.order(fleet.JobRequest{Trips: []fleet.Trip{trip}})
}

func (x *trial) station(name string) fleet.StationView {
	all := x.coordinator.Stations()
	return all[slices.IndexFunc(all, func(st fleet.StationView) bool { return st.Name == name })]
}

func (x *trial) awaitShelf(station string) fleet.Release {
	x.t.Helper()
	x.until(func() bool { return x.station(station).Shelf != "" })
	return fleet.Release{Job: x.station(station).Job, Shelf: x.station(station).Shelf}
}

func (x *trial) letGo(station string, release fleet.Release) (repeated bool) {
	x.t.Helper()
	repeated, err := x.coordinator.Release(station, release)
	must(x.t, err)
	x.command(nil, "release %+v", release)
	return repeated
}

// releaseAtOnce has every shelf released as soon as it is presented.
func (x *trial) releaseAtOnce() {
	x.meanwhile = func() {
		if x.coordinator == nil {
			return
		}
		for _, st := range x.coordinator.Stations() {
			if st.Shelf != "" {
				x.letGo(st.Name, fleet.Release{Job: st.Job, Shelf: st.Shelf})
			}
		}
	}
}

func TestOnlyItsReleaseMovesAPresentedShelf(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	first := x.ask("a", "W")
	release := x.awaitShelf("W")
	guest, other := x.ask("a", "E"), x.ask("b", "W")
	x.meanwhile = func() {
		if s := x.world.shelvesByName["a"]; s.carrier == nil || s.cell() != cell(0, 2) {
			t.Fatalf("at %v the shelf is on %s", x.world.now, s.where())
		}
	}
	for _, upset := range []func() error{
		func() error { return errors.Join(x.coordinator.Cancel(guest), x.coordinator.Cancel(other)) },
		func() error { return x.coordinator.SetService(x.station("W").Robot, fleet.OutOfService) },
		func() error { return x.coordinator.CloseStation("W", "E") },
		func() error { return x.coordinator.Close([]warehouse.Cell{cell(0, 2)}) },
		func() error { x.restart(); return nil },
	} {
		must(t, upset())
		x.command(nil, "upset")
		x.pass(20 * time.Second)
	}
	if seen, _ := x.coordinator.Robot(x.station("W").Robot); seen.State != fleet.RobotPresenting {
		t.Fatalf("its robot is %+v", seen)
	}
	x.releaseAtOnce()
	x.letGo("W", release)
	x.finishJobs(first)
	x.wantOn("a", cell(2, 0))
}

func TestALateReleaseSendsNoOtherVisitAway(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	ids := []uint64{x.ask("a", "W", "E", "W"), x.ask("b", "W")}
	early := fleet.Release{Job: ids[0], Shelf: "a", Visit: 1}
	_, err := x.coordinator.Release("W", early)
	wantRefusal(t, err, fleet.Conflict, "does not present")
	x.awaitShelf("W")
	x.letGo("W", early)
	for _, station := range []string{"W", "E", "W"} {
		next := x.awaitShelf(station)
		if x.restart(); !x.letGo("W", early) || x.station(station).Shelf != next.Shelf {
			t.Fatalf("after the repeat, the station is %+v", x.station(station))
		}
		x.letGo(station, next)
	}
	x.finishJobs(ids...)
}

func TestJobsForOneShelfShareOneTrip(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	ids := []uint64{x.ask("a", "W")}
	x.until(func() bool { return x.world.lifts > 0 })
	ids = append(ids, x.ask("a", "E"), x.ask("a", "W"))
	x.releaseAtOnce()
	x.finishJobs(ids...)
	var order []uint64
	for _, n := range x.noticesOf("shelf_arrived") {
		order = append(order, n.Job)
	}
	if x.world.lifts != 1 || !slices.Equal(order, []uint64{ids[0], ids[2], ids[1]}) {
		t.Errorf("%d lifts served the jobs %v", x.world.lifts, order)
	}
}

func TestTheVisitsOfAClosedStationWaitOrGoToAnother(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	x.releaseAtOnce()
	id := x.ask("a", "W")
	x.until(func() bool { return x.world.lifts > 0 })
	x.command(x.coordinator.CloseStation("W", ""), "close")
	x.pass(time.Minute)
	if job, _ := x.coordinator.Job(id); job.State != fleet.JobBlocked || !strings.Contains(job.Blocked[0].Reason, "W is closed") {
		t.Fatalf("the job is %+v", job)
	}
	x.wantOn("a", cell(2, 0))
	x.command(x.coordinator.CloseStation("W", "E"), "divert")
	x.restart()
	if x.finishJobs(id); x.station("E").Visits != 1 {
		t.Errorf("the other station is %+v", x.station("E"))
	}
}

func TestAFullQueueHoldsUpNoOtherWork(t *testing.T) {
	x := hallTrial(t, "0abcde.f.1", "2........3")
	var ids []uint64
	for _, shelf := range []string{"a", "b", "c", "d"} {
		ids = append(ids, x.ask(shelf, "W"))
	}
	x.until(func() bool { return len(x.station("W").Queue) == 1 && x.station("W").Shelf != "" })
	elsewhere := []uint64{x.ask("e", "E"), x.order(fleet.JobRequest{Moves: move("f", 1, 2)})}
	x.letGo("E", x.awaitShelf("E"))
	if x.finishJobs(elsewhere...); x.world.lifts != 4 {
		t.Errorf("two shelves in the queue and two others took %d lifts", x.world.lifts)
	}
	x.releaseAtOnce()
	x.finishJobs(ids...)
}

// Every robot is in the station, so none is free to move the shelf that stands on its only exit.
func TestAStationIsLeftPastAShelfOnItsExit(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	ids := []uint64{x.ask("a", "W"), x.ask("b", "W")}
	x.until(func() bool { return len(x.station("W").Queue) == 1 && x.station("W").Shelf != "" })
	must(t, x.coordinator.AddShelf("plug", cell(0, 1)))
	x.world.AddShelf("plug", cell(0, 1))
	x.releaseAtOnce()
	x.finishJobs(ids...)
	x.wantOn("a", cell(2, 0))
	if x.wantOn("b", cell(5, 0)); len(x.noticesOf("station_obstructed")) == 0 {
		t.Error("nobody was told")
	}
}

func TestAJobThatOnlyReturnsAShelfFreesNoCell(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	x.releaseAtOnce()
	waiting := x.order(fleet.JobRequest{Queue: true, Moves: move("b", 2, 0)})
	if x.finishJobs(x.ask("a", "W")); x.stateOf(waiting) != fleet.JobBlocked {
		t.Errorf("the job that waits for the cell is %s", x.stateOf(waiting))
	}
}

func TestTheBackgroundGetsItsShareOfABusyFleetAndNoMore(t *testing.T) {
	for share, wantDone := range map[float64]bool{0: false, 0.1: true} {
		x := hallTrial(t, "0abcdefgh1", "2.........", "....y.z...")
		x.options.Config.BackgroundShare = share
		x.pass(time.Second)
		x.restart()
		x.releaseAtOnce()
		for round := range 4 {
			for i, shelf := range strings.Split("abcdefgh", "") {
				x.ask(shelf, []string{"W", "E"}[(i+round)%2])
			}
		}
		tidy := x.order(fleet.JobRequest{Background: true, Moves: append(move("y", 3, 2), move("z", 7, 2)...)})
		x.until(func() bool {
			if y, z := x.world.shelvesByName["y"], x.world.shelvesByName["z"]; y.carrier != nil && z.carrier != nil {
				t.Fatal("two of three robots work in the background")
			}
			return len(x.noticesOf("shelf_fetched")) >= 24
		})
		if x.isDone(tidy) != wantDone {
			t.Errorf("with a share of %v, the background job is %s", share, x.stateOf(tidy))
		}
		x.finishJobs(tidy)
	}
}

func TestAShelfThatIsOftenWantedReturnsNearerThanOneThatIsNot(t *testing.T) {
	x := hallTrial(t, "0abcdef..1", "..........", "..........", "..........", "..........", "..........")
	x.releaseAtOnce()
	fetch := func(shelf string) float64 {
		x.finishJobs(x.order(fleet.JobRequest{Trips: []fleet.Trip{{Shelf: shelf, Area: "storage", Via: []fleet.Visit{{Station: "W"}}}}}))
		return x.world.shelvesByName[shelf].y
	}
	for range 12 {
		for _, shelf := range []string{"a", "b", "c", "d"} {
			x.finishJobs(x.ask(shelf, "W"))
		}
	}
	if cold, hot := fetch("f"), fetch("a"); cold >= hot {
		t.Errorf("the cold shelf is in row %.0f, and the hot one in row %.0f", cold, hot)
	}
}

func TestVisitsPassABackgroundJobThatWaits(t *testing.T) {
	x := hallTrial(t, "0.a..b.c.1")
	tidy := x.order(fleet.JobRequest{Background: true, Queue: true, Moves: move("a", 5, 0)})
	visit := x.ask("a", "W")
	release := x.awaitShelf("W")
	x.finishJobs(x.order(fleet.JobRequest{Queue: true, Moves: move("b", 6, 0)}))
	if x.stateOf(tidy) == fleet.JobQueued {
		t.Error("the background job waits for the release")
	}
	x.restart()
	x.letGo("W", release)
	x.finishJobs(visit, tidy)
	x.wantOn("a", cell(5, 0))
}

func TestAReleaseWithNoNumberEndsNoSecondVisitThatAClosureHasBrought(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	x.command(x.coordinator.CloseStation("W", "E"), "divert")
	id := x.ask("a", "W", "E")
	release := x.awaitShelf("E")
	_, err := x.coordinator.Release("W", release)
	wantRefusal(t, err, fleet.Conflict, "does not present")
	x.letGo("E", release)
	x.restart()
	x.awaitShelf("E")
	_, err = x.coordinator.Release("E", release)
	wantRefusal(t, err, fleet.Conflict, "to end visit 2")
	_, err = x.coordinator.Release("W", release)
	wantRefusal(t, err, fleet.Conflict, "does not present")
	release.Visit = 2
	x.letGo("E", release)
	x.finishJobs(id)
}

func TestAMoveWaitsQuietlyWhileEveryRobotIsInAStation(t *testing.T) {
	x := hallTrial(t, "0.a..b...1")
	x.ask("a", "W")
	x.awaitShelf("W")
	id := x.order(fleet.JobRequest{Robot: x.station("W").Robot, Moves: move("b", 6, 0)})
	x.pass(time.Minute)
	x.releaseAtOnce()
	if x.finishJobs(id); len(x.noticesOf("planner_defect")) > 0 {
		t.Error(x.noticesOf("planner_defect"))
	}
}
