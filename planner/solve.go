// Package planner plans warehouse rearrangements, in which robots drive under shelves, lift them and carry them.
//
// It implements CREST (Constraint-Release Execution of Shelf Trajectories) with the paper's three
// strategies and its baseline, and adds a fourth strategy, Direct. Solve makes a whole plan at once;
// package live plans while the robots move.
package planner

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"crest/planner/internal/direct"
	"crest/planner/internal/release"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

// maxLiftSteps keeps every time of a large plan within the schedule's range.
const maxLiftSteps = 1000

// Attempts counts how often a strategy was tried, and how often its result was kept.
type Attempts struct{ Tried, Kept int }

// Result is a plan and how it came about.
type Result struct {
	Plan *warehouse.Plan
	// ShelfPlan is the stage one of the whole scenario. It is nil if the Direct strategy went first.
	ShelfPlan *warehouse.ShelfPlan
	// The attempts of each strategy.
	Direct, STR, DS, GTR Attempts
}

// Solve plans a scenario. Its error is a *warehouse.InputError, or wraps warehouse.ErrUnsolvable,
// warehouse.ErrOutOfTime (also for the deadline of ctx) or context.Canceled. A deadline that comes once
// there is a plan only cuts Options.Improve short.
//
// With the Direct strategy, Options.ShelfPlan is checked but not followed.
func Solve(ctx context.Context, scenario *warehouse.Scenario, options Options) (*Result, error) {
	options, err := options.checked()
	if err != nil {
		return nil, err
	}
	if err := Check(scenario); err != nil {
		return nil, err
	}
	run := solver{scenario: scenario, options: options}
	run.schedule = run.newSchedule()
	if err := run.solve(ctx); errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("%w: %w", warehouse.ErrOutOfTime, err)
	} else if err != nil {
		return nil, err
	}
	run.schedule.Park()
	if err := run.improve(ctx); err != nil {
		return nil, err
	}
	run.result.Plan = run.schedule.Plan(scenario, options.Rules, options.LiftSteps)
	return &run.result, nil
}

// checked fills in the defaults and refuses what makes no sense.
func (o Options) checked() (Options, error) {
	if o.Method == "" {
		o.Method = CREST
	}
	if o.Rules == "" {
		o.Rules = warehouse.PaperRules
	}
	reason := ""
	switch {
	case o.Method != CREST && o.Method != Decomp:
		reason = fmt.Sprintf("unknown method %q: use crest or decomp", o.Method)
	case o.Rules != warehouse.PaperRules && o.Rules != warehouse.RobustRules:
		reason = fmt.Sprintf("unknown rules %q: use paper or robust", o.Rules)
	case o.LiftSteps < 0 || o.LiftSteps > maxLiftSteps:
		reason = fmt.Sprintf("lift steps must be from 0 to %d, not %d", maxLiftSteps, o.LiftSteps)
	default:
		return o, nil
	}
	return o, &warehouse.InputError{Reason: reason}
}

// solver is one call of Solve.
type solver struct {
	scenario *warehouse.Scenario
	options  Options
	schedule *schedule.Schedule
	result   Result
}

func (r *solver) newSchedule() *schedule.Schedule {
	return schedule.FromScenario(r.scenario, r.options.Rules, r.options.LiftSteps)
}

func (r *solver) usesDirect() bool {
	return r.options.Method == CREST && r.options.Strategies&Direct != 0
}

func (r *solver) solve(ctx context.Context) error {
	s := r.schedule
	problem := shelfProblem(s.Grid, r.scenario)
	if err := shelfplan.Feasible(problem); err != nil {
		return nameStuckShelf(r.scenario, err)
	}
	var paths []shelfplan.Trajectory
	var err error
	if r.options.ShelfPlan != nil {
		if paths, err = shelfTrajectories(s.Grid, r.scenario, r.options.ShelfPlan); err != nil {
			return err
		}
	}
	if r.usesDirect() {
		return r.solveDirect(ctx, problem)
	}
	if paths == nil {
		if paths, err = solveShelves(ctx, s.Grid, r.scenario, r.options); err != nil {
			return err
		}
	}
	r.result.ShelfPlan = shelfPlanOf(s.Grid, r.scenario, paths)
	return r.execute(ctx, paths)
}

// solveDirect runs Direct as far as it goes. Legal moves can be undone, so what it leaves is still well-formed.
func (r *solver) solveDirect(ctx context.Context, problem shelfplan.Problem) error {
	outcome, err := r.runDirect(ctx, true)
	if err == nil && outcome != schedule.Done && slices.ContainsFunc(r.schedule.Robots, func(r schedule.Robot) bool { return r.Stranded() }) {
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
	strategy.Sheltering = sheltering
	outcome, err := r.runRounds(ctx, strategy, func() (int, int) { return max(total-s.Pending(), 0), total })
	r.result.Direct = Attempts(strategy.Attempts())
	return outcome, err
}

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

// execute has the robots carry out a shelf plan.
func (r *solver) execute(ctx context.Context, paths []shelfplan.Trajectory) error {
	var outcome schedule.Outcome
	var err error
	if use := r.options.Strategies; r.options.Method == Decomp {
		strategy := release.NewDecomp(r.schedule, paths)
		outcome, err = r.runRounds(ctx, strategy, strategy.Progress)
	} else {
		strategy := release.NewCREST(r.schedule, paths, release.Options{STR: use&STR != 0, DS: use&DS != 0, GTR: use&GTR != 0})
		outcome, err = r.runRounds(ctx, strategy, strategy.Progress)
		str, ds, gtr := strategy.Attempts()
		r.result.STR, r.result.DS, r.result.GTR = Attempts(str), Attempts(ds), Attempts(gtr)
	}
	if err == nil && outcome != schedule.Done {
		return fmt.Errorf("%w: no robot has a way to the shelves that are left", warehouse.ErrUnsolvable)
	}
	return err
}

// runRounds runs a strategy until it is done or stuck.
func (r *solver) runRounds(ctx context.Context, strategy schedule.Strategy, progress func() (done, total int)) (schedule.Outcome, error) {
	const roundsPerReport = 32
	for round := 0; ctx.Err() == nil; round++ {
		outcome := strategy.Round(schedule.Never)
		if r.options.Progress != nil && (round%roundsPerReport == 0 || outcome != schedule.Committed) {
			done, total := progress()
			r.options.Progress("planning carries", done, total)
		}
		if outcome != schedule.Committed {
			return outcome, nil
		}
	}
	return schedule.Stuck, ctx.Err()
}
