package planner

import (
	"context"
	"errors"
	"slices"

	"crest/planner/internal/carryplan"
	"crest/planner/internal/direct"
	"crest/planner/internal/release"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// A shelf plan may beat Direct on a crowded floor, which shows in extra lifts, or by luck on a small job.
const (
	crowdedLifts = 1.1
	smallJob     = 40
	fewShelves   = 100
)

// solveBest plans with Direct and, where a shelf plan may do better, with that as well. It keeps the best plan.
func (r *solver) solveBest(ctx context.Context, problem shelfplan.Problem, paths []shelfplan.Trajectory) error {
	moved := r.schedule.Pending()
	err := r.solveDirect(ctx, problem)
	if ctx.Err() != nil || moved == 0 {
		return err
	}
	if err == nil && moved > smallJob && float64(r.schedule.Lifts()) <= crowdedLifts*float64(moved) {
		return nil
	}
	if paths == nil {
		var failure error
		if paths, failure = solveShelves(ctx, r.schedule.Grid, r.scenario, r.options); failure != nil {
			return unlessCancelled(ctx, err)
		}
	}
	r.schedule.Park()
	offer := func(rival *solver) {
		if rival.schedule.Park(); err != nil || rival.schedule.Quality().Beats(r.schedule.Quality()) {
			r.schedule, r.result, err = rival.schedule, rival.result, nil
		}
	}
	for _, use := range rivals(r.options.Strategies&^Direct, moved) {
		rival := r.newRival()
		rival.options.Strategies = use
		if rival.solveShelvesFirst(ctx, paths) != nil {
			break
		}
		offer(rival)
	}
	if r.options.TurnSteps > 0 {
		if rival := r.newRival(); rival.solveByCarries(ctx, paths) {
			offer(rival)
		}
	}
	return unlessCancelled(ctx, err)
}

func (r *solver) newRival() *solver {
	return &solver{scenario: r.scenario, grid: r.grid, options: r.options, schedule: r.newSchedule(), result: Result{Direct: r.result.Direct}}
}

// solveByCarries turns a shelf plan into whole carries with few turns, and reports whether the robots could make them.
func (r *solver) solveByCarries(ctx context.Context, paths []shelfplan.Trajectory) bool {
	s, problem := r.schedule, shelfProblem(r.grid, r.scenario)
	options := carryplan.Options{Timing: s.Robots[0].Timing, Robots: len(s.Robots), Seed: r.options.Seed}
	carries, _ := carryplan.Improve(ctx, problem, carryplan.Split(r.grid, paths), options)
	carrier := release.NewCarrier(s, problem.Starts, carries)
	if !carrier.Review(problem.Forbidden) {
		return false
	}
	total := carrier.MovesLeft()
	outcome, err := r.runRounds(ctx, carrier, func() (int, int) { return max(total-carrier.MovesLeft(), 0), total })
	return err == nil && outcome == schedule.Done && s.Pending() == 0
}

// rivals lists the sets of the paper's strategies to try. With few shelves, luck may favour any part of those allowed.
func rivals(allowed Strategies, moved int) []Strategies {
	sets := []Strategies{allowed}
	for part := Strategies(0); part < allowed && moved <= fewShelves; part++ {
		if part&^allowed == 0 {
			sets = append(sets, part)
		}
	}
	return sets
}

// unlessCancelled returns err, unless the caller has stopped the work. A deadline does not spoil a plan in hand.
func unlessCancelled(ctx context.Context, err error) error {
	if errors.Is(ctx.Err(), context.Canceled) {
		return ctx.Err()
	}
	return err
}

// solveDirect runs Direct as far as it goes. Legal moves can be undone, so what it leaves is still well-formed.
func (r *solver) solveDirect(ctx context.Context, problem shelfplan.Problem) error {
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
