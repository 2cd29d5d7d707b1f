package direct

import (
	"context"
	"math"
	"time"

	"crest/planner/internal/schedule"
)

// stageShare is the share of its pending shelves that each stage leaves to the next.
const stageShare = 0.7

// rehearsal is one run of the strategy to the end.
type rehearsal struct {
	score float64
	// next is the schedule as it was where the next stage begins.
	next *schedule.Schedule
	// legs are what each robot went on to do.
	legs [][]schedule.Leg
}

// rehearse runs the strategy from a base to the end again and again. After each stage the base moves on along
// the best run, so that ever shorter ends get ever more tries.
func (m *improver) rehearse(ctx context.Context, base *schedule.Schedule) {
	deadline, _ := ctx.Deadline()
	perRobot := float64(base.Pending()) / float64(len(base.Robots))
	stages := max(int(math.Log(perRobot)/-math.Log(stageShare)), 0) + 1
	lead := rehearsal{}
	for stage := range stages {
		until := time.Now().Add(time.Until(deadline) / time.Duration(stages-stage))
		// While much is left to mend it, a ragged end says little about a beginning.
		raggedness := float64(stages+2*stage) / float64(3*stages)
		lead.score, lead.next = math.Inf(1), nil
		m.together(func(w worker) {
			for first := true; ctx.Err() == nil && (first || time.Now().Before(until)); first = false {
				m.lock.Lock()
				legs := lead.legs
				m.lock.Unlock()
				if next := w.run(ctx, base, legs); next != nil {
					m.judge(w, &lead, next, raggedness)
				}
			}
		})
		if base = lead.next; base == nil {
			return
		}
	}
}

// run plans from a base to the end, starting from the tours of an earlier run. It returns the schedule as it was
// where the next stage begins, or nil if it did not finish.
func (w worker) run(ctx context.Context, base *schedule.Schedule, earlier [][]schedule.Leg) (next *schedule.Schedule) {
	w.CopyFrom(base)
	d := New(w.Schedule, w.random.Uint64())
	d.Sheltering, d.effort, d.earlier = true, 2, earlier
	d.Interrupt = ctx.Done()
	cut := int(float64(base.Pending()) * stageShare)
	for ctx.Err() == nil {
		outcome := d.Round(schedule.Never)
		if next == nil && len(d.pickups.all) <= cut {
			next = w.Clone()
		}
		switch outcome {
		case schedule.Done:
			w.Park()
			return next
		case schedule.Stuck, schedule.Waiting:
			return nil
		}
	}
	return nil
}

func (m *improver) judge(w worker, lead *rehearsal, next *schedule.Schedule, raggedness float64) {
	q := w.Quality()
	m.lock.Lock()
	defer m.lock.Unlock()
	if q.Beats(m.best.Quality()) {
		m.best.CopyFrom(w.Schedule)
	}
	if score := q.Mean + raggedness*(float64(q.Makespan)-q.Mean); score < lead.score {
		*lead = rehearsal{score, next, make([][]schedule.Leg, len(w.Robots))}
		for robot := range w.Robots {
			lead.legs[robot] = w.Robots[robot].Legs(nil)
		}
	}
}

// recall makes the tours what the robots did in an earlier run, and returns the shelves that this leaves out.
func (d *Direct) recall(shelves []int32) (rest []int32) {
	if d.earlier == nil {
		return shelves
	}
	wanted := make([]bool, len(d.Shelves))
	for _, shelf := range shelves {
		wanted[shelf] = true
	}
	for robot, legs := range d.earlier {
		t := &d.all[d.tourOf[robot]]
		for _, leg := range legs {
			if at := d.Shelves[leg.Shelf]; wanted[leg.Shelf] && leg.From == at.At && leg.To == at.Goal {
				wanted[leg.Shelf], t.shelves = false, append(t.shelves, leg.Shelf)
				d.pickups.add(leg.Shelf, at.At)
				d.tasks[leg.Shelf].measured = int32(leg.Last - leg.First - 1)
			}
		}
		d.recount(d.tourOf[robot], 0)
	}
	for _, shelf := range shelves {
		if wanted[shelf] {
			rest = append(rest, shelf)
		}
	}
	return rest
}
