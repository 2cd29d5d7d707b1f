package sim

import (
	"context"
	"errors"
	"io"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Options steer Run.
type Options struct {
	// Config is the coordinator's. Its Limits are the robots' too, and its Seed draws the faults.
	Config fleet.Config
	Faults Faults
	Base   Base
	// Trace, if set, gets the robots' true positions as JSON Lines.
	Trace io.Writer
	// Progress, if set, is told once a simulated second how many of the shelves to move are truly on their goals.
	Progress func(now time.Duration, delivered, total int)
}

// Result is what a run measured. The figures down to Restarts depend on the scenario and options alone,
// and the rest on the computer too.
type Result struct {
	// Seconds is simulated time.
	Seconds float64 `json:"seconds"`
	// Delivered is how many of the Moves, the shelves that start off their goals, truly rest on them.
	Delivered  int `json:"delivered"`
	Moves      int `json:"moves"`
	Lifts      int `json:"lifts"`
	Collisions int `json:"collisions"`
	Rounds     int `json:"planning_rounds"`
	Solves     int `json:"solves"`
	Restarts   int `json:"coordinator_restarts"`

	PlanningP99Ms float64 `json:"planning_p99_ms"`
	PlanningMaxMs float64 `json:"planning_max_ms"`
	SolveMaxMs    float64 `json:"solve_max_ms"`
	// PlannerWaitShare is the share of all robot time that planning, at its measured speed, would have kept them standing.
	PlannerWaitShare float64 `json:"planner_wait_share"`
	RealTimeFactor   float64 `json:"real_time_factor"`
}

// Run carries out the scenario's moves with a coordinator and a simulated fleet, as fast as it can.
// It stops at the first *Violation. The result covers the run so far, whatever the error.
func Run(ctx context.Context, scenario *warehouse.Scenario, options Options) (Result, error) {
	started := time.Now()
	s, err := newSession(ctx, scenario, options)
	if err != nil {
		return Result{}, err
	}
	err = s.finish()
	if s.trace != nil {
		err = errors.Join(err, s.trace.flush())
	}
	result := Result{Seconds: s.world.now.Seconds(), Lifts: s.world.lifts, Restarts: s.restarts}
	result.Delivered, result.Moves = s.delivered()
	if found := (*Violation)(nil); errors.As(err, &found) && found.Kind == Contact {
		result.Collisions = 1
	}
	s.meter.fill(&result, len(s.world.robots))
	result.RealTimeFactor = result.Seconds / max(time.Since(started), time.Nanosecond).Seconds()
	return result, err
}
