package fleet

import (
	"math"
	"slices"
	"testing"
	"time"

	"crest/node/drive"
	"crest/planner/warehouse"
)

// turningRig has robot 0 standing under shelf A on [2, 2], with its deck at 1 rad, and just told to turn it.
func turningRig(t *testing.T, quarters int) (*rig, *puppet) {
	g := newRig(t, "0.....", "......", "..A..a", "......", "B....1")
	p := g.puppets["0"]
	p.status.Turntable = drive.TurnsShelves
	g.runUntil("the lift", func() bool { return p.next() != nil && p.next().Action == drive.Lift })
	p.step()
	g.Pause()
	g.wait(time.Second)
	p.status.HasDeck, p.status.Deck = true, 1
	g.wait(time.Second)
	r := g.robotByName["0"]
	if g.turnShelf(r, quarters); g.isTurning(r) {
		t.Fatal("a turn began in a pause")
	}
	// The hold ends with the Advance that follows, which is to clear no step.
	g.Resume()
	r.retryAt = g.clock.beat + 150*time.Millisecond
	g.wait(100 * time.Millisecond)
	r.retryAt = 0
	g.turnShelf(r, quarters)
	p.status.HasDeck = false
	g.wait(time.Second)
	g.wantTurn(p, 1+float64(quarters)*math.Pi/2)
	return g, p
}

func (g *rig) wantTurn(p *puppet, deck float64) {
	g.t.Helper()
	if next := p.next(); next == nil || next.Action != drive.Turn || math.Abs(math.Remainder(next.Deck-deck, 2*math.Pi)) > 1e-9 || p.trajectory.Hold {
		g.t.Fatalf("the robot holds %+v, and no turn to %.2f", p.trajectory, deck)
	}
}

func (p *puppet) endTurn() {
	p.status.HasDeck, p.status.Deck, p.status.Fault = true, p.next().Deck, ""
	p.status.Reached++
}

func (g *rig) hasAlarm(kind string) bool {
	return slices.ContainsFunc(g.View().Alarms, func(n Notice) bool { return n.Kind == kind })
}

func TestATurnOutlastsAPauseAndARestartAndCountsOnce(t *testing.T) {
	g, p := turningRig(t, 3)
	g.Pause()
	g.wait(time.Second)
	g.restart()
	g.wait(2 * time.Second)
	g.wantTurn(p, 1-math.Pi/2)
	wantRefusal(t, g.AddShelf("C", cell(2, 1)), Conflict, "corners of shelf")
	wantRefusal(t, g.CorrectShelf("B", cell(1, 2)), Conflict, "corners of shelf")
	wantRefusal(t, g.CorrectRobot("0", cell(0, 1)), Conflict, "is moving")
	wantRefusal(t, g.SetFacing("A", warehouse.West), Conflict, "may still be turning")

	p.status.Reached, p.status.HasDeck = p.status.Reached+1, true
	if g.wait(time.Second); !g.isTurning(g.robotByName["0"]) {
		t.Fatal("a count was believed against the deck")
	}
	p.status.Reached--
	p.endTurn()
	g.wait(time.Second)
	g.restart()
	g.Resume()
	g.must(g.AddShelf("C", cell(2, 1)))
	if g.finishJob(1); g.shelf("A").Facing != warehouse.South {
		t.Errorf("the shelf is %+v", g.shelf("A"))
	}
}

func TestATurnThatNeverEndsIsAStall(t *testing.T) {
	g, p := turningRig(t, 1)
	if g.wait(g.config.StallTimeout); g.hasAlarm("robot_stalled") {
		t.Error("the turn was given no time")
	}
	if g.wait(10 * time.Second); !g.hasAlarm("robot_stalled") {
		t.Errorf("the alarms are %+v", g.View().Alarms)
	}
	p.endTurn()
	if g.finishJob(1); g.shelf("A").Facing != warehouse.North || len(g.View().Alarms) > 0 {
		t.Errorf("the view is %+v", g.View())
	}
}

