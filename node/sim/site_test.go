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

func area(name string, x0, y0, x1, y1 int) warehouse.Area {
	return warehouse.Area{Name: name, Rectangles: []warehouse.Rectangle{{Min: cell(x0, y0), Max: cell(x1, y1)}}}
}

func markedTrial(t *testing.T, faults Faults, m warehouse.Markings, rows ...string) *trial {
	t.Helper()
	site := picture(rows...)
	must(t, site.Floor.Mark(m))
	return newTrial(t, site, seededOptions(0, faults))
}

func (x *trial) order(request fleet.JobRequest) uint64 {
	x.t.Helper()
	id, _, err := x.coordinator.Submit(request)
	must(x.t, err)
	x.command(nil, "submit %d", id)
	return id
}

func (x *trial) stateOf(id uint64) fleet.JobState {
	job, _ := x.coordinator.Job(id)
	return job.State
}

func (x *trial) finishJobs(ids ...uint64) {
	x.t.Helper()
	x.until(func() bool { return !slices.ContainsFunc(ids, func(id uint64) bool { return !x.isDone(id) }) })
}

func (x *trial) wantOn(shelf string, at warehouse.Cell) {
	x.t.Helper()
	if s := x.world.shelvesByName[shelf]; !s.restsOn(at) {
		x.t.Errorf("shelf %s is on %s, not on %v", shelf, s.where(), at)
	}
}

func (x *trial) restart() {
	x.kill()
	x.until(func() bool { return x.coordinator != nil })
}

func wantRefusal(t *testing.T, err error, cause fleet.Cause, words string) {
	t.Helper()
	if refusal := (*fleet.Refusal)(nil); !errors.As(err, &refusal) || refusal.Cause != cause || !strings.Contains(refusal.Reason, words) {
		t.Errorf("got %v, want a refusal as %s with %q", err, cause, words)
	}
}

func (x *trial) refusal(request fleet.JobRequest) error {
	_, _, err := x.coordinator.Submit(request)
	return err
}

func move(shelf string, x, y int) []fleet.Move { return []fleet.Move{{Shelf: shelf, To: cell(x, y)}} }

func trips(to string, shelves ...string) (list []fleet.Trip) {
	for _, shelf := range shelves {
		list = append(list, fleet.Trip{Shelf: shelf, Area: to})
	}
	return list
}

func TestAnAreaFillsFromItsFarEndWithOneLiftForEachShelf(t *testing.T) {
	x := markedTrial(t, NoFaults, warehouse.Markings{Areas: []warehouse.Area{area("bay", 7, 0, 9, 1)}},
		"0.a.b.@...", "..c.d.....", "1.e.f.@@@@")
	id := x.order(fleet.JobRequest{Trips: trips("bay", "a", "b", "c", "d", "e", "f")})
	if x.finishJobs(id); x.world.lifts != 6 {
		t.Errorf("it took %d lifts", x.world.lifts)
	}
	must(t, x.coordinator.AddShelf("g", cell(2, 0)))
	wantRefusal(t, x.refusal(fleet.JobRequest{Trips: trips("bay", "g")}), fleet.Conflict, `area "bay" has room for 0 more`)
}

func TestTwoFullAreasExchangeTheirShelves(t *testing.T) {
	x := markedTrial(t, NoFaults, warehouse.Markings{Areas: []warehouse.Area{area("west", 1, 0, 2, 0), area("east", 5, 0, 6, 0)}},
		"0ab..cd1", "........", "........")
	x.finishJobs(x.order(fleet.JobRequest{Trips: append(trips("east", "a", "b"), trips("west", "c", "d")...)}))
	if a, d := x.world.shelvesByName["a"], x.world.shelvesByName["d"]; a.x < 4 || d.x > 3 {
		t.Errorf("a is on %s, and d on %s", a.where(), d.where())
	}
}

