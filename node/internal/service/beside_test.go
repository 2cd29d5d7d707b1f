package service

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"crest/node/fleet"
	"crest/node/internal/planning"
)

// hung is a planner that answers nothing until it is cancelled.
type hung struct{ started, cancelled *atomic.Int32 }

func (h hung) Round(ctx context.Context, _ *planning.Brief) *planning.Answer {
	h.started.Add(1)
	<-ctx.Done()
	h.cancelled.Add(1)
	return nil
}

func TestAPlannerThatHangsHoldsUpNoCommandAndIsCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, h := startRig(t, &disk{}, newRobots(t)), hung{new(atomic.Int32), new(atomic.Int32)}
		use := func(hire func() planning.Planner) {
			r.must(r.command(t.Context(), func(c *fleet.Coordinator) error { c.UsePlanner(hire); return nil }))
		}
		r.awaitLoad()
		use(func() planning.Planner { return h })
		r.await("the planner hangs", func(*fleet.View) bool { return h.started.Load() == 1 })
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		r.must(r.Pause(ctx))
		r.must(r.Resume(ctx))
		_, _, err := r.Submit(ctx, moveU())
		r.must(err)

		use(nil)
		if r.awaitDone(2); h.cancelled.Load() != 1 {
			t.Error("the round that hung was not cancelled")
		}
	})
}

func TestAnExamHoldsUpOnlyTheNextExam(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.examining <- struct{}{}
		submitted := make(chan error, 1)
		go func() {
			_, _, err := r.Submit(t.Context(), moveU())
			submitted <- err
		}()
		r.must(r.Pause(t.Context()))
		if <-time.After(time.Second); len(submitted) > 0 {
			t.Error("a job overtook the exam before it")
		}
		<-r.examining
		r.must(<-submitted)
	})
}
