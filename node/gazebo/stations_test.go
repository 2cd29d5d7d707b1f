package gazebo

import (
	"math"
	"testing"

	"crest/planner/warehouse"
)

func TestStationsArePaintedOnTheirCellsAndShelvesFaceAsGiven(t *testing.T) {
	scenario, station, queue := site(t), warehouse.Cell{X: 5, Y: 1}, warehouse.Cell{X: 5, Y: 2}
	floor := scenario.Floor
	err := floor.Mark(warehouse.Markings{Stations: []warehouse.Station{{Name: "P", At: station, Queue: []warehouse.Cell{queue}, Picker: warehouse.North}}})
	if err != nil {
		t.Fatal(err)
	}
	scenario.Shelves[len(scenario.Shelves)-1].Facing = warehouse.North
	all := models(t, scenario)
	// Each is so many cells north of a cell's centre.
	want := map[string]struct {
		cell  warehouse.Cell
		north float64
	}{"station_0": {station, 0}, "queue_0": {queue, 0}, "picker_0": {station, 0.4}}
	for _, drawing := range all[0].Drawings {
		if place, wanted := want[drawing.Name]; wanted {
			if along, across := offset(floor, place.cell, all[0], drawing); math.Hypot(along, across+place.north*floor.Frame.Pitch) > 1e-4 {
				t.Errorf("%s is off %v by %v and %v", drawing.Name, place.cell, along, across)
			}
			delete(want, drawing.Name)
		}
	}
	if len(want) > 0 {
		t.Errorf("not painted: %v", want)
	}
	if yaw := parseNumbers(all[len(all)-1].Pose)[5]; math.Abs(yaw-floor.Frame.Yaw-math.Pi/2) > 1e-4 {
		t.Errorf("a shelf that faces north has the yaw %v", yaw)
	}
}