func TestACellOfAnAreaIsChosenLateAndAgainIfItIsClosed(t *testing.T) {
	x := markedTrial(t, NoFaults, warehouse.Markings{Areas: []warehouse.Area{area("bay", 8, 0, 9, 0)}},
		"0a......bc", "..........")
	waiting := x.order(fleet.JobRequest{Queue: true, Trips: trips("bay", "a")})
	x.until(func() bool { return x.stateOf(waiting) == fleet.JobBlocked })
	x.restart()
	x.finishJobs(x.order(fleet.JobRequest{Priority: 1, Moves: append(move("b", 4, 0), move("c", 5, 0)...)}))
	x.until(func() bool { return x.world.shelvesByName["a"].carrier != nil })
	chosen := x.coordinator.View().Shelves[0].Goal
	must(t, x.coordinator.Close([]warehouse.Cell{chosen}))
	x.finishJobs(waiting)
	x.wantOn("a", cell(17-chosen.X, 0))
}

func TestQueuedJobsTakeTheirTurnsAtACellAcrossARestart(t *testing.T) {
	x := calmTrial(t, "0a.b..", "1.....")
	var ids []uint64
	for _, moves := range [][]fleet.Move{move("a", 5, 0), move("b", 5, 0), move("a", 1, 0), move("b", 3, 1)} {
		ids = append(ids, x.order(fleet.JobRequest{Queue: true, Moves: moves}))
	}
	if job, _ := x.coordinator.Job(ids[1]); job.State != fleet.JobQueued || !slices.Equal(job.WaitsFor, ids[2:3]) {
		t.Errorf("the second job is %+v", job)
	}
	wantRefusal(t, x.refusal(fleet.JobRequest{Moves: move("b", 4, 1)}), fleet.Conflict, "which is queued")
	x.restart()
	x.finishJobs(ids...)
	x.wantOn("a", cell(1, 0))
	if x.wantOn("b", cell(3, 1)); x.world.lifts < 4 {
		t.Errorf("four moves took %d lifts", x.world.lifts)
	}
}

func TestJobsThatWaitInACircleAreSolvedTogetherOrRefused(t *testing.T) {
	x := calmTrial(t, "0a.b..", "1.....")
	first := x.order(fleet.JobRequest{Queue: true, Moves: move("a", 3, 0)})
	if x.stateOf(first) != fleet.JobBlocked {
		t.Errorf("a job that waits for a shelf which nobody moves is %s", x.stateOf(first))
	}
	wantRefusal(t, x.refusal(fleet.JobRequest{After: first, Moves: move("b", 5, 0)}), fleet.Conflict, "it would wait for job 1, which waits for this one")
	x.finishJobs(first, x.order(fleet.JobRequest{Queue: true, Moves: move("b", 1, 0)}))
	x.wantOn("a", cell(3, 0))
	x.wantOn("b", cell(1, 0))
}

func TestACircleThatACorrectionMakesIsShownAsBlocked(t *testing.T) {
	x := calmTrial(t, "0c.d.a", "1.....")
	first := x.order(fleet.JobRequest{Queue: true, Moves: move("c", 5, 0)})
	x.order(fleet.JobRequest{After: first, Moves: move("d", 2, 1)})
	must(t, errors.Join(x.coordinator.CorrectShelf("a", cell(4, 0)), x.coordinator.CorrectShelf("d", cell(5, 0))))
	x.command(nil, "correct")
	if job, _ := x.coordinator.Job(first); job.State != fleet.JobBlocked || !strings.Contains(job.Blocked[0].Reason, "circle") {
		t.Errorf("the job is %+v", job)
	}
}

