package fleet

import (
	"context"

	"crest/planner/live"
)

// Solve is planning too long for a round. Run it on any goroutine and give the Answer to Coordinator.Solved.
type Solve struct{ request *live.Request }

// Answer is the outcome of a Solve, success or failure.
type Answer struct{ answer live.Answer }

// Run does the work. It shares no changing memory with the coordinator, and is bounded by a count of steps.
func (s *Solve) Run(ctx context.Context) Answer { return Answer{s.request.Run(ctx)} }

// Solved takes the answer to a Solve. It ignores that of a superseded one.
func (c *Coordinator) Solved(answer Answer) {
	c.planner.Solved(answer.answer)
	c.backlog, c.jobsStale = true, true
}
