// Package slotting proposes the moves that bring the shelves which are often wanted nearer to the stations.
// It has no I/O, and one input gives one proposal. docs/operator/slotting.md has the method.
package slotting

import (
	"context"
	"fmt"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Count is how often a shelf is wanted, at a station or, if that is "", at any. The counts of one shelf add up.
type Count struct {
	Shelf, Station string
	Visits         float64
}

// Options limit the moves, and describe the work that they are to shorten.
type Options struct {
	// Stations are those that count, and Areas those within which shelves move. Each has a default.
	Stations, Areas []string
	// Moves and Time are budgets, unless they are 0.
	Moves int
	Time  time.Duration
	// Payback is the time of picking within which a move must save what it costs.
	Payback time.Duration
	Limits  drive.Limits
	// Dwell is how long a shelf stays at a station, and Share is the part of the fleet that makes the moves.
	Dwell time.Duration
	Share float64
	// Pace, unless it is 0, is the measured number of visits an hour.
	Pace float64
}

// DefaultOptions have no budget but the payback.
func DefaultOptions() Options {
	config := fleet.DefaultConfig()
	return Options{Payback: 8 * time.Hour, Limits: config.Limits, Dwell: 4 * time.Second, Share: config.BackgroundShare}
}

// Move takes a shelf to a cell that is free, or that another move frees.
type Move struct {
	Shelf string         `json:"shelf"`
	From  warehouse.Cell `json:"at"`
	To    warehouse.Cell `json:"to"`
}

// Proposal is a rearrangement, with what it is expected to bring.
type Proposal struct {
	// Moves are in the order of their worth. Those that need each other are neighbours.
	Moves []Move `json:"moves"`
	// Seconds is how long Robots take for them.
	Seconds float64  `json:"seconds"`
	Robots  int      `json:"robots"`
	Before  Estimate `json:"before"`
	After   Estimate `json:"after"`
	// Cells counts those among which shelves may move, and Free those of them that have no shelf.
	Cells int `json:"cells"`
	Free  int `json:"free_cells"`
	// Visits is the sum of the counts that were used.
	Visits float64 `json:"visits_counted"`
	// OverBudget is true if a budget has left out a move that would pay.
	OverBudget bool `json:"over_budget"`
}

// Job is the request that carries the proposal out. It waits its turn, as the shelves that it moves are in demand.
func (p *Proposal) Job() fleet.JobRequest {
	request := fleet.JobRequest{Background: true, Queue: true}
	for _, move := range p.Moves {
		request.Moves = append(request.Moves, fleet.Move{Shelf: move.Shelf, To: move.To})
	}
	return request
}

// Propose finds the moves. It passes over the counts of unknown shelves and of other stations.
func Propose(ctx context.Context, site Site, counts []Count, options Options) (*Proposal, error) {
	stations, err := chooseStations(site.Floor, options.Stations)
	if err != nil {
		return nil, err
	}
	if site.Robots == 0 {
		return nil, badInput("the site has no robot in service")
	}
	demand, err := newDemand(site.Shelves, stations, counts)
	if err != nil {
		return nil, err
	}
	layout, err := newLayout(site, options.Areas)
	if err != nil {
		return nil, err
	}
	timing := newTiming(site.Floor, options.Limits)
	travel, err := newTravel(ctx, layout, timing, stations, demand.mix)
	if err != nil {
		return nil, err
	}
	a := newArrangement(site, layout, travel, demand)
	model, err := newModel(a, timing, stations, options)
	if err != nil {
		return nil, err
	}
	p := &Proposal{Robots: max(1, int(options.Share*float64(site.Robots))), Before: model.estimate(), Visits: demand.total}
	p.Cells, p.Free = layout.count()
	s := newSearch(a, timing, budget{options.Moves, options.Time.Seconds() * float64(p.Robots), p.Before.VisitsPerHour * options.Payback.Hours()})
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	p.Moves, p.Seconds, p.After, p.OverBudget = a.moves(), s.seconds/float64(p.Robots), model.estimate(), s.overBudget
	return p, nil
}

func badInput(format string, args ...any) error {
	return &warehouse.InputError{Reason: fmt.Sprintf(format, args...)}
}
