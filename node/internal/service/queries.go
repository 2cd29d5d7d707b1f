package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"crest/node/fleet"
)

const (
	// viewLifetime is how long one view serves every caller.
	viewLifetime = 80 * time.Millisecond
	// viewShare keeps the building of views under one part in so many of the loop's time, up to longestViewLifetime.
	viewShare           = 20
	longestViewLifetime = time.Second
	// scrapePatience is how long a scrape waits for the loop before it goes without the fleet's series.
	scrapePatience = 3 * time.Second
	// namedRobots is how many missing robots Ready describes.
	namedRobots = 20
)

// View returns the fleet's state, which is shared and must not be changed.
// It may be a moment old, but reflects every command that was acknowledged and every event.
func (s *Service) View(ctx context.Context) (*fleet.View, error) {
	return ask(ctx, s, (*driver).currentView)
}

func (d *driver) currentView() *fleet.View {
	own := d.service.ownAlarms()
	if start := time.Now(); d.view == nil || start.After(d.viewExpires) || !slices.Equal(own, d.alarms.shown) {
		d.view, d.alarms.shown = d.loop.View(), own
		d.view.Alarms = d.reviewAlarms()
		d.viewExpires = start.Add(min(max(viewLifetime, viewShare*time.Since(start)), longestViewLifetime))
	}
	return d.view
}

func (s *Service) viewForScrape() *fleet.View {
	ctx, cancel := context.WithTimeout(context.Background(), scrapePatience)
	defer cancel()
	view, err := s.View(ctx)
	if err != nil {
		return nil
	}
	return view
}

// Job returns one job, or a *fleet.Refusal if it is unknown.
func (s *Service) Job(ctx context.Context, id uint64) (fleet.JobView, error) {
	job, err := ask(ctx, s, func(d *driver) *fleet.JobView {
		if job, known := d.loop.Job(id); known {
			return &job
		}
		return nil
	})
	if err != nil {
		return fleet.JobView{}, err
	}
	if job == nil {
		return fleet.JobView{}, &fleet.Refusal{Cause: fleet.NotFound, Reason: fmt.Sprintf("there is no job %d", id)}
	}
	return *job, nil
}

// Settled reports whether every shelf is on its goal or blocked, and none is held.
func (s *Service) Settled(ctx context.Context) (bool, error) {
	return ask(ctx, s, func(d *driver) bool { return d.loop.Settled() })
}

// Alive returns nil if the loop answers before ctx ends.
func (s *Service) Alive(ctx context.Context) error {
	_, err := ask(ctx, s, func(*driver) struct{} { return struct{}{} })
	return err
}

// Ready returns nil if the node can move shelves. Otherwise the error says why not, a line for each robot.
func (s *Service) Ready(ctx context.Context) error {
	if err := s.outbox.failing(); err != nil {
		return err
	}
	view, err := s.View(ctx)
	if err != nil || view.Ready {
		return err
	}
	for _, alarm := range view.Alarms {
		if alarm.Kind == "store_lost" || alarm.Kind == "store_restored" || alarm.Kind == "broker_away" {
			return errors.New(Printable(alarm.Message))
		}
	}
	var missing []string
	for _, robot := range view.Robots {
		if robot.State == fleet.RobotMissing {
			missing = append(missing, Printable(robot.Name+": "+robot.Detail))
		}
	}
	if len(missing) == 0 {
		return errors.New("waiting for every robot to answer from the centre of its cell, as the store has just been confirmed")
	}
	lines := []string{fmt.Sprintf("waiting for %d of %d robots", len(missing), len(view.Robots))}
	lines = append(lines, missing[:min(len(missing), namedRobots)]...)
	if len(missing) > namedRobots {
		lines = append(lines, fmt.Sprintf("and %d more", len(missing)-namedRobots))
	}
	return errors.New(strings.Join(lines, "\n"))
}
