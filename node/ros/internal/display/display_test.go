package display

import (
	"math"
	"slices"
	"testing"

	"crest/node/fleet"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/sense"
	"crest/planner/warehouse"
)

func turnedFloor() *warehouse.Floor {
	floor := warehouse.NewFloor(3, 2)
	floor.SetWall(warehouse.Cell{X: 2}, true)
	floor.Frame = warehouse.Frame{Pitch: 1.5, X: -4, Y: 7, Yaw: 0.6}
	return floor
}

func TestGridRowsRunUpwards(t *testing.T) {
	if got := Grid(msg.Header{}, turnedFloor()).Data; !slices.Equal(got, []int8{0, 0, 0, 0, 0, 100}) {
		t.Errorf("got %v", got)
	}
}

func TestMarkersLieOnTheirCellsOfATurnedFloor(t *testing.T) {
	floor, under, goal := turnedFloor(), warehouse.Cell{X: 1, Y: 1}, warehouse.Cell{X: 2, Y: 1}
	view := &fleet.View{
		Robots:  []fleet.RobotView{{Name: "a", X: 1, Y: 1, Route: []warehouse.Cell{under, goal}, Cleared: 1}},
		Shelves: []fleet.ShelfView{{Name: "s", Robot: "a", Goal: goal}},
	}
	want := map[string]warehouse.Cell{"shelves": under, "robots": under, "names": under, "clearances": under, "goals": goal}
	for _, marker := range Markers(msg.Header{}, floor, view, 1).Markers {
		if (marker.Action == msg.MarkerDelete) != (marker.NS == "closed") {
			t.Errorf("%s has action %d", marker.NS, marker.Action)
		}
		if cell, checked := want[marker.NS]; checked {
			var last msg.Pose
			if len(marker.Points) > 0 {
				last.Position = marker.Points[len(marker.Points)-1]
			}
			got, centre := sense.Compose(marker.Pose, last).Position, msg.Centre(floor, cell)
			if math.Hypot(got.X-centre.X, got.Y-centre.Y) > 1e-9 {
				t.Errorf("%s is at %v, not %v", marker.NS, got, centre)
			}
			delete(want, marker.NS)
		}
	}
	if len(want) > 0 {
		t.Errorf("not drawn: %v", want)
	}
}

func TestTheNameOfADeletedRobotIsTakenAway(t *testing.T) {
	shown := map[int32]string{}
	for _, robots := range [][]fleet.RobotView{{{Name: "a"}, {Name: "b"}}, {{Name: "b"}}} {
		for _, marker := range Markers(msg.Header{}, turnedFloor(), &fleet.View{Robots: robots}, len(shown)).Markers {
			if marker.NS == "names" {
				if shown[marker.ID] = marker.Text; marker.Action == msg.MarkerDelete {
					delete(shown, marker.ID)
				}
			}
		}
	}
	if len(shown) != 1 || shown[0] != "b" {
		t.Errorf("RViz shows %v", shown)
	}
}

func TestAnAlarmOutranksAPause(t *testing.T) {
	view := &fleet.View{
		Ready: true, Paused: true, Alarms: []fleet.Notice{{Message: "a is silent"}},
		Robots: []fleet.RobotView{{Name: "a", State: fleet.RobotSilent, Detail: "for 6s"}},
	}
	got := Diagnostics(view)
	if got[0].Level != msg.DiagnosticError || got[0].Message != "a is silent" {
		t.Errorf("fleet: %+v", got[0])
	}
	if got[1].Level != msg.DiagnosticStale || got[1].Message != "silent: for 6s" {
		t.Errorf("robot: %+v", got[1])
	}
}

func TestStationsAndChargersAreDrawnWithWhatTheyDo(t *testing.T) {
	floor, station, charger := warehouse.NewFloor(5, 5), warehouse.Cell{Y: 1}, warehouse.Cell{X: 4, Y: 4}
	if err := floor.Mark(warehouse.Markings{Stations: []warehouse.Station{{Name: "P", At: station, Queue: []warehouse.Cell{{Y: 2}, {Y: 3}}}}}); err != nil {
		t.Fatal(err)
	}
	view := &fleet.View{
		Stations: []fleet.StationView{{Name: "P", At: station, Shelf: "s", Seconds: 4.2}},
		Chargers: []fleet.ChargerView{{Name: "C", At: charger, State: fleet.ChargerFailed}},
	}
	points, labels := map[string]int{}, map[string]msg.Point{}
	for _, marker := range Markers(msg.Header{}, floor, view, 0).Markers {
		points[marker.NS], labels[marker.Text] = len(marker.Points), marker.Pose.Position
	}
	if points["stations"] != 1 || points["queues"] != 2 || points["chargers"] != 1 {
		t.Errorf("drawn: %v", points)
	}
	if labels["P: s, 4 s"] != (msg.Point{X: 0.5, Y: 3.5, Z: 1.5}) || labels["C: failed"] != (msg.Point{X: 4.5, Y: 0.5, Z: 1.5}) {
		t.Errorf("labelled: %v", labels)
	}
}
