package service

import (
	"context"
	"runtime"

	"crest/node/fleet"
	"crest/node/internal/loop"
	"crest/node/metrics"
)

// workers run the coordinator's work beside the loop. Nobody waits for one, so a planner that hangs stops nothing else.
type workers struct {
	metrics *metrics.Metrics
	// answers has a channel for the latest work of each lane. ended wakes the loop.
	answers [loop.Lanes]chan fleet.Answer
	ended   chan struct{}
}

// ReserveThreads lets the process run a thread for each lane, the loop, the outbox and the transport. With fewer, Go would
// let a search keep the loop waiting for 10 ms at a time, where the kernel lets a thread that has slept go first.
func ReserveThreads() {
	if needed := int(loop.Lanes) + 3; runtime.GOMAXPROCS(0) < needed {
		runtime.GOMAXPROCS(needed)
	}
}

func newWorkers(m *metrics.Metrics) *workers {
	return &workers{metrics: m, ended: make(chan struct{}, 1)}
}

func (w *workers) Start(ctx context.Context, lane loop.Lane, work *fleet.Solve) {
	answer := make(chan fleet.Answer, 1)
	w.answers[lane] = answer
	go func() {
		if lane == loop.ShelfPlans {
			defer w.metrics.Stopwatch(fleet.PhaseSolve)()
		}
		answer <- work.Run(ctx)
		signal(w.ended)
	}()
}

func (w *workers) Finished(lane loop.Lane) (fleet.Answer, bool) {
	select {
	case answer := <-w.answers[lane]:
		return answer, true
	default:
		return fleet.Answer{}, false
	}
}
