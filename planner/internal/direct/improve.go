package direct

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"time"

	"crest/planner/internal/schedule"
)

// mostWorkers bounds the memory of Improve, as each worker holds a few copies of the schedule.
const mostWorkers = 4

// worker is what one goroutine of Improve owns.
type worker struct {
	*schedule.Schedule
	random *rand.Rand
}

// improver is one call of Improve.
type improver struct {
	workers []worker
	// lock guards best, and the lead of a stage, while the workers run.
	lock sync.Mutex
	best *schedule.Schedule
}

// Improve betters a parked offline plan until ctx ends, which must have a deadline. The makespan never grows.
//
// If start, the schedule before any errand, is given, it first plans everything again many times, and settles on
// a longer and longer beginning. Then it takes legs out of the best plan and puts them back.
func Improve(ctx context.Context, plan, start *schedule.Schedule, seed uint64) {
	deadline, bounded := ctx.Deadline()
	if !bounded || plan.Quality().Makespan == 0 {
		return
	}
	m := &improver{best: plan}
	for i := range min(runtime.GOMAXPROCS(0), mostWorkers) {
		m.workers = append(m.workers, worker{plan.Clone(), rand.New(rand.NewPCG(seed, uint64(i)+1))})
	}
	if start != nil {
		rehearsal, cancel := context.WithTimeout(ctx, time.Until(deadline)/2)
		m.rehearse(rehearsal, start)
		cancel()
	}
	const epochs = 16
	current := plan.Clone()
	for left := epochs; left > 0 && ctx.Err() == nil; left-- {
		epoch, cancel := context.WithTimeout(ctx, time.Until(deadline)/time.Duration(left))
		m.polish(epoch, current, float64(left-1)/epochs)
		cancel()
		if current.Quality().Beats(plan.Quality()) {
			plan.CopyFrom(current)
		}
	}
	plan.Park()
}

func (m *improver) together(job func(worker)) {
	var group sync.WaitGroup
	for _, w := range m.workers {
		group.Go(func() { job(w) })
	}
	group.Wait()
}

// polish lets each worker polish a copy of a plan, and puts the best in its place.
func (m *improver) polish(ctx context.Context, plan *schedule.Schedule, heat float64) {
	m.together(func(w worker) {
		w.CopyFrom(plan)
		for p := newPolisher(w.Schedule, w.random); ctx.Err() == nil; {
			p.step(heat)
		}
	})
	winner := m.workers[0]
	for _, w := range m.workers[1:] {
		if w.Quality().Beats(winner.Quality()) {
			winner = w
		}
	}
	plan.CopyFrom(winner.Schedule)
}
