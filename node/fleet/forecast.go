package fleet

import (
	"context"
	"slices"
	"time"

	"crest/node/internal/missions"
	"crest/planner/live"
)

const (
	// forecastPeriod is the usual time between two rehearsals, and freshForecastPeriod that after a new job.
	forecastPeriod      = 10 * time.Second
	freshForecastPeriod = time.Second
	// forecastShare keeps rehearsals under one part in so many of a core.
	forecastShare = 20
)

// forecast is when the jobs will end, from rehearsals of the planner. It has no part in planning.
type forecast struct {
	enabled bool
	// ends has when each job will end, by the clock that stands during a pause. It knows nothing of jobs after lastJob.
	ends    map[uint64]time.Duration
	lastJob uint64

	stage rehearsalStage
	// rehearsal is set while it is queued. Its times count from the beat madeAt, when that clock read from.
	rehearsal                *live.Rehearsal
	madeAt, from, affordable time.Duration
}

type rehearsalStage uint8

const (
	noRehearsal rehearsalStage = iota
	rehearsalQueued
	rehearsalRunning
)

func (c *Coordinator) wantsRehearsal() bool {
	f, period := &c.forecast, forecastPeriod
	if f.lastJob != c.record.LastJob {
		period = freshForecastPeriod
	}
	due := f.ends == nil || c.clock.beat >= max(f.madeAt+period, f.affordable)
	if !f.enabled || f.stage != noRehearsal || !due || !c.missions.AnyRunning() {
		return false
	}
	f.lastJob = c.record.LastJob
	return true
}

func (f *forecast) queue(rehearsal *live.Rehearsal, madeAt, from time.Duration) {
	f.stage, f.rehearsal, f.madeAt, f.from = rehearsalQueued, rehearsal, madeAt, from
}

// Rehearsal returns a run of the plan to its end if one is due, or nil. Its answer gives each job's RemainingSeconds.
// A caller that never asks gets rough guesses instead.
func (c *Coordinator) Rehearsal() *Solve {
	f := &c.forecast
	if f.enabled = true; f.stage != rehearsalQueued {
		return nil
	}
	rehearsal := f.rehearsal
	f.stage, f.rehearsal = rehearsalRunning, nil
	return plannerSolve(func(ctx context.Context) Answer {
		left, count := rehearsal.Run(ctx)
		effort := time.Duration(count) * time.Microsecond
		return Answer{effort: effort, take: func() {
			f.stage, f.ends, f.affordable = noRehearsal, make(map[uint64]time.Duration, len(left)), f.madeAt+forecastShare*effort
			for job, time := range left {
				f.ends[job] = f.from + time
			}
		}}
	}, func(err error) {
		f.stage, f.ends, f.affordable = noRehearsal, map[uint64]time.Duration{}, c.clock.beat+plannerAlarmAfter
		c.noteDefect("the jobs' expected finishes are only guesses for now", err)
	})
}

// remaining is a running job's time to go. A rehearsal knows nothing of releases, or of the background's share.
func (c *Coordinator) remaining(job *missions.Job) time.Duration {
	if end, rehearsed := c.forecast.ends[job.ID]; rehearsed && !job.Background && !slices.ContainsFunc(job.Steps, func(step missions.Step) bool { return len(step.Via) > 0 }) {
		return max(end-c.clock.worked, c.site.Motion.Timing.Move)
	}
	return c.guessRemaining(job)
}

// guessRemaining serves until a job has been rehearsed. It takes every pending carry to be like those of the job.
func (c *Coordinator) guessRemaining(job *missions.Job) time.Duration {
	// Detours, turns and waits make a carry about this much longer than the straight run.
	const slowdown = 1.7
	timing := c.site.Motion.Timing
	var total, longest, carries time.Duration
	for _, step := range job.Steps {
		if c.onGoal(step.Shelf) || c.blockedReason(step.Shelf) != "" {
			continue
		}
		from, handling := c.ledger.Place(step.Shelf), 2*(timing.Lift+timing.Reverse)+4*timing.Move
		if carrier := c.ledger.Carrier(step.Shelf); carrier != none {
			from, handling = c.robots[carrier].At.Cell(), timing.Lift
		}
		carry := handling + time.Duration(slowdown*float64(c.roughWay(step.Shelf, from))*float64(timing.Move))
		total, longest, carries = total+carry, max(longest, carry), carries+1
	}
	fleetWide := total / max(carries, 1) * time.Duration(len(c.missions.Astray())) / time.Duration(max(len(c.robotByName), 1))
	return max(longest, fleetWide, timing.Move)
}
