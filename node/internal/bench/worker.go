package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"time"

	"crest/node/sim"
	"crest/planner"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// task is what a worker reads. Both ends are the same program, so the format has no version.
type task struct {
	Rows     []string
	Frame    warehouse.Frame
	Markings warehouse.Markings
	Robots   []warehouse.Robot
	Shelves  []warehouse.Shelf
	// Method is nil for stage one.
	Method    *Method
	ShelfPlan *warehouse.ShelfPlan
	Rules     warehouse.Rules
	LiftSteps int
	Seed      uint64
	TimeLimit time.Duration
	Live      *Live
}

// outcome is what a worker writes.
type outcome struct {
	ShelfPlan *warehouse.ShelfPlan
	Measures  verify.Measures
	Simulated sim.Result
	Usage     Usage
	Failure   string
}

func (o outcome) summary(figures string) string {
	if o.Failure != "" {
		return "FAILED: " + o.Failure
	}
	return fmt.Sprintf("%s, %.2f s", figures, o.Usage.Wall.Seconds())
}

// inChild does a task in a new process. One that crashes or is killed is a failed run.
func (m *measurement) inChild(ctx context.Context, job task) (result outcome) {
	job.TimeLimit = m.TimeLimit
	request, err := json.Marshal(job)
	if err != nil {
		return outcome{Failure: err.Error()}
	}
	var complaint strings.Builder
	child := exec.CommandContext(ctx, m.Worker[0], m.Worker[1:]...)
	child.Stdin, child.Stderr = bytes.NewReader(request), &complaint
	answer, err := child.Output()
	if err == nil {
		err = json.Unmarshal(answer, &result)
	}
	if err != nil {
		firstLine, _, _ := strings.Cut(complaint.String(), "\n")
		return outcome{Failure: strings.TrimSuffix(fmt.Sprintf("the run's process failed: %v: %s", err, firstLine), ": ")}
	}
	return result
}

// Serve does one run for Measure: it reads the task from in, and writes the outcome to out.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	var job task
	if err := json.NewDecoder(in).Decode(&job); err != nil {
		return &warehouse.InputError{Reason: fmt.Sprintf("expected a task from crest bench: %v", err)}
	}
	result, err := job.do(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		result.Failure = fmt.Sprintf("%v: no result within %v", warehouse.ErrOutOfTime, job.TimeLimit)
	} else if err != nil {
		result.Failure = err.Error()
	}
	return json.NewEncoder(out).Encode(result)
}

func (t task) do(ctx context.Context) (result outcome, err error) {
	floor, err := warehouse.ParseFloor(t.Rows...)
	if err != nil {
		return result, err
	}
	floor.Frame = t.Frame
	if err := floor.Mark(t.Markings); err != nil {
		return result, err
	}
	scenario := &warehouse.Scenario{Floor: floor, Robots: t.Robots, Shelves: t.Shelves}
	options := planner.Options{Rules: t.Rules, LiftSteps: t.LiftSteps, Seed: t.Seed, ShelfPlan: t.ShelfPlan}
	if t.Method != nil {
		options.Method, options.Strategies, options.Improve = t.Method.Framework, t.Method.Strategies, t.Method.Improve
	}
	if t.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, t.TimeLimit+options.Improve)
		defer cancel()
	}
	if t.Live != nil {
		return t.simulate(ctx, scenario)
	}
	if t.Method == nil {
		result.Usage = timed(func() { result.ShelfPlan, err = planner.SolveShelves(ctx, scenario, options) })
		return result, err
	}
	var solved *planner.Result
	if result.Usage = timed(func() { solved, err = planner.Solve(ctx, scenario, options) }); err != nil {
		return result, err
	}
	if result.Measures, err = verify.Plan(scenario, solved.Plan); err != nil {
		return result, fmt.Errorf("invalid plan: %w", err)
	}
	return result, nil
}

func timed(work func()) Usage {
	start, cpu := time.Now(), cpuTime()
	work()
	return Usage{Wall: time.Since(start), CPU: cpuTime() - cpu, PeakBytes: peakBytes()}
}
