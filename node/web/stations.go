package web

import (
	"net/http"

	"crest/node/fleet"
	"crest/node/internal/access"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

// stationPage is a picker's page. The station's name is in the query, where a browser leaves any name as it is.
const stationPage = "/station"

func (a *api) listStations(r *http.Request) (any, error) {
	stations, err := a.fleet.Stations(r.Context())
	return map[string]any{"stations": orEmpty(stations), "clock": a.fleet.Now().Seconds()}, err
}

func (a *api) getStation(r *http.Request) (any, error) {
	stations, err := a.fleet.Stations(r.Context())
	if err != nil {
		return nil, err
	}
	return findNamed("station", r.PathValue("name"), stations, func(station fleet.StationView) string { return station.Name })
}

func (a *api) release(r *http.Request) (any, error) {
	var body place.Release
	if err := a.decode(r, &body); err != nil {
		return nil, err
	}
	if who := access.Of(r.Context()); (len(body.Via) > 0 || body.To != nil) && !who.Role.Covers(access.Operator) {
		return nil, forbidden(`a release with "via" or "to"`, access.Operator, who)
	}
	release, err := body.Resolve(a.fleet.Floor())
	if err != nil {
		return nil, err
	}
	repeated, err := a.fleet.Release(r.Context(), r.PathValue("name"), release)
	return map[string]bool{"repeated": repeated}, err
}

func (a *api) setStationService(r *http.Request) error {
	var body struct {
		// A field that was left out must not close the station.
		Open    *bool  `json:"open"`
		Instead string `json:"instead"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	if body.Open == nil {
		return invalid(`"open" should be true or false`)
	}
	return a.fleet.SetStationOpen(r.Context(), r.PathValue("name"), *body.Open, body.Instead)
}

func (a *api) setFacing(r *http.Request) error {
	var body struct {
		Facing warehouse.Side `json:"facing"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	return a.fleet.SetFacing(r.Context(), r.PathValue("name"), body.Facing)
}

func listChargers(_ *http.Request, view fleet.View) (any, error) {
	return map[string]any{"chargers": orEmpty(view.Chargers)}, nil
}
