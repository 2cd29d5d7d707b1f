package fleet

import (
	"context"
	"slices"
	"testing"
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/planning"
	"crest/planner/warehouse"
)

// listener is the real planner, with its answers kept.
type listener struct {
	planning.Planner
	answers *[]*planning.Answer
}

func (l listener) Round(ctx context.Context, brief *planning.Brief) *planning.Answer {
	answer := l.Planner.Round(ctx, brief)
	*l.answers = append(*l.answers, answer)
	return answer
}

// replanned lists the robots that got new routes while something was done.
func (g *rig) replanned(answers *[]*planning.Answer, do func()) (robots []ledger.RobotID) {
	*answers = nil
	do()
	g.exchange()
	for _, answer := range *answers {
		for _, tail := range answer.Proposal.Tails {
			robots = append(robots, tail.Robot)
		}
	}
	return robots
}

func TestACorrectionPlansAgainOnlyWhatItTouches(t *testing.T) {
	g := newRig(t, "0.......A....a", "..............", "....C.........", "..............", "1.......B....b")
	var answers []*planning.Answer
	g.UsePlanner(func() planning.Planner { return listener{g.realPlanner(), &answers} })
	g.wait(time.Second)
	g.Pause()
	g.runUntil("the stop", func() bool { return g.robot("0").State == RobotPaused && g.robot("1").State == RobotPaused })
	for _, c := range []struct {
		what string
		do   func() error
		want []ledger.RobotID
	}{
		{"a shelf is where it was", func() error { return g.CorrectShelf("A", cell(8, 0)) }, nil},
		{"a shelf is in nobody's way", func() error { return g.CorrectShelf("C", cell(5, 2)) }, nil},
		{"a robot is where it was", func() error { return g.CorrectRobot("0", g.robot("0").Route[0]) }, nil},
		{"a shelf is in one robot's way", func() error { return g.CorrectShelf("C", cell(10, 4)) }, []ledger.RobotID{1}},
		{"one robot is elsewhere", func() error { g.put("1", cell(2, 3)); return g.CorrectRobot("1", cell(2, 3)) }, []ledger.RobotID{1}},
	} {
		if got := g.replanned(&answers, func() { g.must(c.do()) }); !slices.Equal(got, c.want) {
			t.Errorf("%s: robots %v got new routes, want %v", c.what, got, c.want)
		}
	}
	g.Resume()
	g.finishJob(1)
}

func TestCellsAreClearedWhileARoundIsOutAndItsStaleProposalIsMadeAgain(t *testing.T) {
	g := newRig(t, "0..........A.a", "..............")
	g.wait(time.Second)
	g.must(g.Close([]warehouse.Cell{cell(6, 0)}))
	round := g.Round().Run(t.Context())
	g.must(g.Reopen([]warehouse.Cell{cell(6, 0)}))
	g.runUntil("the drive along the old route", func() bool { return g.robot("0").X >= 7 })
	if g.Solved(round); g.View().Totals.StaleProposals != 1 {
		t.Fatalf("the proposal was taken: %+v", g.View())
	}
	g.finishJob(1)
}

func TestAPlannerThatNeverAnswersRaisesAnAlarmAndIsReplaced(t *testing.T) {
	g := newRig(t, "0.A.a", ".B...")
	g.finishJob(1)
	_, _, err := g.Submit(JobRequest{Moves: []Move{{"B", cell(3, 1)}}})
	g.must(err)
	lost := g.Round()
	g.wait(plannerAlarmAfter + time.Second)
	if alarms := g.View().Alarms; len(alarms) != 1 || alarms[0].Kind != "planner_silent" {
		t.Fatalf("alarms: %+v", alarms)
	}
	g.finishJob(2)
	if g.Solved(lost.Run(t.Context())); len(g.View().Alarms) > 0 || g.CheckInvariants() != nil {
		t.Errorf("after the late answer: %+v, %v", g.View().Alarms, g.CheckInvariants())
	}
}

func TestAVerdictIsUsedOnlyForTheCommandAndTheGoalsThatWereExamined(t *testing.T) {
	g := newRig(t, "0AB..")
	swap := JobRequest{Moves: []Move{{"A", cell(2, 0)}, {"B", cell(1, 0)}}}
	follow := JobRequest{Moves: []Move{{"A", cell(2, 0)}, {"B", cell(3, 0)}}}
	g.Solved(g.ExamineJob(follow).Run(t.Context()))
	_, _, err := g.Submit(swap)
	wantRefusal(t, err, Invalid, "has no way")

	g.Solved(g.ExamineJob(swap).Run(t.Context()))
	_, _, err = g.Submit(follow)
	g.must(err)
}

