package direct

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"crest/planner/internal/schedule"
)

func (c trial) firstPlan() *schedule.Schedule {
	s := c.schedule()
	finish(New(s, 0))
	s.Park()
	return s
}

func TestPolishKeepsPlansValidAndShortensMany(t *testing.T) {
	var tried, shortened int
	forTrials(t, *seeds/2, func(seed uint64, c trial) {
		s := c.firstPlan()
		first := s.Quality().Makespan
		p := newPolisher(s, c.random)
		for step := range 150 {
			before := s.Quality().Makespan
			if p.step(2); s.Quality().Makespan > before {
				t.Fatalf("seed %d: step %d lengthened the plan", seed, step)
			}
		}
		if _, err := c.verify(s); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if tried++; s.Quality().Makespan < first {
			shortened++
		}
	})
	if shortened < tried/4 {
		t.Errorf("only %d of %d plans were shortened", shortened, tried)
	}
}

func TestPolishHandsALegToAnIdleRobot(t *testing.T) {
	s := offline(drawn(
		"0a.......A",
		"..........",
		"1b.......B",
	))
	for shelf, at := range s.Shelves {
		s.Assign(0, schedule.Errand{Shelf: int32(shelf), To: at.Goal})
	}
	s.Park()
	p := newPolisher(s, rand.New(rand.NewPCG(0, 0)))
	for range 200 {
		p.step(0)
	}
	if makespan := s.Quality().Makespan; makespan != 9 {
		t.Errorf("the makespan is %d", makespan)
	}
}

func TestARehearsalGoesOnFromWhereTheLastWasCut(t *testing.T) {
	forTrials(t, *seeds/6, func(seed uint64, c trial) {
		w := worker{c.schedule(), c.random}
		next := w.run(context.Background(), c.schedule(), nil)
		if next == nil {
			return
		}
		var lead rehearsal
		lead.score = 1e9
		(&improver{best: c.firstPlan()}).judge(w, &lead, next, 1)
		if w.run(context.Background(), next, lead.legs) == nil {
			return
		}
		if _, err := c.verify(w.Schedule); err != nil || w.Pending() > 0 {
			t.Fatalf("seed %d: %d pending: %v", seed, w.Pending(), err)
		}
	})
}

func TestImproveNeverWorsensWheneverItIsStopped(t *testing.T) {
	forTrials(t, *seeds/4, func(seed uint64, c trial) {
		s := c.firstPlan()
		if s.Pending() > 0 {
			return
		}
		first := s.Quality()
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(seed%4)*15*time.Millisecond)
		defer cancel()
		Improve(ctx, s, c.schedule(), seed)
		if _, err := c.verify(s); err != nil || s.Pending() > 0 || first.Beats(s.Quality()) {
			t.Fatalf("seed %d: from %+v to %+v, with %d pending: %v", seed, first, s.Quality(), s.Pending(), err)
		}
	})
}
