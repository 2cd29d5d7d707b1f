// Package loop is the order in which a coordinator is driven. The fleet node runs it on real time, with goroutines
// and a disk at its edge, and the simulator runs it on virtual time.
package loop

import (
	"context"
	"fmt"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Store keeps the coordinator's state.
type Store interface {
	// Load returns nil if nothing was ever saved.
	Load() (*fleet.State, error)
	// Save returns nil only once the changes are durable.
	Save(changes *fleet.State) error
}

// Lane is a kind of work beside the loop. Work in a lane supersedes the earlier work there.
type Lane uint8

// The lanes, and how many there are.
const (
	Rounds Lane = iota
	ShelfPlans
	Rehearsals
	Lanes
)

// Edge is the world around the loop. None of its methods may wait.
type Edge interface {
	// Emit saves an output and only then publishes it, now or later, in the order of the calls.
	Emit(fleet.Output)
	// Start has work run beside the loop. ctx ends when the work is superseded.
	Start(ctx context.Context, lane Lane, work *fleet.Solve)
	// Finished returns the answer to a lane's latest work, once, if that has ended.
	Finished(Lane) (answer fleet.Answer, ended bool)
}

// Loop joins a coordinator to an edge. Reports and commands go straight to the coordinator, between turns.
type Loop struct {
	*fleet.Coordinator
	// Forecasts is true to spend time on learning when jobs will end.
	Forecasts bool

	edge    Edge
	cancels [Lanes]context.CancelFunc
}

// Open carries on from a store, or starts on the scenario if the store is nil or new.
func Open(scenario *warehouse.Scenario, config fleet.Config, store Store, edge Edge) (*Loop, error) {
	var state *fleet.State
	var err error
	if store != nil {
		if state, err = store.Load(); err != nil {
			return nil, err
		}
	}
	l := &Loop{edge: edge}
	if state == nil {
		l.Coordinator, err = fleet.New(scenario, config)
	} else if l.Coordinator, err = fleet.Restore(scenario.Floor, state, config); err != nil {
		err = fmt.Errorf("restoring from the store: %w", err)
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}

// Turn takes in finished work, clears what can be cleared, and only then starts what is due, so that
// the planner hears of the newest clearances. It reports whether it started any.
func (l *Loop) Turn(ctx context.Context, now time.Duration) (started bool) {
	for lane := range Lanes {
		if answer, ended := l.edge.Finished(lane); ended {
			l.Solved(answer)
		}
	}
	started = l.Flush(ctx, now)
	if l.Forecasts {
		started = l.start(ctx, Rehearsals, l.Rehearsal()) || started
	}
	return l.start(ctx, Rounds, l.Round()) || started
}

// Flush is the part of a Turn that saves and sends.
func (l *Loop) Flush(ctx context.Context, now time.Duration) (started bool) {
	output := l.Advance(now)
	l.edge.Emit(output)
	return l.start(ctx, ShelfPlans, output.Solve)
}

func (l *Loop) start(ctx context.Context, lane Lane, work *fleet.Solve) bool {
	if work == nil {
		return false
	}
	l.cancel(lane)
	ctx, l.cancels[lane] = context.WithCancel(ctx)
	l.edge.Start(ctx, lane, work)
	return true
}

// Stop cancels all work.
func (l *Loop) Stop() {
	for lane := range Lanes {
		l.cancel(lane)
	}
}

func (l *Loop) cancel(lane Lane) {
	if cancel := l.cancels[lane]; cancel != nil {
		cancel()
	}
}
