package msg

import (
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

// The messages under msgs/msg that have names for cells. Their fields are explained there.
type (
	Place struct {
		Name  string
		Point Point
	}
	MoveToPlace struct {
		Shelf string
		To    Place
	}
	JobDetail struct {
		Job      Job
		State    string
		WaitsFor []uint64
		After    uint64
		Robot    string
	}
	RobotDetail struct {
		Robot                  Robot
		Parks                  bool
		Location, HomeLocation string
		Sent                   bool
		SentTo                 Place
	}
	ShelfDetail struct {
		Shelf                        Shelf
		Location, GoalLocation, Area string
	}
)

// The requests and responses under msgs/srv that go with them.
type (
	SetPlace struct {
		Name  string
		Place Place
	}
	Delete  struct{ Name string }
	SetHome struct {
		Name   string
		Home   Place
		NoHome bool
	}
	AddRobotAt struct {
		Name     string
		At, Home Place
		NoHome   bool
	}
	ChangePlaces struct{ Places []Place }
	SubmitMoves  struct {
		Key             string
		Priority        int32
		Moves           []MoveToPlace
		Queue           bool
		After           uint64
		AfterKey, Robot string
	}
	GetDetails struct{}

	SubmitMovesResponse struct {
		Outcome  Outcome
		Job      JobDetail
		Repeated bool
	}
	GetDetailsResponse struct {
		Outcome   Outcome
		Header    Header
		Robots    []RobotDetail
		Shelves   []ShelfDetail
		Jobs      []JobDetail
		Locations []Place
		Areas     []string
	}
)

func (SetPlace) ROSType() string     { return "crest/srv/SetPlace" }
func (Delete) ROSType() string       { return "crest/srv/Delete" }
func (SetHome) ROSType() string      { return "crest/srv/SetHome" }
func (AddRobotAt) ROSType() string   { return "crest/srv/AddRobotAt" }
func (ChangePlaces) ROSType() string { return "crest/srv/ChangePlaces" }
func (SubmitMoves) ROSType() string  { return "crest/srv/SubmitMoves" }
func (GetDetails) ROSType() string   { return "crest/srv/GetDetails" }

// Cell is the one cell that the place stands for.
func (p Place) Cell(floor *warehouse.Floor) (warehouse.Cell, error) {
	if p.Name == "" {
		return CellAt(floor, p.Point)
	}
	return place.Place{Name: p.Name}.Cell(floor)
}

// Home returns nil for a robot that is to have none.
func Home(floor *warehouse.Floor, home Place, none bool) (*warehouse.Cell, error) {
	switch {
	case none && home != Place{}:
		return nil, Refuse("give a home or set no_home, not both")
	case none:
		return nil, nil
	}
	cell, err := home.Cell(floor)
	if err != nil {
		return nil, fmt.Errorf("home: %w", err)
	}
	return &cell, nil
}

// Cells lists the cells of the places.
func (m *ChangePlaces) Cells(floor *warehouse.Floor) (cells []warehouse.Cell, err error) {
	if len(m.Places) == 0 {
		return nil, Refuse("list at least one place")
	}
	places := make([]place.Place, len(m.Places))
	for i, p := range m.Places {
		if places[i].Name = p.Name; p.Name == "" {
			if places[i].At, err = CellAt(floor, p.Point); err != nil {
				return nil, err
			}
		}
	}
	return place.Cells(floor, places)
}

// Request converts the moves to cells and areas.
func (m *SubmitMoves) Request(floor *warehouse.Floor) (fleet.JobRequest, error) {
	job := SubmitTrips{Key: m.Key, Priority: m.Priority, Queue: m.Queue, After: m.After, AfterKey: m.AfterKey, Robot: m.Robot}
	for _, move := range m.Moves {
		job.Trips = append(job.Trips, Trip{Shelf: move.Shelf, To: []Place{move.To}})
	}
	return job.Request(floor)
}

// JobDetailOf converts a job whole.
func JobDetailOf(job fleet.JobView) JobDetail {
	return JobDetail{JobOf(job), string(job.State), job.WaitsFor, job.After, job.Robot}
}

// DetailsOf converts a view, and the floor's names.
func DetailsOf(header Header, floor *warehouse.Floor, view *fleet.View) GetDetailsResponse {
	m, plain := GetDetailsResponse{Header: header}, FleetOf(header, floor, view)
	for i, r := range view.Robots {
		detail := RobotDetail{Robot: plain.Robots[i], Parks: r.Parks, Location: r.Location, HomeLocation: r.HomeLocation}
		if r.SentTo != nil {
			detail.Sent, detail.SentTo = true, Place{r.SentToLocation, Centre(floor, *r.SentTo)}
		}
		m.Robots = append(m.Robots, detail)
	}
	for i, s := range view.Shelves {
		m.Shelves = append(m.Shelves, ShelfDetail{plain.Shelves[i], s.Location, s.GoalLocation, s.Area})
	}
	for _, job := range view.Jobs {
		m.Jobs = append(m.Jobs, JobDetailOf(job))
	}
	markings := floor.Markings()
	for _, l := range slices.Concat(markings.Locations, markings.Chargers) {
		m.Locations = append(m.Locations, Place{l.Name, Centre(floor, l.At)})
	}
	for _, s := range markings.Stations {
		m.Locations = append(m.Locations, Place{s.Name, Centre(floor, s.At)})
	}
	for _, a := range markings.Areas {
		m.Areas = append(m.Areas, a.Name)
	}
	return m
}
