package sim

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

var turnCell = cell(1, 3)

// turningSite has a station on [1, 1] whose picker stands to the west. Walls stand on all four diagonals of its turn cell.
func turningSite(t *testing.T, robots int) *warehouse.Scenario {
	scenario := picture(
		"@@@.....0",
		"@....a...",
		"@.@..b..1",
		".........",
		"@.@..c..2",
		"@....d...",
		"@........",
	)
	scenario.Robots = scenario.Robots[:robots]
	must(t, scenario.Floor.Mark(warehouse.Markings{Stations: []warehouse.Station{{
		Name: "P", At: cell(1, 1), Queue: []warehouse.Cell{cell(1, 2), turnCell, cell(1, 4), cell(1, 5)}, Picker: warehouse.West, Turn: &turnCell,
	}}}))
	return scenario
}

// askFor has a shelf show a face at the station, and go back.
func (x *trial) askFor(shelf string, face warehouse.Face) {
	x.t.Helper()
	_, _, err := x.coordinator.Submit(fleet.JobRequest{Trips: []fleet.Trip{{Shelf: shelf, Via: []fleet.Visit{{Station: "P", Face: face}}}}})
	must(x.t, err)
	x.command(nil, "show the %s of %s", face, shelf)
}

// pickFaces releases each shelf that is presented, if it truly shows the face that was asked for, until all jobs are done.
func (x *trial) pickFaces() (visits int) {
	x.t.Helper()
	x.until(func() bool {
		if x.coordinator == nil {
			return false
		}
		if st := x.coordinator.Stations()[0]; st.Shelf != "" {
			if s := x.world.shelvesByName[st.Shelf]; s.facing().Turned(st.Face.Quarters()) != warehouse.West || s.isAskew() {
				x.t.Fatalf("shelf %s is to show its %s, and stands at %.3f rad", s.name, st.Face, s.twist)
			}
			_, err := x.coordinator.Release("P", fleet.Release{Job: st.Job, Shelf: st.Shelf})
			must(x.t, err)
			x.command(nil, "release %s", st.Shelf)
			visits++
		}
		return x.coordinator.Settled() && x.coordinator.View().Totals.Pending == 0 && x.coordinator.Stations()[0].Due == 0
	})
	x.wantTrueFacings()
	return visits
}

func (s *shelf) isAskew() bool { return math.Abs(s.twist-squared(s.twist)) > 0.06 }

func (x *trial) wantTrueFacings() {
	x.t.Helper()
	for _, seen := range x.coordinator.View().Shelves {
		if s := x.world.shelvesByName[seen.Name]; s.facing() != cmp.Or(seen.Facing, warehouse.East) || s.isAskew() {
			x.t.Errorf("shelf %s is taken to face %q, and stands at %.3f rad", s.name, seen.Facing, s.twist)
		}
	}
}

// untilDiagonal runs until a shelf is well into its turn, and returns its robot.
func (x *trial) untilDiagonal(name string) *robot {
	s := x.world.shelvesByName[name]
	x.until(func() bool { return math.Abs(s.twist-squared(s.twist)) > 0.4 })
	return s.carrier
}

func TestShelvesShowTheirFacesThroughAStorm(t *testing.T) {
	forSeeds(t, 4, func(t *testing.T, seed uint64) {
		scenario, options, dice := turningSite(t, 3), seededOptions(seed, Storm), rand.New(rand.NewPCG(seed, 9))
		options.Base = []Base{Ideal, Typical}[seed%2]
		for i := range scenario.Shelves {
			scenario.Shelves[i].Facing = warehouse.East.Turned(dice.IntN(4))
		}
		x := newTrial(t, scenario, options)
		x.world.calmAt = 6 * time.Minute
		for i := range 6 {
			x.askFor(scenario.Shelves[i%4].Name, []warehouse.Face{warehouse.Front, warehouse.Left, warehouse.Back, warehouse.Right}[dice.IntN(4)])
		}
		if visits := x.pickFaces(); visits != 6 {
			t.Errorf("%d visits were made", visits)
		}
	})
}

func TestATurnBesideAShelfThatTheLedgerDoesNotKnowIsAContact(t *testing.T) {
	x := newTrial(t, turningSite(t, 1), seededOptions(0, NoFaults))
	x.world.AddShelf("unknown", cell(0, 3))
	x.askFor("a", warehouse.Front)
	var found *Violation
	err := x.runUntil(func() bool { return x.coordinator.Stations()[0].Shelf != "" })
	if !errors.As(err, &found) || found.Kind != Contact || !strings.Contains(found.Message, "touches unknown") || !x.world.shelves[0].isAskew() {
		t.Errorf("got %v", err)
	}
}

func TestOnlyARobotThatCanTurnGetsAVisitThatNeedsIt(t *testing.T) {
	x := newTrial(t, turningSite(t, 3), seededOptions(0, NoFaults))
	x.world.robots[0].cannotTurn, x.world.robots[1].cannotTurn = true, true
	x.askFor("a", warehouse.Left)
	x.askFor("b", warehouse.Front)
	if visits := x.pickFaces(); visits != 2 {
		t.Errorf("%d visits were made", visits)
	}
}

