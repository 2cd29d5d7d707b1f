// Package direct is the fourth release strategy: a shelf's trajectory is chosen only when a robot takes it.
//
// Tours forecast which robot carries which shelves, and are bettered a little in every round. The robot that is
// available first takes the head of its tour, if that shelf has a way and its delivery walls nothing in.
// Shelves that no order of deliveries would free are dug out.
//
// Live, the pending shelves queue by rank, and the tours hold only the front of that queue.
package direct

import (
	"math"
	"math/rand/v2"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// Direct is a schedule.Strategy.
type Direct struct {
	digger
	tours
	queue queue
	keeping
	navigator  navigator
	formerTies []tie

	// Circles says what to do about a dig that was made before.
	Circles Circles
	// Sheltering, which is for offline use, lets robots wait between errands under delivered shelves and not
	// at home. That gives better plans sooner. In rare cases a robot is still Stranded when Round returns Stuck.
	Sheltering bool
	// Pressed, for when many robots stand waiting, leaves most of the search for tours to later rounds.
	Pressed bool
	// Forbidden, unless it is nil, marks further cells that no shelf may enter. Review reads it.
	Forbidden []bool
	// sole, if set, is the robot that gets every errand.
	sole *int
	// Interrupt, once closed, cuts short the long search with which an offline run begins.
	Interrupt <-chan struct{}

	standings []standing
	tourOf    []int32
	// shut cells take no robot, and regions are the parts into which they cut the floor. It is nil until needed.
	shut    []bool
	regions []int32
	// due lists the tours whose robots are within this round's horizon.
	due []int32
	// outOfTurn is set while an errand may go to any robot, and not only to one that is due.
	outOfTurn bool
	// handling is what lifting, placing and turning add to a carry.
	handling   int32
	keepFields bool
	// offline is set while the horizon is Never. Otherwise timed lists the tasks that hold a time.
	offline bool
	timed   []int32

	status []status
	// waiters are the shelves to look at again when each shelf moves.
	waiters [][]int32
	// awaits is the shelf that each last began to wait for.
	awaits []int32
	unseen []int32
	cursor int

	// known is each shelf as the strategy last saw it.
	known []schedule.Shelf
	// named are the pending shelves that only one robot may take.
	named map[int32]bool
	// reach is the last rank that the tours have admitted. Its priority is the one that they serve.
	reach schedule.Rank
	// limit is the last rank that may be served, and failed the last of those that made a round Stuck.
	limit, failed schedule.Rank
	// preemptions counts the vain attempts to put each urgent shelf ahead of committed errands.
	preemptions map[int32]int
	// restartsAt is, for each shelf whose delivery was dropped under its present demand, how many errands a cut may
	// have that drops it again.
	restartsAt map[int32]int

	// effort multiplies the tries of the search for tours, which starts from earlier if that is set.
	effort  int
	earlier [][]schedule.Leg

	// shifted are the shelves that the present dig moves, and lifted those of them that were on their goals.
	shifted, lifted []int32
	asides          []schedule.Aside
	// fewest is the least number of pending shelves so far, and digs counts the digs since.
	fewest, digs int
	// dug holds a fingerprint of each dig for a shelf under its present demand. circling is set when one has
	// come round again and the round must end.
	dug      map[int32][]uint64
	circling bool
	// wantsRobot is set when an errand fails for lack of a robot. stalled is how many robots were due
	// when that last ended a round, so that it is not tried again with the same.
	wantsRobot bool
	stalled    int
	attempts   schedule.Attempts
}

// New returns the strategy for a schedule. The first round does the setting up.
func New(s *schedule.Schedule, seed uint64) *Direct {
	d := &Direct{
		digger: digger{ways: &ways{Schedule: s, wanted: grid.NewPaged[int32](s.Grid.Size(), grid.None)}},
		tours:  tours{random: rand.NewPCG(seed, 0), pickups: newIndex(s.Grid, 0)},
		fewest: math.MaxInt, effort: 1, reach: schedule.FirstRank, limit: schedule.LastRank,
		preemptions: map[int32]int{}, dug: map[int32][]uint64{}, named: map[int32]bool{},
		restartsAt: map[int32]int{}, keeping: keeping{putBacks: map[int32]heir{}},
	}
	d.grow()
	for shelf := range int32(len(s.Shelves)) {
		d.refile(shelf)
	}
	return d
}

// grow makes room for the shelves that the schedule has gained. They are known as gone.
func (d *Direct) grow() {
	more := len(d.Shelves) - len(d.known)
	d.known = append(d.known, slices.Repeat([]schedule.Shelf{{At: grid.None, Goal: grid.None, Robot: grid.None}}, more)...)
	d.tasks, d.status, d.waiters, d.awaits = grown(d.tasks, more), grown(d.status, more), grown(d.waiters, more), grown(d.awaits, more)
	d.queue.of, d.queue.slot = grown(d.queue.of, more), grown(d.queue.slot, more)
	d.growTimetable(more)
	d.pickups.grow(more)
}

func grown[T any](list []T, more int) []T { return append(list, make([]T, more)...) }

// Attempts counts the deliveries that were tried, and those that were committed.
func (d *Direct) Attempts() schedule.Attempts { return d.attempts }

// TakeAsides returns what the digs since the last call took off its goal.
func (d *Direct) TakeAsides() []schedule.Aside {
	asides := d.asides
	d.asides = nil
	return asides
}

// Pending counts the shelves that committed work leaves off their goals.
func (d *Direct) Pending() int { return d.queue.pending }

// Failed returns, after a round that was Stuck, the last rank that it has failed at, and whether it has tried every
// pending shelf of that rank.
func (d *Direct) Failed() (rank schedule.Rank, tried bool) { return d.failed, !d.circling }

// Round commits one delivery, with the errands that clear its way.
func (d *Direct) Round(horizon schedule.Time) schedule.Outcome {
	d.muster()
	if d.queue.pending < d.fewest {
		d.fewest, d.digs = d.queue.pending, 0
	}
	d.findDue(horizon)
	d.failed = d.limit
	switch {
	case d.queue.pending == 0:
		clear(d.dug)
		return schedule.Done
	case len(d.all) == 0 || d.limit.Before(d.queue.batches[0].Rank):
		return schedule.Stuck
	case horizon != schedule.Never && d.preempt(horizon):
		return schedule.Committed
	case len(d.due) <= d.stalled && len(d.due) < len(d.all):
		return d.ponder()
	}
	d.readRobots()
	d.dropTimes()
	d.wantsRobot, d.circling, d.stalled, d.offline = false, false, 0, horizon == schedule.Never
	outcome := d.serve()
	if outcome == schedule.Stuck && d.wantsRobot && !d.circling && len(d.due) < len(d.all) {
		d.stalled = len(d.due)
		return schedule.Waiting
	}
	if outcome == schedule.Stuck && d.Sheltering {
		d.gather()
	}
	return outcome
}

func (d *Direct) findDue(horizon schedule.Time) {
	d.due = d.due[:0]
	for i := range d.all {
		if d.Robots[d.all[i].robot].Avail() <= horizon {
			d.due = append(d.due, int32(i))
		}
	}
}

// serve goes down the ranks until something can be done.
func (d *Direct) serve() schedule.Outcome {
	if d.carryOn() || d.serveUrgent() {
		return schedule.Committed
	}
	if d.circling {
		return schedule.Stuck
	}
	if overdue := d.overdue(); overdue != nil {
		if d.rush(overdue.shelves) || d.wallIn(overdue.shelves) {
			return schedule.Committed
		}
		d.failed, d.wantsRobot = overdue.Rank, false
		return schedule.Stuck
	}
	if d.serveNamed() {
		return schedule.Committed
	}
	for d.admit(d.window() - len(d.pickups.all)); ; d.admit(d.window()) {
		if len(d.pickups.all) > 0 {
			if outcome := d.dispatch(); outcome != schedule.Stuck || d.circling {
				return outcome
			}
		}
		// A later job of the same priority may move what is in the way, which is cheaper than a dig.
		next := d.nextWaiting()
		if (next == nil || next.Priority != d.reach.Priority) && d.force(d.pickups.all) {
			return schedule.Committed
		}
		if next == nil && d.isLastChance() && d.wallIn(d.pickups.all) {
			return schedule.Committed
		}
		if next == nil || d.circling {
			return schedule.Stuck
		}
		d.reach = next.Rank
	}
}

// isLastChance reports whether neither another robot nor a later rank could do what this round could not.
func (d *Direct) isLastChance() bool {
	return d.limit == schedule.LastRank && !d.circling && (!d.wantsRobot || len(d.due) == len(d.all))
}

func (d *Direct) interrupted() bool {
	select {
	case <-d.Interrupt:
		return true
	default:
		return false
	}
}
