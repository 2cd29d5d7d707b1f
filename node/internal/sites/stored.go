package sites

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"crest/planner/warehouse"
)

// A stored site has the lowest version whose readers would ignore none of its keys.
const (
	plainSite = 1
	// markedSite adds the markings, homes, and moves to areas.
	markedSite = 2
	// facedSite adds pickers, turns and facings.
	facedSite = 3
	// siteVersion adds vehicles.
	siteVersion = 4
)

// ErrNewer is wrapped by the error for a site or a backup that this release is too old to read.
var ErrNewer = errors.New("a newer release wrote it")

// storedSite is a site in a store or a backup. It has its own types, so that the model may change and the format stay.
type storedSite struct {
	Version   int             `json:"version"`
	Grid      []string        `json:"grid"`
	Frame     warehouse.Frame `json:"frame"`
	Robots    []storedRobot   `json:"robots,omitempty"`
	Shelves   []storedShelf   `json:"shelves,omitempty"`
	Locations []storedPlace   `json:"locations,omitempty"`
	Areas     []storedArea    `json:"areas,omitempty"`
	Lanes     []storedLane    `json:"lanes,omitempty"`
	Stations  []storedPlace   `json:"stations,omitempty"`
	Chargers  []storedPlace   `json:"chargers,omitempty"`
}

type storedRobot struct {
	Name    string          `json:"name"`
	At      warehouse.Cell  `json:"at"`
	Home    *warehouse.Cell `json:"home,omitempty"`
	VDA5050 string          `json:"vda5050,omitempty"`
	Kind    string          `json:"kind,omitempty"`
}

type storedShelf struct {
	Name   string          `json:"name"`
	At     warehouse.Cell  `json:"at"`
	To     *warehouse.Cell `json:"to,omitempty"`
	Area   string          `json:"area,omitempty"`
	Facing warehouse.Side  `json:"facing,omitempty"`
}

// storedPlace is a location, a charger or a station. Only the last has more than a cell.
type storedPlace struct {
	Name   string           `json:"name"`
	At     warehouse.Cell   `json:"at"`
	Queue  []warehouse.Cell `json:"queue,omitempty"`
	Picker warehouse.Side   `json:"picker,omitempty"`
	Turn   *warehouse.Cell  `json:"turn,omitempty"`
}

type storedArea struct {
	Name       string                `json:"name"`
	Rectangles []warehouse.Rectangle `json:"rectangles"`
	Parking    bool                  `json:"parking,omitempty"`
	NoPlace    bool                  `json:"no_place,omitempty"`
	NoStop     bool                  `json:"no_stop,omitempty"`
	SpeedLimit float64               `json:"speed_limit,omitempty"`
}

type storedLane struct {
	From warehouse.Cell `json:"from"`
	To   warehouse.Cell `json:"to"`
}

func versionOf(site *warehouse.Scenario) int {
	if (Contents{Site: site}).HasVehicles() {
		return siteVersion
	}
	m := site.Floor.Markings()
	if slices.ContainsFunc(m.Stations, func(s warehouse.Station) bool { return s.Picker != "" || s.Turn != nil }) ||
		slices.ContainsFunc(site.Shelves, func(s warehouse.Shelf) bool { return s.Facing != "" }) {
		return facedSite
	}
	if len(m.Locations)+len(m.Areas)+len(m.Lanes)+len(m.Stations)+len(m.Chargers) > 0 ||
		slices.ContainsFunc(site.Robots, func(r warehouse.Robot) bool { return r.Home != nil }) ||
		slices.ContainsFunc(site.Shelves, func(s warehouse.Shelf) bool { return s.Area != "" }) {
		return markedSite
	}
	return plainSite
}

// convert returns nil for an empty list.
func convert[From, To any](list []From, one func(From) To) (converted []To) {
	for _, item := range list {
		converted = append(converted, one(item))
	}
	return converted
}

