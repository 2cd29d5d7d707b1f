package fleet

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"crest/planner"
	"crest/planner/warehouse"
)

func TestARefusedJobNamesItsCauseAndChangesNothing(t *testing.T) {
	g := newRig(t, "0.A.a@.", ".BC..@.")
	g.wait(time.Second)
	before := g.View()
	for _, c := range []struct {
		moves []Move
		cause Cause
		words string
	}{
		{nil, Invalid, "at least one move"},
		{[]Move{{"Z", cell(3, 1)}}, NotFound, `no shelf "Z"`},
		{[]Move{{"B", cell(3, 1)}, {"B", cell(4, 1)}}, Invalid, "moved twice"},
		{[]Move{{"B", cell(5, 0)}}, Invalid, "a wall"},
		{[]Move{{"B", cell(-1, 0)}}, Invalid, "off the floor"},
		{[]Move{{"B", cell(0, 0)}}, Invalid, `home of robot "0"`},
		{[]Move{{"A", cell(3, 1)}}, Conflict, "is in job 1"},
		{[]Move{{"B", cell(4, 0)}}, Conflict, `job 1 puts shelf "A"`},
		{[]Move{{"B", cell(2, 1)}}, Conflict, `place of shelf "C"`},
		{[]Move{{"B", cell(3, 1)}, {"C", cell(3, 1)}}, Invalid, "both have the goal"},
		{[]Move{{"C", cell(3, 1)}, {"B", cell(6, 0)}}, Invalid, `shelf "B" has no way`},
	} {
		_, _, err := g.Submit(JobRequest{Moves: c.moves})
		wantRefusal(t, err, c.cause, c.words)
	}
	if after := g.View(); !reflect.DeepEqual(before, after) {
		t.Errorf("refusals changed the state from\n%+v\nto\n%+v", before, after)
	}
}

func TestASwapInACorridorIsRefused(t *testing.T) {
	g := newRig(t, "0.AB..")
	_, _, err := g.Submit(JobRequest{Moves: []Move{{"A", cell(3, 0)}, {"B", cell(2, 0)}}})
	wantRefusal(t, err, Invalid, "has no way")
}

func TestAKeyMakesARepeatHarmlessEvenAfterARestart(t *testing.T) {
	g := newRig(t, "0.A..", "..B..")
	request := JobRequest{Key: "order 7", Moves: []Move{{"A", cell(4, 0)}, {"B", cell(4, 1)}}}
	first, _, err := g.Submit(request)
	g.must(err)
	g.finishJob(first)
	g.restart()
	request.Moves[0], request.Moves[1] = request.Moves[1], request.Moves[0]
	if id, repeated, err := g.Submit(request); id != first || !repeated || err != nil {
		t.Errorf("the repeat gave job %d, %v, %v", id, repeated, err)
	}
	_, _, err = g.Submit(JobRequest{Key: request.Key, Moves: request.Moves[:1]})
	wantRefusal(t, err, Conflict, "other moves")
}

func TestAHigherPriorityGoesFirst(t *testing.T) {
	g := newRig(t, "0A......", "......B.")
	_, _, err := g.Submit(JobRequest{Moves: []Move{{"A", cell(2, 0)}}})
	g.must(err)
	_, _, err = g.Submit(JobRequest{Priority: 1, Moves: []Move{{"B", cell(7, 1)}}})
	g.must(err)
	g.runUntil("the first lift", func() bool { return g.robot("0").Load != "" })
	if load := g.robot("0").Load; load != "B" {
		t.Errorf("shelf %s went first", load)
	}
}

func TestACancelledShelfGoesBackOrToTheNearestFreeCell(t *testing.T) {
	for _, promised := range []bool{false, true} {
		g := newRig(t, "0A........a", "B..........")
		g.runUntil("the carry", func() bool { return g.robot("0").X > 3 })
		if promised {
			_, _, err := g.Submit(JobRequest{Moves: []Move{{"B", cell(1, 0)}}})
			g.must(err)
		}
		g.must(g.Cancel(1))
		g.runUntil("the end", g.Settled)
		want := map[bool]warehouse.Cell{false: cell(1, 0), true: cell(2, 0)}[promised]
		if job, _ := g.Job(1); job.State != JobCancelled || g.shelf("A").At != want || g.shelf("A").State != ShelfResting {
			t.Errorf("the job is %s, and its shelf %+v", job.State, g.shelf("A"))
		}
	}
}

