package client

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

// fields are a request's body.
type fields = map[string]any

func (c *Client) command(ctx context.Context, method, path string, body any) error {
	_, err := c.do(ctx, method, path, body, nil)
	return err
}

// segment keeps any name one part of a path, ".." too.
func segment(name string) string { return "/" + strings.ReplaceAll(url.PathEscape(name), ".", "%2E") }

// Pause brings the robots to a stop.
func (c *Client) Pause(ctx context.Context) error {
	_, err := c.repeat(ctx, http.MethodPost, "/pause", nil, nil)
	return err
}

// Resume undoes Pause.
func (c *Client) Resume(ctx context.Context) error {
	return c.command(ctx, http.MethodPost, "/resume", nil)
}

// ClearInspections ends the contact alarms of a shelf, of a robot, or with neither name all of them.
func (c *Client) ClearInspections(ctx context.Context, robot, shelf string) error {
	return c.command(ctx, http.MethodPost, "/inspections/clear", fields{"robot": robot, "shelf": shelf, "all": robot == "" && shelf == ""})
}

// CloseCells keeps robots out of cells, locations and areas.
func (c *Client) CloseCells(ctx context.Context, places []place.Place) error {
	_, err := c.repeat(ctx, http.MethodPost, "/cells/close", fields{"cells": places}, nil)
	return err
}

// ReopenCells undoes CloseCells.
func (c *Client) ReopenCells(ctx context.Context, places []place.Place) error {
	return c.command(ctx, http.MethodPost, "/cells/reopen", fields{"cells": places})
}

// Robot returns one robot.
func (c *Client) Robot(ctx context.Context, name string) (robot fleet.RobotView, err error) {
	_, err = c.do(ctx, http.MethodGet, "/robots"+segment(name), nil, &robot)
	return robot, err
}

// AddRobot adds a robot. One of at and home may be nil.
func (c *Client) AddRobot(ctx context.Context, name string, at, home *place.Place, vehicle warehouse.Vehicle) error {
	return c.command(ctx, http.MethodPost, "/robots", struct {
		Name string       `json:"name"`
		At   *place.Place `json:"at,omitempty"`
		Home *place.Place `json:"home,omitempty"`
		warehouse.Vehicle
	}{name, at, home, vehicle})
}

// DeleteRobot forgets a removed robot.
func (c *Client) DeleteRobot(ctx context.Context, name string) error {
	return c.command(ctx, http.MethodDelete, "/robots"+segment(name), nil)
}

// SetHome gives a robot another home. With nil it parks.
func (c *Client) SetHome(ctx context.Context, name string, home *place.Place) error {
	return c.command(ctx, http.MethodPut, "/robots"+segment(name)+"/home", fields{"home": home})
}

// SendRobot takes a robot out of service, to a place.
func (c *Client) SendRobot(ctx context.Context, name string, to place.Place) error {
	return c.command(ctx, http.MethodPut, "/robots"+segment(name)+"/destination", fields{"to": to})
}

// SetService takes a robot out of service, puts it back, or says that it is off the floor.
func (c *Client) SetService(ctx context.Context, name string, service fleet.Service) error {
	return c.command(ctx, http.MethodPut, "/robots"+segment(name)+"/service", fields{"service": service})
}

// CorrectRobot says where a robot stands.
func (c *Client) CorrectRobot(ctx context.Context, name string, at place.Place) error {
	return c.command(ctx, http.MethodPut, "/robots"+segment(name)+"/position", fields{"at": at})
}

// Shelf returns one shelf.
func (c *Client) Shelf(ctx context.Context, name string) (shelf fleet.ShelfView, err error) {
	_, err = c.do(ctx, http.MethodGet, "/shelves"+segment(name), nil, &shelf)
	return shelf, err
}

// AddShelf says that a new shelf stands on a place. facing may be empty, for east.
func (c *Client) AddShelf(ctx context.Context, name string, at place.Place, facing warehouse.Side) error {
	return c.command(ctx, http.MethodPost, "/shelves", struct {
		Name   string         `json:"name"`
		At     place.Place    `json:"at"`
		Facing warehouse.Side `json:"facing,omitempty"`
	}{name, at, facing})
}

// DeleteShelf says that a shelf is off the floor.
func (c *Client) DeleteShelf(ctx context.Context, name string) error {
	return c.command(ctx, http.MethodDelete, "/shelves"+segment(name), nil)
}

// CorrectShelf says where a shelf stands.
func (c *Client) CorrectShelf(ctx context.Context, name string, at place.Place) error {
	return c.command(ctx, http.MethodPut, "/shelves"+segment(name)+"/position", fields{"at": at})
}