func TestAJobFollowsAnotherAndIsCancelledWithIt(t *testing.T) {
	x := calmTrial(t, "0a.b.c", "1.....")
	first := x.order(fleet.JobRequest{Key: "first", Moves: move("a", 2, 1)})
	second := x.order(fleet.JobRequest{AfterKey: "first", Moves: move("b", 4, 1)})
	third := x.order(fleet.JobRequest{After: second, Moves: move("c", 5, 1)})
	x.finishJobs(first)
	x.wantOn("b", cell(3, 0))
	if must(t, x.coordinator.Cancel(second)); x.stateOf(third) != fleet.JobCancelled {
		t.Errorf("the follower is %s", x.stateOf(third))
	}
}

func TestOnlyTheNamedRobotCarriesAJobsShelves(t *testing.T) {
	x := calmTrial(t, "0a.b.....1", "..........")
	must(t, x.coordinator.SetService("1", fleet.OutOfService))
	id := x.order(fleet.JobRequest{Robot: "1", Moves: append(move("a", 3, 0), move("b", 1, 0)...)})
	x.until(func() bool { return x.stateOf(id) == fleet.JobBlocked })
	must(t, x.coordinator.SetService("1", fleet.InService))
	x.until(func() bool {
		if x.world.robotsByName["0"].load != nil {
			t.Fatal("the other robot has lifted a shelf")
		}
		return x.isDone(id)
	})
}

func TestARobotIsSentForServiceAndCalledBack(t *testing.T) {
	x := markedTrial(t, NoFaults, warehouse.Markings{Locations: []warehouse.Location{{Name: "bay", At: cell(7, 2)}}},
		"0a.....A", "........", "1.......")
	x.until(func() bool { return x.world.robots[0].load != nil })
	wantRefusal(t, x.coordinator.SendRobot("0", cell(7, 0)), fleet.Conflict, `the goal of shelf "a"`)
	x.command(x.coordinator.SendRobot("0", cell(7, 2)), "send")
	x.restart()
	x.until(func() bool { return x.isDone(1) && len(x.noticesOf("robot_arrived")) > 0 })
	if n := x.noticesOf("robot_arrived")[0]; n.Location != "bay" || !strings.Contains(n.Message, "bay [7, 2]") || x.world.robots[0].cell() != cell(7, 2) {
		t.Errorf("the robot is on %s, and the notice is %+v", x.world.robots[0].where(), n)
	}
	wantRefusal(t, x.refusal(fleet.JobRequest{Moves: move("a", 7, 2)}), fleet.Conflict, `the cell to which robot "0" was sent`)
	must(t, x.coordinator.SetService("0", fleet.InService))
	x.until(x.allHome)
}

func TestChangesThatWouldBeUnsafeNowAreRefused(t *testing.T) {
	x := calmTrial(t, "0a...@...", ".........", "1.b..@..A")
	c := x.coordinator
	x.until(func() bool {
		return len(c.View().Robots[0].Route) > 1 && c.View().Robots[0].Load != "" && c.View().Robots[0].Cleared > 1
	})
	ahead, door := c.View().Robots[0].Route[1], cell(5, 1)
	wantRefusal(t, c.AddShelf("new", ahead), fleet.Conflict, `loaded robot "0"`)
	wantRefusal(t, c.SetHome("1", &ahead), fleet.Conflict, `loaded robot "0"`)
	wantRefusal(t, c.SetHome("1", &door), fleet.Conflict, `would leave shelf "a" no way`)
	wantRefusal(t, c.SetHome("1", nil), fleet.Invalid, "no parking")
	wantRefusal(t, c.AddShelf("b", cell(7, 0)), fleet.Conflict, "already a shelf")
	wantRefusal(t, c.AddShelf("new", cell(0, 2)), fleet.Invalid, `the home of robot "1"`)
	wantRefusal(t, c.DeleteShelf("a"), fleet.Conflict, "is in job 1")
	wantRefusal(t, c.DeleteRobot("1"), fleet.Conflict, "may still be on the floor")
}