func TestAJobBehindAClosedCellIsBlockedUntilItReopens(t *testing.T) {
	g := newRig(t, "0A.@..", ".B...a", "b..@..")
	door := []warehouse.Cell{cell(3, 1)}
	g.must(g.Close(door))
	g.runUntil("the end of what can be done", g.Settled)
	job, _ := g.Job(1)
	if job.State != JobBlocked || job.Delivered != 1 || len(job.Blocked) != 1 || !strings.Contains(job.Blocked[0].Reason, "closed") {
		t.Fatalf("the job is %+v", job)
	}
	g.must(g.Reopen(door))
	g.finishJob(1)
}

func TestOnlyTheLatestEndedJobsAreKept(t *testing.T) {
	g := newRig(t, "0A..")
	g.config.KeptJobs = 2
	for i := range 5 {
		id, _, err := g.Submit(JobRequest{Moves: []Move{{"A", cell(2+i%2, 0)}}})
		g.must(err)
		g.finishJob(id)
	}
	if _, found := g.Job(3); found || len(g.saved.Jobs) != 2 || g.saved.Jobs[0].ID != 4 {
		t.Errorf("the saved jobs are %+v", g.saved.Jobs)
	}
}

func TestOperationsRefuseWhatWouldBeUnsafe(t *testing.T) {
	g := newRig(t, "0A.....a", "........", "1.B@@.@@", "...@....")
	g.runUntil("the carry", func() bool { return g.robot("0").X > 2 })
	ahead := g.robot("0").Route[1]
	wantRefusal(t, g.CorrectRobot("0", cell(4, 1)), Conflict, "is moving")
	wantRefusal(t, g.SetService("0", Removed), Conflict, "is moving")
	wantRefusal(t, g.CorrectRobot("1", ahead), Conflict, "cleared into it")
	wantRefusal(t, g.CorrectShelf("A", cell(4, 1)), Conflict, "holds shelf")
	wantRefusal(t, g.CorrectShelf("B", ahead), Conflict, "loaded robot")
	wantRefusal(t, g.CorrectShelf("B", cell(0, 0)), Invalid, "home of robot")
	wantRefusal(t, g.AddRobot("1", cell(4, 1)), Conflict, "already a robot")
	wantRefusal(t, g.AddRobot("2", ahead), Conflict, "cleared into it")
	wantRefusal(t, g.AddRobot("2", cell(7, 0)), Conflict, `goal of shelf "A"`)
	wantRefusal(t, g.AddRobot("2", cell(3, 2)), Invalid, "a wall")
	wantRefusal(t, g.Close([]warehouse.Cell{cell(9, 9)}), Invalid, "off the floor")
	wantRefusal(t, g.SetService("9", InService), NotFound, "no robot")
	g.finishJob(1)
}

// keepBusy gives each idle one of some shelves a new job, to the cell above or below.
func (g *rig) keepBusy(shelves ...string) {
	g.t.Helper()
	for _, name := range shelves {
		if s := g.shelf(name); s.Job == 0 {
			_, _, err := g.Submit(JobRequest{Moves: []Move{{name, cell(s.Goal.X, 3-s.Goal.Y)}}})
			g.must(err)
		}
	}
}

// Digging cannot swap two shelves in a dead end. That takes a shelf plan, which each new job would cut short.
func TestAStreamOfJobsDoesNotStarveOneThatNeedsAShelfPlan(t *testing.T) {
	for _, deadEnd := range []string{"..GAB.", "....AB"} {
		for _, strategies := range []planner.Strategies{planner.AllStrategies, planner.AllStrategies &^ planner.Direct} {
			for priority := range int32(2) {
				t.Run(fmt.Sprint(deadEnd, " ", strategies, " ", priority), func(t *testing.T) {
					g := newRig(t, "0.......@@@@@@@", ".C.D.E.F."+deadEnd, "........@@@@@@@")
					g.config.Strategies = strategies
					g.carryOut(g.Advance(0))
					g.restart()
					id, _, err := g.Submit(JobRequest{Priority: priority, Moves: []Move{{"A", g.shelf("B").At}, {"B", g.shelf("A").At}}})
					g.must(err)
					g.runUntil("the end of the swap", func() bool {
						g.keepBusy("C", "D", "E", "F")
						job, _ := g.Job(id)
						return job.State == JobDone
					})
					g.runUntil("the end of the other jobs", func() bool { return g.View().Totals.Pending == 0 })
				})
			}
		}
	}
}

func TestRobotsDoNotDigTheSameShelvesToAndFro(t *testing.T) {
	g := newRig(t, "0..@@@@@", "....GAB.", "...@@@@@")
	id, _, err := g.Submit(JobRequest{Moves: []Move{{"A", cell(6, 1)}, {"B", cell(5, 1)}}})
	g.must(err)
	g.finishJob(id)
	if lifts := g.View().Totals.Lifts; lifts > 20 {
		t.Errorf("the swap took %d lifts", lifts)
	}
}