func TestATurnThatKeepsJammingIsTakenBackAndTheRobotTurnsNoMore(t *testing.T) {
	g, p := turningRig(t, 1)
	r := g.robotByName["0"]
	r.retryAt = time.Hour
	for attempt := 1; attempt <= g.config.LiftAttempts; attempt++ {
		g.wantTurn(p, 1+math.Pi/2)
		p.status.HasDeck, p.status.Fault = false, "not moving: its turntable"
		g.wait(turnPatience + time.Second)
		g.wantTurn(p, 1)
		p.endTurn()
		g.wait(time.Second)
		r.retryAt = 0
		g.turnShelf(r, 1)
		r.retryAt = time.Hour
		g.wait(time.Second)
	}
	g.restart()
	g.finishJob(1)
	if r = g.robotByName["0"]; g.canTurn(r) || !g.hasAlarm("turn_failed") || g.shelf("A").Facing != "" {
		t.Fatalf("the view is %+v", g.View())
	}
	if g.must(g.SetService("0", InService)); !g.canTurn(r) || g.hasAlarm("turn_failed") {
		t.Error("the alarm outlasts the robot's return to service")
	}
}

func TestARobotCorrectedInMidTurnWaitsForTheShelfsFacing(t *testing.T) {
	g, p := turningRig(t, 2)
	p.mute = true
	g.wait(g.config.SilenceTimeout + time.Second)
	g.must(g.CorrectRobot("0", cell(2, 2)))
	wantRefusal(t, g.SetFacing("A", warehouse.North), Conflict, "may still be turning")
	p.mute = false
	g.wait(time.Second)
	g.restart()
	if g.wait(time.Minute); p.next() != nil || !g.hasAlarm("robot_faulted") {
		t.Fatalf("the robot holds %+v, and the alarms are %+v", p.trajectory, g.View().Alarms)
	}
	wantRefusal(t, g.AddShelf("C", cell(2, 3)), Conflict, "corners of shelf")
	wantRefusal(t, g.SetFacing("A", "up"), Invalid, "unknown side")
	wantRefusal(t, g.SetFacing("Z", warehouse.North), NotFound, "no shelf")
	p.status.HasDeck, p.status.Deck = true, 1.7
	g.wait(time.Second)
	wantRefusal(t, g.SetFacing("A", warehouse.North), Conflict, "does not report")
	p.status.Deck = 1 + math.Pi/2
	g.wait(time.Second)
	g.must(g.SetFacing("A", warehouse.North))
	if g.finishJob(1); g.shelf("A").Facing != warehouse.North {
		t.Errorf("the shelf is %+v", g.shelf("A"))
	}
}

func TestAShelfLeftInMidTurnNeedsBothItsPlaceAndItsFacing(t *testing.T) {
	for _, placeFirst := range []bool{true, false} {
		g, p := turningRig(t, 2)
		p.mute = true
		g.wait(g.config.SilenceTimeout + time.Second)
		g.must(g.SetService("0", Removed))
		words := []func() error{func() error { return g.SetFacing("A", warehouse.West) }, func() error { return g.CorrectShelf("A", cell(2, 2)) }}
		if placeFirst {
			slices.Reverse(words)
		}
		for _, word := range words {
			g.wait(time.Second)
			g.restart()
			if g.wait(10 * time.Second); !g.hasAlarm("shelf_stuck") || g.puppets["1"].next() != nil {
				t.Fatalf("the view is %+v", g.View())
			}
			g.must(word())
		}
		if g.finishJob(1); g.shelf("A").Facing != warehouse.West {
			t.Errorf("the shelf is %+v", g.shelf("A"))
		}
	}
}

func TestATurnWithNoRoomWaitsAndWarnsOnce(t *testing.T) {
	g, p := turningRig(t, 1)
	r := g.robotByName["0"]
	r.retryAt = time.Hour
	p.endTurn()
	g.must(g.Close([]warehouse.Cell{cell(2, 1)}))
	for range 4 * g.config.StallTimeout / time.Second {
		g.wait(500 * time.Millisecond)
		r.retryAt = 0
		g.turnShelf(r, 1)
		r.retryAt = time.Hour
	}
	warnings := slices.DeleteFunc(g.said, func(n Notice) bool { return n.Kind != "turn_waits" })
	if g.isTurning(r) || len(warnings) != 1 {
		t.Errorf("the warnings are %+v", warnings)
	}
}