func TestAJammedTurnHoldsItsRobotUntilTheTurntableIsFreed(t *testing.T) {
	x := newTrial(t, turningSite(t, 2), seededOptions(0, NoFaults))
	x.askFor("a", warehouse.Front)
	jammed := x.untilDiagonal("a")
	jammed.jammedTurntable = true
	x.askFor("b", warehouse.Left)
	x.pass(3 * time.Minute)
	if jammed.cell() != turnCell || jammed.load == nil || len(x.noticesOf("robot_not_moving")) == 0 || len(x.noticesOf("robot_stalled")) == 0 {
		t.Fatalf("the robot is on %s, and the notices are %+v", jammed.where(), x.notices)
	}
	jammed.jammedTurntable = false
	if visits := x.pickFaces(); visits != 2 {
		t.Errorf("%d visits were made", visits)
	}
}

func TestAFleetSetOutFromAStoreFinishesItsTurn(t *testing.T) {
	scenario := turningSite(t, 1)
	scenario.Shelves[0].Facing = warehouse.North
	x := newTrial(t, scenario, seededOptions(0, NoFaults))
	x.askFor("a", warehouse.Right)
	x.untilDiagonal("a")
	x.kill()
	state, err := x.journal.Load()
	must(t, err)
	x.world.Arrange(state)
	if visits := x.pickFaces(); visits != 1 {
		t.Errorf("%d visits were made", visits)
	}
}

func TestAShelfThatTurnsWithItsRobotIsTracked(t *testing.T) {
	forSeeds(t, 2, func(t *testing.T, seed uint64) {
		scenario, options := smallScenario(seed), seededOptions(seed, Storm)
		options.Config.ShelfSize = 0.6 * scenario.Floor.Frame.Pitch
		x := newTrial(t, scenario, options)
		for _, r := range x.world.robots {
			// A robot that starts under its first shelf, at any angle, would leave it diagonal.
			r.noTurntable, r.pose.Yaw = true, scenario.Floor.Frame.Yaw
		}
		must(t, x.finish())
		for _, seen := range x.coordinator.View().Shelves {
			if s := x.world.shelvesByName[seen.Name]; s.facing() != cmp.Or(seen.Facing, warehouse.East) {
				t.Errorf("shelf %s is taken to face %q, and stands at %.3f rad", s.name, seen.Facing, s.twist)
			}
		}
	})
}

func TestAnotherRobotTurnsTheShelfThatOneCouldNot(t *testing.T) {
	x := newTrial(t, turningSite(t, 2), seededOptions(0, NoFaults))
	x.askFor("a", warehouse.Front)
	s := x.world.shelvesByName["a"]
	x.until(func() bool { return s.carrier != nil && s.carrier.turnNumber != 0 })
	broken := s.carrier
	broken.jammedTurntable = true
	x.until(func() bool { return len(x.noticesOf("turn_failed")) > 0 })
	// It still keeps a shelf straight.
	broken.jammedTurntable, broken.cannotTurn = false, true
	if visits := x.pickFaces(); visits != 1 {
		t.Errorf("%d visits were made", visits)
	}
}

func TestAPersonEndsATurnWhoseRobotHasDied(t *testing.T) {
	for _, removes := range []bool{true, false} {
		x := newTrial(t, turningSite(t, 2), seededOptions(0, NoFaults))
		x.askFor("a", warehouse.Front)
		r, s := x.untilDiagonal("a"), x.world.shelvesByName["a"]
		r.die()
		x.askFor("b", warehouse.Left)
		x.pass(time.Minute)
		if removes {
			x.world.RemoveRobot(r.name)
			must(t, x.coordinator.SetService(r.name, fleet.Removed))
		} else {
			must(t, x.coordinator.CorrectRobot(r.name, turnCell))
			r.revive()
		}
		x.command(nil, "see to robot %s", r.name)
		x.kill()
		left := s.twist
		if x.pass(2 * time.Minute); s.twist != left || s.cell() != turnCell || !s.isAskew() {
			t.Fatalf("the shelf went on to %s at %.3f rad", s.where(), s.twist)
		}
		if removes {
			x.world.MoveShelf("a", cell(5, 1))
			must(t, x.coordinator.CorrectShelf("a", cell(5, 1)))
		} else {
			if x.coordinator.SetFacing("a", s.facing()) == nil {
				t.Fatal("a shelf that its robot holds diagonal was taken for square")
			}
			x.world.MoveRobot(r.name, turnCell)
			x.pass(5 * time.Second)
		}
		must(t, x.coordinator.SetFacing("a", s.facing()))
		if visits := x.pickFaces(); visits != 2 {
			t.Errorf("%d visits were made", visits)
		}
	}
}
