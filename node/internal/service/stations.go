package service

import (
	"context"
	"fmt"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Stations returns the stations as they are now. It is cheap enough for clients to poll, and builds no view.
func (s *Service) Stations(ctx context.Context) ([]fleet.StationView, error) {
	return ask(ctx, s, func(d *driver) []fleet.StationView { return d.loop.Stations() })
}

// Release lets a presented shelf go. repeated is true if that visit had ended already.
func (s *Service) Release(ctx context.Context, station string, release fleet.Release) (repeated bool, err error) {
	var seen bool
	err = s.command(ctx, func(c *fleet.Coordinator) (err error) {
		seen, err = c.Release(station, release)
		return err
	})
	return err == nil && seen, err
}

// SetStationOpen opens or closes a station. instead, if set, takes the visits of one that is closed.
func (s *Service) SetStationOpen(ctx context.Context, name string, open bool, instead string) error {
	if open && instead != "" {
		return &fleet.Refusal{Cause: fleet.Invalid, Reason: "an open station makes its own visits; name another only to close it"}
	}
	return s.command(ctx, func(c *fleet.Coordinator) error {
		if open {
			return c.OpenStation(name)
		}
		return c.CloseStation(name, instead)
	})
}

// SetFacing says that a person has set a shelf square to the grid, with its front to a side.
func (s *Service) SetFacing(ctx context.Context, shelf string, facing warehouse.Side) error {
	return s.command(ctx, func(c *fleet.Coordinator) error { return s.turn(c, shelf, facing) })
}

// AddFacingShelf is AddShelf for a shelf whose front is to a side, which is east if it is not set.
func (s *Service) AddFacingShelf(ctx context.Context, name string, at warehouse.Cell, facing warehouse.Side) error {
	if facing.Quarters() < 0 {
		return &fleet.Refusal{Cause: fleet.Invalid, Reason: fmt.Sprintf("unknown side %.40q: use east, north, west or south", facing)}
	}
	return s.command(ctx, func(c *fleet.Coordinator) error {
		if err := c.AddShelf(name, at); err != nil {
			return err
		}
		if s.hands.AddShelf(name, at); facing.Quarters() == 0 {
			return nil
		}
		return s.turn(c, name, facing)
	})
}

func (s *Service) turn(c *fleet.Coordinator, shelf string, facing warehouse.Side) error {
	err := c.SetFacing(shelf, facing)
	if err == nil {
		s.hands.TurnShelf(shelf, facing)
	}
	return err
}
