package live

import (
	"context"
	"slices"
	"time"

	"crest/planner/internal/schedule"
)

const (
	// rehearsalEffort bounds a rehearsal. What it does not reach is extrapolated.
	rehearsalEffort = 1_500_000
	// rehearsedCells is the largest floor that is copied, and rehearsedMovers the largest stage one that is solved.
	rehearsedCells  = 1 << 20
	rehearsedMovers = 1000
	// moverEffort is about what stage one spends on each shelf that it moves.
	moverEffort = 500
	// rehearsedHorizon is about how far ahead a coordinator commits.
	rehearsedHorizon = 8 * ticksPerMove
)

// Rehearsal forecasts when jobs will end, on a private copy of a Planner.
type Rehearsal struct {
	// planner is nil if there is nothing left to commit, or the floor is too large to copy.
	planner *Planner
	outlook outlook
}

// Rehearse takes the copy. It must not be called while Retiming, and changes nothing.
func (p *Planner) Rehearse() *Rehearsal {
	if p.state == (idle{}) || p.schedule.Grid.Size() > rehearsedCells {
		return &Rehearsal{outlook: p.outlook()}
	}
	return &Rehearsal{planner: p.fork()}
}

// fork copies what Assign and Solved need.
func (p *Planner) fork() *Planner {
	c := &Planner{
		config: p.config, tick: p.tick, nominal: p.nominal, schedule: p.schedule.Clone(),
		conditions: Conditions{Duties: slices.Clone(p.conditions.Duties), Demands: slices.Clone(p.conditions.Demands)},
		blocked:    slices.Clone(p.blocked), hopeless: slices.Clone(p.hopeless), forbidden: p.forbidden, regions: p.regions,
		reblocked: map[int]bool{}, displaced: map[int]bool{}, senders: slices.Clone(p.senders), asides: slices.Clone(p.asides),
		choosing: choosing{floor: p.floor, open: map[int]bool{}},
		visiting: visiting{of: map[*schedule.Station]*station{}},
	}
	for key, st := range p.of {
		c.of[key] = &station{Station: key, heldUpAt: st.heldUpAt}
	}
	c.direct, c.state = p.direct.Fork(c.schedule), p.state.fork(c.schedule)
	return c
}

// Run returns, for each job among the demands, the time from the last Retime until its shelves, and those that are
// moved aside for them, are down on their goals. Blocked shelves do not count. It also returns the effort spent.
// It may run on any goroutine, once. If ctx ends, more is extrapolated.
func (r *Rehearsal) Run(ctx context.Context) (finish map[uint64]time.Duration, effort int) {
	if p := r.planner; p != nil {
		before := p.outlook()
		p.playOut(ctx, schedule.Never, rehearsalEffort)
		r.outlook = p.outlook()
		r.outlook.calibrate(before)
		effort = int(p.Effort())
	}
	return r.outlook.finishes(), effort + len(r.outlook.actions) + len(r.outlook.shelves)/shelvesInUnit
}

// playOut commits errands as if every robot kept to its times, up to a deadline and an effort.
func (p *Planner) playOut(ctx context.Context, deadline schedule.Time, effort int64) {
	var now schedule.Time
	for p.HasWork() && now < deadline && p.Effort() < effort && ctx.Err() == nil {
		if request := p.Request(); request != nil {
			movers := request.movers
			if movers > rehearsedMovers {
				return
			}
			answer := request.Run(ctx)
			p.overhead += int64(movers * moverEffort)
			// A contest is counted, but leaves the rest its share.
			p.overhead, effort = p.overhead+answer.Effort(), min(effort+answer.Effort(), 2*entrantEffort)
			p.Solved(answer)
		} else if !p.Assign(time.Duration(now+rehearsedHorizon)*p.tick, rehearsalEffort/100) && !p.awaitsShelfPlan() {
			if now = p.nextDue(now); now == schedule.Never {
				// The rest waits for a release.
				return
			}
		}
	}
}

// nextDue is the next moment at which another robot comes within the horizon.
func (p *Planner) nextDue(now schedule.Time) schedule.Time {
	next := schedule.Never
	for robot := range p.schedule.Robots {
		if r := &p.schedule.Robots[robot]; r.IsFree() && r.Avail() > now+rehearsedHorizon {
			next = min(next, r.Avail()-rehearsedHorizon)
		}
	}
	return next
}
