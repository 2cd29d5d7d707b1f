// Package bench measures planning methods side by side, and writes the results as Markdown, CSV and SVG.
// Each run has a process of its own, so that its CPU time and peak memory are its own.
package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"crest/node/sim"
	"crest/planner"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// Instance is one scenario with the seed to plan it with.
type Instance struct {
	// Layout names the group of instances over which means are taken. Source is the file or the generator.
	Layout, Source string
	Seed           uint64
	Scenario       func() (*warehouse.Scenario, error)
}

// Config says what to measure: every instance with every method and every Δ.
type Config struct {
	Instances []Instance
	Methods   []Method
	LiftSteps []int
	Rules     warehouse.Rules
	// Live, if set, has each run simulated. LiftSteps is then one 0, and Rules are the robust ones.
	Live *Live
	// TimeLimit, unless it is zero, ends a run that takes longer. A method's Improve is added to it.
	TimeLimit time.Duration
	// Worker is the command line of a program that calls Serve.
	Worker []string
	// Log is told of each run as it ends.
	Log func(line string)
}

// Usage is what a run took. Reading the scenario and verifying the plan are not timed.
type Usage struct {
	Wall, CPU time.Duration
	// PeakBytes is the most resident memory of the run's process. It is 0 where the system does not tell.
	PeakBytes int64
}

// StageOne describes the shelf plan that the methods of one instance share.
type StageOne struct {
	// Length is T, the sum of the shelves' arrival steps. Moves is the same without the waits.
	Length, Moves int
	// Displaced counts the shelves that move only to make way.
	Displaced int
	Usage
	// Failure is empty if there is a shelf plan.
	Failure string
}

// Run is the outcome of one method on one instance.
type Run struct {
	Layout, Source  string
	Seed            uint64
	Method          Method
	LiftSteps       int
	Robots, Shelves int
	// StageOne is nil if no method needed it.
	StageOne *StageOne
	Bound    verify.Bound
	verify.Measures
	// A live run has these, and of Measures only Lifts and Moved.
	Simulated    sim.Result
	SecondsBound float64
	Usage
	// Failure is empty if the run gave a plan and that passed verification.
	Failure string
}

// Measure does the runs one after another. A run that fails is recorded, and the others go on.
// With an error, such as that of ctx, it still returns the runs that ended.
func Measure(ctx context.Context, config Config) ([]Run, error) {
	m := &measurement{Config: config}
	for _, instance := range config.Instances {
		if err := m.instance(ctx, instance); err != nil {
			return m.runs, err
		}
	}
	return m.runs, nil
}

type measurement struct {
	Config
	runs []Run
}

func (m *measurement) instance(ctx context.Context, instance Instance) error {
	scenario, err := instance.Scenario()
	if err != nil {
		return err
	}
	job := task{
		Rows: scenario.Floor.Rows(), Frame: scenario.Floor.Frame, Markings: scenario.Floor.Markings(),
		Robots: scenario.Robots, Shelves: scenario.Shelves, Rules: m.Rules, Seed: instance.Seed, Live: m.Live,
	}
	run := Run{Layout: instance.Layout, Source: instance.Source, Seed: instance.Seed, Robots: len(scenario.Robots), Shelves: len(scenario.Shelves)}
	var shared outcome
	if m.Live == nil && slices.ContainsFunc(m.Methods, Method.followsShelfPlan) {
		if shared = m.inChild(ctx, job); ctx.Err() != nil {
			return ctx.Err()
		}
		run.StageOne = describeStageOne(shared)
		m.Log(fmt.Sprintf("%s seed %d, stage one: %s", run.Source, run.Seed, shared.summary(fmt.Sprintf("T %d", run.StageOne.Length))))
	}
	for _, run.LiftSteps = range m.LiftSteps {
		if job.LiftSteps = run.LiftSteps; m.Live == nil {
			run.Bound = verify.LowerBound(scenario, run.LiftSteps)
		} else {
			run.SecondsBound = SecondsBound(scenario, m.Live.Limits)
		}
		for _, run.Method = range m.Methods {
			result := m.method(ctx, job, run.Method, shared)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			m.record(run, result)
		}
	}
	return nil
}

func (m *measurement) record(run Run, result outcome) {
	run.Measures, run.Simulated, run.Usage, run.Failure = result.Measures, result.Simulated, result.Usage, result.Failure
	m.runs = append(m.runs, run)
	figures := fmt.Sprintf("cost %d, makespan %d", run.Cost, run.Makespan)
	if m.Live != nil {
		figures = fmt.Sprintf("%.0f simulated seconds, %s times the bound", seconds(run), number(secondsToBound(run), 2))
	}
	m.Log(fmt.Sprintf("[%d/%d] %s seed %d, %s: %s", len(m.runs), len(m.Instances)*len(m.LiftSteps)*len(m.Methods),
		run.Source, run.Seed, run.way(m.Live), result.summary(figures)))
}

// way tells a run from the others of its instance.
func (r Run) way(live *Live) string {
	if live != nil {
		return r.Method.String()
	}
	return fmt.Sprintf("Δ = %d, %s", r.LiftSteps, r.Method)
}

func (m *measurement) method(ctx context.Context, job task, method Method, stageOne outcome) outcome {
	job.Method = &method
	if method.followsShelfPlan() {
		if stageOne.Failure != "" {
			return outcome{Failure: "stage one: " + stageOne.Failure}
		}
		job.ShelfPlan = stageOne.ShelfPlan
	}
	return m.inChild(ctx, job)
}

func (m Method) followsShelfPlan() bool { return m.Strategies&planner.Direct == 0 }

func describeStageOne(result outcome) *StageOne {
	stage := &StageOne{Usage: result.Usage, Failure: result.Failure}
	if result.Failure != "" {
		return stage
	}
	for _, shelf := range result.ShelfPlan.Shelves {
		moves := len(shelf.Path) - 1
		stage.Length, stage.Moves = stage.Length+shelf.Steps[moves], stage.Moves+moves
		if moves > 0 && shelf.Path[0] == shelf.Path[moves] {
			stage.Displaced++
		}
	}
	return stage
}
