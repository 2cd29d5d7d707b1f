package planner

import (
	"context"
	"errors"
	"time"

	"crest/planner/internal/direct"
	"crest/planner/internal/schedule"
)

// improve spends Options.Improve on the parked schedule, and reports progress in milliseconds.
func (r *solver) improve(ctx context.Context) error {
	budget := r.options.Improve
	if budget <= 0 {
		return nil
	}
	var start *schedule.Schedule
	if r.usesDirect() {
		start = r.newSchedule()
	}
	limited, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	began, done := time.Now(), make(chan struct{})
	go func() {
		defer close(done)
		direct.Improve(limited, r.schedule, start, r.options.Seed)
	}()
	report := func(spent time.Duration) {
		if r.options.Progress != nil {
			r.options.Progress("improving the plan", int(min(spent, budget).Milliseconds()), int(budget.Milliseconds()))
		}
	}
	for tick := time.Tick(200 * time.Millisecond); ; {
		select {
		case <-tick:
			report(time.Since(began))
		case <-done:
			if errors.Is(ctx.Err(), context.Canceled) {
				return ctx.Err()
			}
			report(budget)
			return nil
		}
	}
}
