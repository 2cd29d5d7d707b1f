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

	"crest/planner/internal/grid"
	"crest/planner/internal/regroup"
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
	// ShelfPlan is the stage one of the whole scenario. It is nil if the Direct strategy made the plan.
	ShelfPlan *warehouse.ShelfPlan
	// The attempts of each strategy.
	Direct, STR, DS, GTR Attempts
}

// Solve plans a scenario. Its error is a *warehouse.InputError, or wraps warehouse.ErrUnsolvable,
// warehouse.ErrOutOfTime (also for the deadline of ctx) or context.Canceled. A deadline that comes once
// there is a plan only cuts Options.Improve short.
//
// The Direct strategy needs no shelf plan. On a crowded floor or a small job Solve plans with one as well,
// which is Options.ShelfPlan if that is set, and returns the better plan.
func Solve(ctx context.Context, scenario *warehouse.Scenario, options Options) (*Result, error) {
	options, err := options.checked()
	if err != nil {
		return nil, err
	}
	if err := Check(scenario); err != nil {
		return nil, err
	}
	run := solver{grid: grid.New(scenario.Floor), options: options}
	if options.TurnSteps > 0 && run.grid.NoStop != nil {
		return nil, &warehouse.InputError{Reason: "turn steps must be 0 on a floor with no_stop areas, since a plan writes a turn as a wait"}
	}
	if run.scenario, err = settled(run.grid, scenario); err != nil {
		return nil, err
	}
	run.schedule = run.newSchedule()
	if i := slices.IndexFunc(run.schedule.Robots, stranded); i >= 0 {
		return nil, fmt.Errorf("%w: no way was found on which robot %q gets past the others to where it can wait", warehouse.ErrOutOfTime, scenario.Robots[i].Name)
	}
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
	case o.TurnSteps < 0 || o.TurnSteps > maxLiftSteps:
		reason = fmt.Sprintf("turn steps must be from 0 to %d, not %d", maxLiftSteps, o.TurnSteps)
	default:
		return o, nil
	}
	return o, &warehouse.InputError{Reason: reason}
}

// solver is one call of Solve.
type solver struct {
	scenario *warehouse.Scenario
	grid     *grid.Grid
	options  Options
	schedule *schedule.Schedule
	result   Result
}

// newSchedule gives the robots that start away from home their dummy paths, if it can.
func (r *solver) newSchedule() *schedule.Schedule {
	s := schedule.OnGrid(r.grid, r.scenario, r.options.Rules, r.options.LiftSteps)
	for robot := range s.Robots {
		timing, turn := &s.Robots[robot].Timing, schedule.Time(r.options.TurnSteps)
		timing.Turn, timing.Reverse = turn, turn+turn/2
	}
	if fleet := (regroup.Fleet{Schedule: s, CanMove: func(int) bool { return true }, Seed: r.options.Seed}); !fleet.InTurn() {
		fleet.Together()
	}
	return s
}

func stranded(robot schedule.Robot) bool { return robot.Stranded() }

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
		return r.solveBest(ctx, problem, paths)
	}
	return r.solveShelvesFirst(ctx, paths)
}

// solveShelvesFirst is the paper's way: a shelf plan, unless one is given, and then its execution.
func (r *solver) solveShelvesFirst(ctx context.Context, paths []shelfplan.Trajectory) (err error) {
	s := r.schedule
	if paths == nil {
		if paths, err = solveShelves(ctx, s.Grid, r.scenario, r.options); err != nil {
			return err
		}
	}
	r.result.ShelfPlan = shelfPlanOf(s.Grid, r.scenario, paths)
	return r.execute(ctx, paths)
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
