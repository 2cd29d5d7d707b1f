package msg

import (
	"math"
	"testing"

	"crest/node/drive"
)

func TestATurnCrossesTheWireAsADirection(t *testing.T) {
	var m Trajectory
	m.Set(Header{}, drive.Trajectory{Waypoints: []drive.Waypoint{{X: 3, Y: 4}, {X: 3, Y: 4, Action: drive.Turn, Deck: -2}}})
	if sent := m.Waypoints[1]; sent.X != math.Cos(-2) || sent.Y != math.Sin(-2) {
		t.Errorf("it is sent as %+v", sent)
	}
	if got := m.Get().Waypoints[1]; got.X != 3 || got.Y != 4 || math.Abs(got.Deck+2) > 1e-9 {
		t.Errorf("it arrives as %+v", got)
	}
}

func TestADeckCountsOnlyOnItsOwnWaypoint(t *testing.T) {
	whole := drive.Status{Epoch: 2, Reached: 7, Lift: drive.LiftUp, Turntable: drive.TurnsShelves, HasDeck: true, Deck: 1}
	turntable, lift := TurntableStatusOf(whole), LiftStatusOf(Time{}, whole)
	if got := turntable.Complete(lift.Get()); got != whole {
		t.Errorf("got %+v", got)
	}
	for _, other := range []drive.Status{{Epoch: 2, Reached: 8}, {Epoch: 3, Reached: 7}} {
		if got := turntable.Complete(other); got.HasDeck || got.Turntable != drive.TurnsShelves {
			t.Errorf("got %+v", got)
		}
	}
}
