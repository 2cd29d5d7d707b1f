package fleet

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"
)

// Solve is computing to be done beside the coordinator: a round of planning, a shelf plan, a rehearsal, or the
// check of a command. Run it on any goroutine and give the Answer to Coordinator.Solved.
type Solve struct{ work *work }

type work struct {
	run func(ctx context.Context) Answer
}

func newSolve(run func(ctx context.Context) Answer) *Solve { return &Solve{&work{run}} }

// plannerSolve is work on a planner's own copy of the floor, so the fleet can go on if it panics. failed is then told.
func plannerSolve(run func(ctx context.Context) Answer, failed func(error)) *Solve {
	return newSolve(func(ctx context.Context) (answer Answer) {
		defer func() {
			if failure := recover(); failure != nil {
				err := fmt.Errorf("%v\n%s", failure, debug.Stack())
				answer = Answer{take: func() { failed(err) }}
			}
		}()
		return run(ctx)
	})
}

// Answer is the outcome of a Solve, success or failure.
type Answer struct {
	take   func()
	effort time.Duration
}

// Effort is about how long the work takes on one core. It is counted, so it is the same on every computer.
func (a Answer) Effort() time.Duration { return a.effort }

// Run does the work. It shares no changing memory with the coordinator, and is bounded by a count of steps.
func (s *Solve) Run(ctx context.Context) Answer { return s.work.run(ctx) }

// Solved takes the answer to a Solve of this coordinator. It ignores that of a superseded one.
func (c *Coordinator) Solved(answer Answer) {
	if answer.take != nil {
		answer.take()
	}
}

// Plan runs the next Round on the spot if one is due, and reports whether it did. Call it after
// sending the output of Advance; if it reports true, call Advance again.
func (c *Coordinator) Plan() bool {
	round := c.Round()
	if round != nil {
		c.Solved(round.Run(context.Background()))
	}
	return round != nil
}

// nextShelfPlan hands out the stage one that the planner waits for, once.
func (c *Coordinator) nextShelfPlan() *Solve {
	l := &c.liaison
	request := l.solve
	if l.solve = nil; request == nil {
		return nil
	}
	l.solves, l.solving = l.solves+1, true
	// The solver's own count is not at hand. This is what it takes on a crowded floor.
	number, effort := l.solves, 200*time.Millisecond+time.Duration(len(c.shelves))*2*time.Millisecond
	return plannerSolve(func(ctx context.Context) Answer {
		answer := request.Run(ctx)
		return Answer{effort: effort + time.Duration(answer.Effort())*time.Microsecond, take: func() {
			if l.solves == number {
				l.news.shelfPlan, l.solving = &answer, false
			}
		}}
	}, func(err error) {
		if l.solves == number {
			c.blamePlanner(err)
		}
	})
}