func TestAJobIsBlockedWhileWhatWasMovedAsideForItCannotGoBack(t *testing.T) {
	g := newRig(t, "0...@@", ".a..BA", "....@@")
	g.runUntil("the delivery", func() bool { return g.shelf("A").State == ShelfCarried && g.robot("0").X < 3 })
	g.must(g.Close([]warehouse.Cell{cell(4, 1)}))
	g.exchange()
	g.restart()
	g.runUntil("the block", func() bool { job, _ := g.Job(1); return job.State == JobBlocked })
	if job, _ := g.Job(1); job.Delivered != 1 || len(job.Blocked) != 1 || job.Blocked[0].Shelf != "B" {
		t.Errorf("%+v", job)
	}
	g.must(g.Reopen([]warehouse.Cell{cell(4, 1)}))
	if g.finishJob(1); g.shelf("B").At != cell(4, 1) {
		t.Errorf("%+v", g.shelf("B"))
	}
}

type panicky struct{}

func (panicky) Round(context.Context, *planning.Brief) *planning.Answer { panic("out of range") }

func TestAPlannerThatPanicsIsReplaced(t *testing.T) {
	g := newRig(t, "0.A.a")
	g.hireFirst(panicky{})
	if g.finishJob(1); g.count("planner_defect") != 1 || g.CheckInvariants() == nil {
		t.Errorf("notices: %+v", g.said)
	}
}

func TestAnExpectedFinishStandsStillDuringAPause(t *testing.T) {
	g := newRig(t, "0.........A....a")
	g.Rehearsal()
	g.wait(time.Second)
	g.Solved(g.Rehearsal().Run(t.Context()))
	g.Pause()
	before, _ := g.Job(1)
	g.wait(time.Minute)
	if after, _ := g.Job(1); after.RemainingSeconds != before.RemainingSeconds || before.RemainingSeconds < 15 {
		t.Errorf("%v s before the pause, and %v s after", before.RemainingSeconds, after.RemainingSeconds)
	}
}

type lazy struct{}

func (lazy) Round(_ context.Context, brief *planning.Brief) *planning.Answer {
	return &planning.Answer{Proposal: ledger.Proposal{Edition: brief.Edition}}
}

func TestAPlannerThatProposesNothingIsReplaced(t *testing.T) {
	g := newRig(t, "0.A.a")
	g.hireFirst(lazy{})
	if g.finishJob(1); g.count("planner_defect") != 1 || g.now < idlePatience {
		t.Errorf("after %v: %+v", g.now, g.said)
	}
}

func TestAShelfThatIsSaidToBeWhereItWasPutAsideStillGoesBack(t *testing.T) {
	g := newRig(t, "0...@@", ".a..BA", "....@@")
	g.runUntil("the dig", func() bool { return g.shelf("A").State == ShelfCarried })
	g.must(g.CorrectShelf("B", g.shelf("B").At))
	if g.finishJob(1); g.shelf("B").At != cell(4, 1) {
		t.Errorf("%+v", g.shelf("B"))
	}
}

// hireFirst has a faulty planner start, and the real one follow it.
func (g *rig) hireFirst(faulty planning.Planner) {
	planners := []planning.Planner{faulty, g.realPlanner()}
	g.UsePlanner(func() (next planning.Planner) {
		next, planners = planners[0], planners[1:]
		return next
	})
	g.tolerant = true
}

// The shelf is still on its goal as far as anyone knows, and the job's own shelf has found another way.
func TestAJobIsBlockedWhileASilentRobotMayHaveLiftedAShelfForIt(t *testing.T) {
	g := newRig(t, "0...@@", ".a..BA", "1...@@")
	b := g.shelfByName["B"]
	g.runUntil("the clearance to lift", func() bool { return g.ledger.Mover(b) != none })
	g.puppets[g.robots[g.ledger.Mover(b)].name].mute = true
	g.wait(g.config.SilenceTimeout + time.Second)
	g.must(g.CorrectShelf("A", cell(1, 1)))
	g.wait(time.Second)
	if job, _ := g.Job(1); job.State != JobBlocked || len(job.Blocked) != 1 || job.Blocked[0].Shelf != "B" {
		t.Errorf("%+v", job)
	}
}