func TestADeletedRobotAndShelfFreeTheirNamesAndCellsForGood(t *testing.T) {
	x := calmTrial(t, "0a.b.", "1....")
	x.pass(time.Second)
	must(t, errors.Join(x.coordinator.SetService("0", fleet.Removed), x.coordinator.DeleteRobot("0"), x.coordinator.DeleteShelf("a")))
	x.world.RemoveRobot("0")
	x.world.RemoveShelf("a")
	x.command(x.coordinator.AddShelf("a", cell(4, 1)), "add")
	x.world.AddShelf("a", cell(4, 1))
	x.restart()
	x.finishJobs(x.order(fleet.JobRequest{Moves: append(move("a", 0, 0), move("b", 1, 0)...)}))
	if x.wantOn("a", cell(0, 0)); len(x.coordinator.View().Robots) != 1 {
		t.Errorf("the robots are %+v", x.coordinator.View().Robots)
	}
}

func TestParkedRobotsMakeWayAndEndOnParking(t *testing.T) {
	lot := area("lot", 1, 0, 4, 0)
	lot.Parking = true
	site := picture("@....@", "@@@.@@", ".a....", "......")
	must(t, site.Floor.Mark(warehouse.Markings{Areas: []warehouse.Area{lot}}))
	site.Robots = []warehouse.Robot{{Name: "0", At: cell(1, 0)}, {Name: "1", At: cell(4, 0)}}
	x := newTrial(t, site, seededOptions(0, NoFaults))
	x.finishJobs(x.order(fleet.JobRequest{Robot: "1", Moves: move("a", 1, 0)}))
	x.until(func() bool {
		return !slices.ContainsFunc(x.coordinator.View().Robots, func(r fleet.RobotView) bool {
			return r.State != fleet.RobotIdle || !site.Floor.IsParking(r.Route[0])
		})
	})
}

// Without the rule, robots do wait in the crossing, which shows that the check can fail.
func TestNoRobotWaitsInABusyCrossing(t *testing.T) {
	for _, ruled := range []bool{true, false} {
		crossing := area("crossing", 4, 2, 5, 3)
		crossing.NoStop = ruled
		x := markedTrial(t, Delays, warehouse.Markings{Areas: []warehouse.Area{crossing}},
			"0aE.@@.Ae1", ".bF.@@.Bf.", "..........", "..........", ".cG.@@.Cg.", "2dH.@@.Dh3")
		waits := 0
		x.until(func() bool {
			for _, r := range x.coordinator.View().Robots {
				if crossing.Contains(r.Route[r.Cleared-1]) {
					waits++
				}
			}
			return x.isDone(1)
		})
		if ruled == (waits > 0) {
			t.Errorf("with no_stop %v, a clearance ended in the crossing %d times", ruled, waits)
		}
	}
}

func TestNoShelfIsLeftInAFireLaneByACancelOrAPause(t *testing.T) {
	lane := area("fire lane", 3, 0, 8, 1)
	for name, interrupt := range map[string]func(c *fleet.Coordinator) error{
		"cancel":   func(c *fleet.Coordinator) error { return c.Cancel(1) },
		"take out": func(c *fleet.Coordinator) error { return c.SetService("0", fleet.OutOfService) },
		"pause":    func(c *fleet.Coordinator) error { c.Pause(); return nil },
	} {
		lane.NoStop, lane.NoPlace = name == "pause", true
		x := markedTrial(t, NoFaults, warehouse.Markings{Areas: []warehouse.Area{lane}}, "0a........A", "...........")
		x.until(func() bool { return x.world.robots[0].x > 3 })
		must(t, interrupt(x.coordinator.Coordinator))
		for range 400 {
			if x.pass(100 * time.Millisecond); x.world.shelves[0].carrier == nil && lane.Contains(x.world.shelves[0].cell()) {
				t.Fatalf("%s: the shelf rests on %s", name, x.world.shelves[0].where())
			}
		}
		if lane.Contains(x.world.robots[0].cell()) {
			t.Errorf("%s: the robot stands on %s", name, x.world.robots[0].where())
		}
	}
}
