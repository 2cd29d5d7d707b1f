package msg

import (
	"cmp"
	"fmt"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// The messages under msgs/msg for stations and chargers. Their fields are explained there.
type (
	Visit struct{ Station, Face string }
	Trip  struct {
		Shelf string
		Via   []Visit
		To    []Place
	}
	Station struct {
		Place       Place
		Closed      bool
		Instead     string
		Job         uint64
		Shelf       string
		Visit       uint32
		Face, Robot string
		Seconds     float64
		Queue       []string
		Due         uint32
		Visits      uint64
	}
	Charger struct {
		Place                Place
		State, Robot, Detail string
	}
)

// The requests and responses under msgs/srv that go with them.
type (
	SubmitTrips struct {
		Key             string
		Priority        int32
		Trips           []Trip
		Queue           bool
		After           uint64
		AfterKey, Robot string
		Background      bool
	}
	Release struct {
		Station string
		Job     uint64
		Shelf   string
		Visit   uint32
		Via     []Visit
		To      []Place
	}
	SetStation struct {
		Name    string
		Open    bool
		Instead string
	}
	SetFacing   struct{ Shelf, Facing string }
	GetShelf    struct{ Name string }
	GetStations struct{}

	ReleaseResponse struct {
		Outcome  Outcome
		Repeated bool
	}
	GetShelfResponse struct {
		Outcome         Outcome
		Shelf           ShelfDetail
		Facing, Station string
		Visited         uint64
	}
	GetStationsResponse struct {
		Outcome  Outcome
		Header   Header
		Stations []Station
		Chargers []Charger
	}
)

func (SubmitTrips) ROSType() string { return "crest/srv/SubmitTrips" }
func (Release) ROSType() string     { return "crest/srv/Release" }
func (SetStation) ROSType() string  { return "crest/srv/SetStation" }
func (SetFacing) ROSType() string   { return "crest/srv/SetFacing" }
func (GetShelf) ROSType() string    { return "crest/srv/GetShelf" }
func (GetStations) ROSType() string { return "crest/srv/GetStations" }

func (t Trip) resolve(floor *warehouse.Floor) (fleet.Trip, error) {
	trip := fleet.Trip{Shelf: t.Shelf}
	for _, visit := range t.Via {
		trip.Via = append(trip.Via, fleet.Visit{Station: visit.Station, Face: warehouse.Face(visit.Face)})
	}
	switch {
	case len(t.To) > 1:
		return trip, Refuse("shelf %q has more than one place in to", t.Shelf)
	case len(t.To) == 0:
	case floor.AreaNamed(t.To[0].Name) != nil:
		trip.Area = t.To[0].Name
	default:
		to, err := t.To[0].Cell(floor)
		if err != nil {
			return trip, fmt.Errorf("shelf %q: %w", t.Shelf, err)
		}
		trip.To = &to
	}
	return trip, nil
}

// Request converts the trips' places to cells and areas.
func (m *SubmitTrips) Request(floor *warehouse.Floor) (fleet.JobRequest, error) {
	if m.After != 0 && m.AfterKey != "" {
		return fleet.JobRequest{}, Refuse("give after or after_key, not both")
	}
	request := fleet.JobRequest{
		Key: m.Key, Priority: m.Priority, Queue: m.Queue, After: m.After, AfterKey: m.AfterKey, Robot: m.Robot, Background: m.Background,
	}
	for _, given := range m.Trips {
		switch trip, err := given.resolve(floor); {
		case err != nil:
			return fleet.JobRequest{}, err
		case trip.To != nil && trip.Via == nil:
			request.Moves = append(request.Moves, fleet.Move{Shelf: trip.Shelf, To: *trip.To})
		default:
			request.Trips = append(request.Trips, trip)
		}
	}
	return request, nil
}

// Request converts the place to a cell or an area.
func (m *Release) Request(floor *warehouse.Floor) (fleet.Release, error) {
	onward, err := Trip{m.Shelf, m.Via, m.To}.resolve(floor)
	return fleet.Release{Job: m.Job, Shelf: m.Shelf, Visit: int(m.Visit), Via: onward.Via, To: onward.To, Area: onward.Area}, err
}

// StationsOf converts a view's stations and chargers.
func StationsOf(header Header, floor *warehouse.Floor, view *fleet.View) GetStationsResponse {
	m := GetStationsResponse{Header: header}
	for _, s := range view.Stations {
		m.Stations = append(m.Stations, Station{
			Place: Place{s.Name, Centre(floor, s.At)}, Closed: s.Closed, Instead: s.Instead,
			Job: s.Job, Shelf: s.Shelf, Visit: uint32(s.Visit), Face: string(s.Face), Robot: s.Robot, Seconds: s.Seconds,
			Queue: s.Queue, Due: uint32(s.Due), Visits: uint64(s.Visits),
		})
	}
	for _, c := range view.Chargers {
		m.Chargers = append(m.Chargers, Charger{Place{c.Name, Centre(floor, c.At)}, string(c.State), c.Robot, c.Detail})
	}
	return m
}

// ShelfNamed converts one shelf of a view.
func ShelfNamed(floor *warehouse.Floor, view *fleet.View, name string) GetShelfResponse {
	for _, s := range view.Shelves {
		if s.Name == name {
			alone := DetailsOf(Header{}, floor, &fleet.View{Shelves: []fleet.ShelfView{s}})
			return GetShelfResponse{
				Shelf: alone.Shelves[0], Facing: string(cmp.Or(s.Facing, warehouse.East)), Station: s.Station, Visited: uint64(s.Visited),
			}
		}
	}
	return GetShelfResponse{Outcome: OutcomeOf(&fleet.Refusal{Cause: fleet.NotFound, Reason: fmt.Sprintf("there is no shelf %.100q", name)})}
}
