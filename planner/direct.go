package planner

import (
	"context"
	"errors"
	"slices"

	"crest/planner/internal/direct"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// A shelf plan may beat Direct on a crowded floor, which shows in extra lifts, or by luck on a small job.
const (
	crowdedLifts = 1.1
	smallJob     = 40
)

// solveBest plans with Direct and, where a shelf plan may do better, with that as well. It keeps the better plan.
func (r *solver) solveBest(ctx context.Context, problem shelfplan.Problem, paths []shelfplan.Trajectory) error {
	moved := r.schedule.Pending()
	err := r.solveDirect(ctx, problem)
	if ctx.Err() != nil || moved == 0 {
		return err
	}
	if err == nil && moved > smallJob && float64(r.schedule.Lifts()) <= crowdedLifts*float64(moved) {
		return nil
	}
	rival := solver{scenario: r.scenario, options: r.options, schedule: r.newSchedule(), result: Result{Direct: r.result.Direct}}
	if failure := rival.solveShelvesFirst(ctx, paths); errors.Is(failure, context.Canceled) {
		return failure
	} else if failure != nil {
		return err
	}
	rival.schedule.Park()
	if r.schedule.Park(); err != nil || rival.schedule.Quality().Beats(r.schedule.Quality()) {
		*r = rival
	}
	return nil
}

// solveDirect runs Direct as far as it goes. Legal moves can be undone, so what it leaves is still well-formed.
func (r *solver) solveDirect(ctx context.Context, problem shelfplan.Problem) error {
	stranded := func(robot schedule.Robot) bool { return robot.Stranded() }
	outcome, err := r.runDirect(ctx, true)
	if err == nil && outcome != schedule.Done && slices.ContainsFunc(r.schedule.Robots, stranded) {
		// Theorem 1 needs every robot to have a way home.
		r.schedule = r.newSchedule()
		outcome, err = r.runDirect(ctx, false)
	}
	if err != nil || outcome == schedule.Done {
		return err
	}
	for i, shelf := range r.schedule.Shelves {
		problem.Starts[i] = shelf.At
	}
	paths, err := shelfplan.Solve(ctx, problem, shelfplan.Options{Seed: r.options.Seed, Progress: r.options.Progress})
	if err != nil {
		return nameStuckShelf(r.scenario, err)
	}
	return r.execute(ctx, paths)
}

func (r *solver) runDirect(ctx context.Context, sheltering bool) (schedule.Outcome, error) {
	s := r.schedule
	strategy, total := direct.New(s, r.options.Seed), s.Pending()
	strategy.Sheltering, strategy.Interrupt = sheltering, ctx.Done()
	outcome, err := r.runRounds(ctx, strategy, func() (int, int) { return max(total-s.Pending(), 0), total })
	r.result.Direct = Attempts(strategy.Attempts())
	return outcome, err
}
