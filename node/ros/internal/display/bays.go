package display

import (
	"fmt"

	"crest/node/fleet"
	"crest/node/ros/internal/msg"
	"crest/planner/warehouse"
)

// bays draws the stations with their queues, and the chargers. A floor keeps those for as long as a node runs,
// so one that has none needs no marker to delete them.
func bays(header msg.Header, floor *warehouse.Floor, view *fleet.View) (markers []msg.Marker) {
	stations := newLayer(header, floor, "stations", msg.MarkerCubeList, 1, 0.01, 0.005)
	queues := newLayer(header, floor, "queues", msg.MarkerCubeList, 0.4, 0.01, 0.015)
	chargers := newLayer(header, floor, "chargers", msg.MarkerSphereList, 1, 0.02, 0.005)
	label := func(at warehouse.Cell, text string) {
		marker := msg.Marker{
			Header: header, NS: "bays", ID: int32(len(markers)), Type: msg.MarkerText, Text: text, Color: black,
			Pose: corner(floor), Scale: msg.Point{Z: 0.3 * floor.Frame.Pitch},
		}
		marker.Pose.Position = msg.Centre(floor, at)
		marker.Pose.Position.Z = 1.5 * floor.Frame.Pitch
		markers = append(markers, marker)
	}
	for _, station := range view.Stations {
		color, text := stationLook(station)
		stations.addCells(color, station.At)
		queues.addCells(grey, floor.StationNamed(station.Name).Queue...)
		label(station.At, text)
	}
	for _, charger := range view.Chargers {
		chargers.addCells(chargerColor(charger.State), charger.At)
		label(charger.At, fmt.Sprintf("%s: %s", charger.Name, charger.State))
	}
	for _, l := range []*layer{stations, queues, chargers} {
		if len(l.Points) > 0 {
			markers = append(markers, l.Marker)
		}
	}
	return markers
}

func stationLook(station fleet.StationView) (msg.Color, string) {
	switch {
	case station.Shelf != "":
		return orange, fmt.Sprintf("%s: %s, %.0f s", station.Name, station.Shelf, station.Seconds)
	case station.Closed:
		return red, station.Name + ": closed"
	}
	return green, station.Name
}

func chargerColor(state fleet.ChargerState) msg.Color {
	switch state {
	case fleet.ChargerCharging:
		return green
	case fleet.ChargerBlocked, fleet.ChargerFailed:
		return red
	}
	return orange
}
