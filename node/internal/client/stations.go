package client

import (
	"context"
	"net/http"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

// Stations is the answer of /stations.
type Stations struct {
	Stations []fleet.StationView `json:"stations"`
	// Clock is the robots' time in seconds.
	Clock float64 `json:"clock"`
}

// Stations returns every station.
func (c *Client) Stations(ctx context.Context) (answer Stations, err error) {
	_, err = c.do(ctx, http.MethodGet, "/stations", nil, &answer)
	return answer, err
}

// Release lets a presented shelf go. repeated is true if that visit had ended already.
func (c *Client) Release(ctx context.Context, station string, release place.Release) (repeated bool, err error) {
	var answer struct {
		Repeated bool `json:"repeated"`
	}
	send := c.do
	if release.Visit != 0 {
		// Without its number, a repeat could end the same job's next visit.
		send = c.repeat
	}
	_, err = send(ctx, http.MethodPost, "/stations"+segment(station)+"/release", release, &answer)
	return answer.Repeated, err
}

// SetStationOpen opens or closes a station. instead, if set, takes the visits of one that is closed.
func (c *Client) SetStationOpen(ctx context.Context, name string, open bool, instead string) error {
	return c.command(ctx, http.MethodPut, "/stations"+segment(name)+"/service", fields{"open": open, "instead": instead})
}

// SetFacing says that a shelf is square to the grid, with its front to a side.
func (c *Client) SetFacing(ctx context.Context, shelf string, facing warehouse.Side) error {
	return c.command(ctx, http.MethodPut, "/shelves"+segment(shelf)+"/facing", fields{"facing": facing})
}