func storedOf(site *warehouse.Scenario) storedSite {
	m := site.Floor.Markings()
	place := func(l warehouse.Location) storedPlace { return storedPlace{Name: l.Name, At: l.At} }
	return storedSite{
		Version: versionOf(site), Grid: site.Floor.Rows(), Frame: site.Floor.Frame,
		Robots:    convert(site.Robots, func(r warehouse.Robot) storedRobot { return storedRobot{r.Name, r.At, r.Home, r.VDA5050, r.Kind} }),
		Shelves:   convert(site.Shelves, func(s warehouse.Shelf) storedShelf { return storedShelf{s.Name, s.At, s.To, s.Area, s.Facing} }),
		Locations: convert(m.Locations, place),
		Areas: convert(m.Areas, func(a warehouse.Area) storedArea {
			return storedArea{a.Name, a.Rectangles, a.Parking, a.NoPlace, a.NoStop, a.SpeedLimit}
		}),
		Lanes:    convert(m.Lanes, func(l warehouse.Lane) storedLane { return storedLane{l.From, l.To} }),
		Stations: convert(m.Stations, func(s warehouse.Station) storedPlace { return storedPlace{s.Name, s.At, s.Queue, s.Picker, s.Turn} }),
		Chargers: convert(m.Chargers, place),
	}
}

func (s storedSite) markings() warehouse.Markings {
	location := func(p storedPlace) warehouse.Location { return warehouse.Location{Name: p.Name, At: p.At} }
	return warehouse.Markings{
		Locations: convert(s.Locations, location),
		Areas: convert(s.Areas, func(a storedArea) warehouse.Area {
			return warehouse.Area{Name: a.Name, Rectangles: a.Rectangles, Parking: a.Parking, NoPlace: a.NoPlace, NoStop: a.NoStop, SpeedLimit: a.SpeedLimit}
		}),
		Lanes: convert(s.Lanes, func(l storedLane) warehouse.Lane { return warehouse.Lane{From: l.From, To: l.To} }),
		Stations: convert(s.Stations, func(p storedPlace) warehouse.Station {
			return warehouse.Station{Name: p.Name, At: p.At, Queue: p.Queue, Picker: p.Picker, Turn: p.Turn}
		}),
		Chargers: convert(s.Chargers, location),
	}
}

// Encode returns a site's stored form. Two sites that say the same in the same order have the same one.
func Encode(site *warehouse.Scenario) json.RawMessage {
	text, _ := json.Marshal(storedOf(site)) // A frame that was read from a file is finite, and so is a speed limit.
	return text
}

// Decode is the inverse of Encode.
func Decode(text json.RawMessage) (*warehouse.Scenario, error) {
	var stored storedSite
	err := json.Unmarshal(text, &stored)
	switch {
	case stored.Version > siteVersion:
		return nil, fmt.Errorf("%w: its site has version %d, and this release reads up to %d", ErrNewer, stored.Version, siteVersion)
	case err != nil:
		return nil, fmt.Errorf("its site cannot be read: %w", err)
	case stored.Version < 1 || stored.Frame.Pitch <= 0:
		return nil, errors.New("its site has no version or no pitch")
	}
	floor, err := warehouse.ParseFloor(stored.Grid...)
	if err != nil {
		return nil, err
	}
	floor.Frame = stored.Frame
	if err := floor.Mark(stored.markings()); err != nil {
		return nil, err
	}
	return &warehouse.Scenario{
		Floor: floor,
		Robots: convert(stored.Robots, func(r storedRobot) warehouse.Robot {
			return warehouse.Robot{Name: r.Name, At: r.At, Home: r.Home, Vehicle: warehouse.Vehicle{VDA5050: r.VDA5050, Kind: r.Kind}}
		}),
		Shelves: convert(stored.Shelves, func(s storedShelf) warehouse.Shelf {
			return warehouse.Shelf{Name: s.Name, At: s.At, To: s.To, Area: s.Area, Facing: s.Facing}
		}),
	}, nil
}
