package fleet

import "context"

// Solve is planning too long for a round. Run it on any goroutine and give the Answer to Coordinator.Solved.
type Solve struct {
	run func(context.Context) Answer
}

// Answer is the outcome of a Solve, success or failure.
type Answer struct{}

// Run does the work. It shares no memory with the coordinator, and is bounded by a count of steps.
func (s *Solve) Run(ctx context.Context) Answer { return s.run(ctx) }
