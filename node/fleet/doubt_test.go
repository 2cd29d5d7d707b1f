package fleet

import (
	"slices"
	"testing"
	"time"

	"crest/node/drive"
	"crest/planner/warehouse"
)

// liftedUnheard returns a rig whose robot 0 has lifted A on [1, 0] with its radio cut.
// Shelf B can get to the top right only over [5, 0].
func liftedUnheard(t *testing.T) *rig {
	t.Helper()
	g := newRig(t, "0A.a.....", "@@@@@.@@@", "1B.......")
	g.must(g.SetService("1", OutOfService))
	g.awaitAction("0", drive.Lift)
	g.puppets["0"].step()
	g.puppets["0"].mute = true
	g.wait(6 * time.Second)
	return g
}

// moveByHand corrects a robot, which then reports from there.
func (g *rig) moveByHand(name string, to warehouse.Cell, lift drive.LiftState) {
	g.t.Helper()
	g.must(g.CorrectRobot(name, to))
	g.wait(time.Second)
	g.restart()
	g.put(name, to)
	g.puppets[name].status.Lift, g.puppets[name].mute = lift, false
	g.wait(time.Second)
}

func (g *rig) wantClosed(cells ...warehouse.Cell) {
	g.t.Helper()
	if closed := g.View().Closed; !slices.Equal(closed, cells) {
		g.t.Errorf("closed: %v, want %v", closed, cells)
	}
}

func TestNoShelfIsCarriedWhereACorrectedRobotMayHaveTakenOne(t *testing.T) {
	g := liftedUnheard(t)
	g.Pause()
	g.moveByHand("0", cell(5, 0), drive.LiftDown)
	g.wantAlarm("shelf_stuck", "say where the shelf stands")
	g.moveByHand("0", cell(0, 0), drive.LiftDown)
	g.Resume()
	wantRefusal(t, g.AddRobot("2", cell(5, 0)), Conflict, `shelf "A" may stand`)
	g.must(g.SetService("1", InService))
	id, _, err := g.Submit(JobRequest{Moves: []Move{{"B", cell(7, 0)}}})
	g.must(err)
	g.runUntil("the end of what can be done", g.Settled)
	if g.shelf("B").State != ShelfBlocked || g.shelf("A").State != ShelfBlocked {
		t.Fatalf("shelf A may stand on [5, 0], but the shelves are %+v", g.View().Shelves)
	}
	g.must(g.CorrectShelf("A", cell(5, 0)))
	g.finishJob(1)
	g.finishJob(id)
}

func TestACorrectedRobotWhoseLiftIsUpHasTheShelfThatItWasClearedToLift(t *testing.T) {
	g := liftedUnheard(t)
	g.moveByHand("0", cell(5, 0), drive.LiftUp)
	if load := g.robot("0").Load; load != "A" {
		t.Fatalf("its load is %q", load)
	}
	g.wantClosed()
	g.finishJob(1)
}

func TestTheDoubtFollowsARobotThatIsCorrectedTwice(t *testing.T) {
	g := liftedUnheard(t)
	g.must(g.CorrectRobot("0", cell(5, 0)))
	g.wait(time.Second)
	g.restart()
	g.must(g.CorrectRobot("0", cell(7, 0)))
	g.wantClosed(cell(1, 0), cell(5, 0), cell(7, 0))
}

func TestARobotThatShowsItHasNotLiftedPutsNoShelfInDoubt(t *testing.T) {
	g := newRig(t, "0A.a..")
	g.awaitClearance("0", drive.Lift)
	g.puppets["0"].status.Fault = "a motor is hot"
	g.wait(4 * time.Second)
	g.puppets["0"].status.Fault = ""
	g.moveByHand("0", cell(5, 0), drive.LiftDown)
	g.finishJob(1)
}

func TestALiftThatRoseUnaskedPutsTheShelfAboveItInDoubt(t *testing.T) {
	for name, takeAway := range map[string]func(*rig) error{
		"removed":   func(g *rig) error { return g.SetService("0", Removed) },
		"corrected": func(g *rig) error { return g.CorrectRobot("0", cell(3, 0)) },
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t, "0A..")
			g.Pause()
			g.wait(time.Second)
			g.moveByHand("0", cell(1, 0), drive.LiftDown)
			g.puppets["0"].status.Lift = drive.LiftUp
			g.wait(time.Second)
			g.must(takeAway(g))
			g.wantAlarm("shelf_stuck", "say where the shelf stands")
		})
	}
}

func TestTheShelfOfARobotThatWasMovedWithoutItStaysGuarded(t *testing.T) {
	g := newRig(t, "0A.......a", "..........")
	g.runUntil("the carry", func() bool { return g.robot("0").X > 2 })
	g.puppets["0"].mute = true
	g.wait(6 * time.Second)
	before := g.robot("0")
	g.moveByHand("0", cell(1, 1), drive.LiftDown)
	g.wantClosed(before.Route[:before.Cleared]...)
}
