package place

import "crest/planner/warehouse"

// Floor is a floor with its markings, as the HTTP API and the pages have it.
type Floor struct {
	Width     int             `json:"width"`
	Height    int             `json:"height"`
	Rows      []string        `json:"rows"`
	Frame     warehouse.Frame `json:"frame"`
	Locations []location      `json:"locations"`
	Areas     []area          `json:"areas"`
	Lanes     []lane          `json:"lanes"`
	Stations  []station       `json:"stations"`
	Chargers  []location      `json:"chargers"`
}

// These convert to and from the model's types, so a field that one of those gains cannot be forgotten here.
type (
	location struct {
		Name   string         `json:"name"`
		At     warehouse.Cell `json:"at"`
		Source string         `json:"-"`
	}
	area struct {
		Name       string                `json:"name"`
		Rectangles []warehouse.Rectangle `json:"rectangles"`
		Parking    bool                  `json:"parking,omitempty"`
		NoPlace    bool                  `json:"no_place,omitempty"`
		NoStop     bool                  `json:"no_stop,omitempty"`
		SpeedLimit float64               `json:"speed_limit,omitempty"`
		Source     string                `json:"-"`
	}
	lane struct {
		From   warehouse.Cell `json:"from"`
		To     warehouse.Cell `json:"to"`
		Source string         `json:"-"`
	}
	station struct {
		Name   string           `json:"name"`
		At     warehouse.Cell   `json:"at"`
		Queue  []warehouse.Cell `json:"queue,omitempty"`
		Picker warehouse.Side   `json:"picker,omitempty"`
		Turn   *warehouse.Cell  `json:"turn,omitempty"`
		Source string           `json:"-"`
	}
)

// Describe is the opposite of Build.
func Describe(floor *warehouse.Floor) *Floor {
	m := floor.Markings()
	describeLocation := func(l warehouse.Location) location { return location(l) }
	return &Floor{
		Width: floor.Width(), Height: floor.Height(), Rows: floor.Rows(), Frame: floor.Frame,
		Locations: convert(m.Locations, describeLocation),
		Areas:     convert(m.Areas, func(a warehouse.Area) area { return area(a) }),
		Lanes:     convert(m.Lanes, func(l warehouse.Lane) lane { return lane(l) }),
		Stations:  convert(m.Stations, func(s warehouse.Station) station { return station(s) }),
		Chargers:  convert(m.Chargers, describeLocation),
	}
}

// Build returns the marked floor.
func (f *Floor) Build() (*warehouse.Floor, error) {
	floor, err := warehouse.ParseFloor(f.Rows...)
	if err != nil {
		return nil, err
	}
	floor.Frame = f.Frame
	buildLocation := func(l location) warehouse.Location { return warehouse.Location(l) }
	return floor, floor.Mark(warehouse.Markings{
		Locations: convert(f.Locations, buildLocation),
		Areas:     convert(f.Areas, func(a area) warehouse.Area { return warehouse.Area(a) }),
		Lanes:     convert(f.Lanes, func(l lane) warehouse.Lane { return warehouse.Lane(l) }),
		Stations:  convert(f.Stations, func(s station) warehouse.Station { return warehouse.Station(s) }),
		Chargers:  convert(f.Chargers, buildLocation),
	})
}

// convert never returns nil, which would be null in JSON.
func convert[From, To any](list []From, each func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = each(item)
	}
	return converted
}
