package live

import (
	"cmp"
	"slices"
	"time"

	"crest/planner/internal/schedule"
)

// playback follows the jobs through an outlook's actions.
type playback struct {
	*outlook
	jobs map[uint64]*standing
	// sakes are the shelves for which each is aside, and waiting the jobs that wait for each that is off its goal.
	sakes   map[int32][]int32
	waiting map[int32][]claim
}

// standing is how far a job has come.
type standing struct {
	// away counts the shelves that it waits for, and undelivered its own among them.
	away, undelivered int
	// begun is set once one of its own has been handled, and delivered is when the latest was placed.
	begun             bool
	delivered, finish schedule.Time
}

// claim is a job's wait for a shelf, which is a debt unless the job sent it.
type claim struct {
	*standing
	debt bool
}

// finishes plays the actions in order. A job ends when no shelf that it waits for is off its goal.
func (o *outlook) finishes() map[uint64]time.Duration {
	o.extrapolate()
	slices.SortStableFunc(o.actions, func(a, b action) int { return cmp.Compare(a.at, b.at) })
	p := newPlayback(o)
	for _, a := range o.actions {
		p.play(a)
	}
	finish := make(map[uint64]time.Duration, len(p.jobs))
	for id, job := range p.jobs {
		finish[id] = time.Duration(job.finish) * o.tick
	}
	return finish
}

func newPlayback(o *outlook) *playback {
	p := &playback{outlook: o, jobs: map[uint64]*standing{}, sakes: map[int32][]int32{}, waiting: map[int32][]claim{}}
	for _, shelf := range o.shelves {
		if shelf.job != 0 && !shelf.lent && p.jobs[shelf.job] == nil {
			p.jobs[shelf.job] = &standing{}
		}
	}
	for _, aside := range o.asides {
		p.sakes[int32(aside.Shelf)] = append(p.sakes[int32(aside.Shelf)], int32(aside.For))
	}
	var astray []int32
	seen := map[int32]bool{}
	for _, a := range o.actions {
		if shelf := o.shelves[a.shelf]; !seen[a.shelf] && (!a.lift || a.cell != shelf.goal) {
			astray = append(astray, a.shelf)
			p.wait(a.shelf, claim{p.jobs[shelf.job], shelf.putBack})
		}
		seen[a.shelf] = true
	}
	for _, shelf := range astray {
		p.owe(shelf)
	}
	return p
}

func (p *playback) wait(shelf int32, c claim) {
	if c.standing == nil || slices.ContainsFunc(p.waiting[shelf], func(other claim) bool { return other.standing == c.standing }) {
		return
	}
	p.waiting[shelf] = append(p.waiting[shelf], c)
	if c.away++; !c.debt {
		c.undelivered++
	}
}

// owe has the jobs for whose shelves one is aside wait for it.
func (p *playback) owe(shelf int32) {
	for _, other := range p.sakes[shelf] {
		for _, c := range p.waiting[other] {
			p.wait(shelf, claim{c.standing, true})
		}
	}
}

func (p *playback) play(a action) {
	shelf := p.shelves[a.shelf]
	job := p.jobs[shelf.job]
	if job != nil && !shelf.putBack {
		job.begun = true
	}
	switch {
	case a.cell != shelf.goal:
	case a.lift:
		if job != nil && job.away > 0 {
			p.wait(a.shelf, claim{job, shelf.putBack})
		}
		p.owe(a.shelf)
	default:
		claims := p.waiting[a.shelf]
		for _, c := range claims {
			if c.away--; !c.debt {
				c.undelivered, c.delivered = c.undelivered-1, a.at
			}
			if !slices.ContainsFunc(claims, c.passesTo) {
				c.finish = max(a.at, 0)
			}
		}
		delete(p.waiting, a.shelf)
	}
}

// passesTo reports whether another job has taken a debt over, by having deliveries to make when this one had none.
func (c claim) passesTo(other claim) bool {
	return c.debt && other.debt && c.undelivered == 0 && other.begun && (other.undelivered > 0 || other.delivered > c.delivered)
}
