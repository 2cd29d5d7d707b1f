package sim

import (
	"cmp"
	"fmt"
	"time"

	"crest/node/fleet"
	"crest/node/internal/picks"
)

// warmUp is the start of a shift, which its pace leaves out. A shorter shift than two of these leaves out its first half.
const warmUp = 10 * time.Minute

// Picks is a shift of visits to stations, with two jobs open for each robot. It has no effect while For is 0.
type Picks struct {
	// For is how long the shift lasts, and Dwell how long a shelf is presented.
	For, Dwell time.Duration
	// Stations are those in use. With none, all are.
	Stations []string
	// HotShelves is the part of the shelves that gets the part HotVisits of the visits. With 0, all are wanted alike.
	HotShelves, HotVisits float64
	// Return has each shelf go back to where it was, and not to any cell of the area "storage".
	Return bool
}

// Shift is what a run measured of its Picks.
type Shift struct {
	// Visits counts all releases, and VisitsPerHour those after the first ten minutes.
	Visits        int     `json:"visits"`
	VisitsPerHour float64 `json:"visits_per_hour"`
	// JobSeconds is how long Options.Job took, or 0 if it did not end. The two paces are while it ran, and after.
	JobSeconds             float64 `json:"job_seconds,omitempty"`
	VisitsPerHourDuringJob float64 `json:"visits_per_hour_during_job,omitempty"`
	VisitsPerHourAfterJob  float64 `json:"visits_per_hour_after_job,omitempty"`
	// Asked counts the jobs for each shelf.
	Asked map[string]int `json:"-"`
}

// picking is a shift as it runs.
type picking struct {
	*picks.Shift
	releases []time.Duration
	// job is the ID of Options.Job, which ran from jobFrom to jobUntil.
	job               uint64
	jobFrom, jobUntil time.Duration
}

// warmUp is 0 without Picks.
func (o *Options) warmUp() time.Duration {
	return min(cmp.Or(o.WarmUp, warmUp), o.Picks.For/2)
}

// work runs a shift. Options.Job starts once that has warmed up.
func (s *session) work() (shift *Shift, err error) {
	options, p := s.options.Picks, &picking{}
	if p.Shift, err = picks.New(s.scenario, picks.Options(options), s.options.Config.Seed); err != nil {
		return nil, err
	}
	warm := s.options.warmUp()
	failure := s.runUntil(func() bool {
		if s.coordinator != nil {
			err = s.pick(p, warm)
		}
		return err != nil || s.world.now >= options.For
	})
	if failure != nil {
		err = failure
	}
	shift = &Shift{Visits: len(p.releases), VisitsPerHour: p.pace(warm, s.world.now), Asked: p.Asked}
	if p.jobUntil > 0 {
		shift.JobSeconds, shift.VisitsPerHourAfterJob = (p.jobUntil - p.jobFrom).Seconds(), p.pace(p.jobUntil, s.world.now)
	} else {
		p.jobUntil = s.world.now
	}
	if p.job != 0 {
		shift.VisitsPerHourDuringJob = p.pace(p.jobFrom, p.jobUntil)
	}
	return shift, err
}

func (s *session) pick(p *picking, warm time.Duration) error {
	now := s.world.now
	released, err := p.Step(s.coordinator, now)
	for range released {
		p.releases, s.watch.deliveredAt = append(p.releases, now), now
	}
	if err != nil || s.options.Job == nil || now < warm || p.jobUntil > 0 || now%time.Second >= s.world.tick() {
		return err
	}
	job, known := s.coordinator.Job(p.job)
	switch {
	case known && job.Key == jobKey && job.State == fleet.JobDone:
		p.jobUntil = now
	case !known || job.Key != jobKey:
		request := *s.options.Job
		request.Key, p.jobFrom = jobKey, now
		if p.job, _, err = s.coordinator.Submit(request); err != nil {
			return fmt.Errorf("the job is refused: %w", err)
		}
	}
	return nil
}

// jobKey tells Options.Job from a job that got its ID after a coordinator lost it.
const jobKey = "beside the picks"

// pace is in visits an hour.
func (p *picking) pace(from, until time.Duration) float64 {
	count := 0
	for _, at := range p.releases {
		if at > from && at <= until {
			count++
		}
	}
	return float64(count) / max(until-from, time.Second).Hours()
}
