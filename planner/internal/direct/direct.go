// Package direct is the fourth release strategy: a shelf's trajectory is chosen only when a robot takes it.
//
// Tours forecast which robot carries which shelves, and are bettered a little in every round. The robot that is
// available first takes the head of its tour, if that shelf has a way and its delivery walls nothing in.
// Shelves that no order of deliveries would free are dug out.
package direct

import (
	"cmp"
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

	// Sheltering, which is for offline use, lets robots wait between errands under delivered shelves and not
	// at home. That gives better plans sooner. In rare cases a robot is still Stranded when Round returns Stuck.
	Sheltering bool
	// Interrupt, once closed, cuts short the long search with which an offline run begins.
	Interrupt <-chan struct{}

	standings []standing
	tourOf    []int32
	// shut cells take no robot, and regions are the parts into which they cut the floor. It is nil until needed.
	shut    []bool
	regions []int32
	// due lists the tours whose robots are within this round's horizon.
	due []int32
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
	// backlog is the pending shelves whose priority keeps them out of the tours as yet, the highest last.
	backlog  []int32
	admitted bool

	// effort multiplies the tries of the search for tours, which starts from earlier if that is set.
	effort  int
	earlier [][]schedule.Leg

	// shifted are the shelves that the present dig moves, and lifted those of them that were on their goals.
	shifted, lifted []int32
	asides          []schedule.Aside
	// fewest is the least number of pending shelves so far, and digs counts the digs since.
	fewest, digs int
	// wantsRobot is set when an errand fails for lack of a robot. stalled is how many robots were due
	// when that last ended a round, so that it is not tried again with the same.
	wantsRobot bool
	stalled    int
	attempts   schedule.Attempts
}

// New returns the strategy for a schedule. The first round does the setting up.
func New(s *schedule.Schedule, seed uint64) *Direct {
	count := len(s.Shelves)
	d := &Direct{
		digger: digger{ways: &ways{Schedule: s, wanted: grid.NewPaged[int32](s.Grid.Size(), grid.None)}},
		tours:  tours{tasks: make([]task, count), random: rand.NewPCG(seed, 0)},
		status: make([]status, count), waiters: make([][]int32, count), awaits: make([]int32, count),
		fewest: math.MaxInt, effort: 1,
	}
	for shelf, at := range s.Shelves {
		d.wanted.Set(at.Goal, int32(shelf))
	}
	return d
}

// Attempts counts the deliveries that were tried, and those that were committed.
func (d *Direct) Attempts() schedule.Attempts { return d.attempts }

// TakeAsides returns what the digs since the last call took off its goal.
func (d *Direct) TakeAsides() []schedule.Aside {
	asides := d.asides
	d.asides = nil
	return asides
}

// Round commits one delivery, with the errands that clear its way.
func (d *Direct) Round(horizon schedule.Time) schedule.Outcome {
	d.muster()
	if !d.admitted {
		d.listBacklog()
	}
	pending := len(d.pickups.all) + len(d.backlog)
	if pending < d.fewest {
		d.fewest, d.digs = pending, 0
	}
	d.due = d.due[:0]
	for i := range d.all {
		if d.Robots[d.all[i].robot].Avail() <= horizon {
			d.due = append(d.due, int32(i))
		}
	}
	switch {
	case pending == 0:
		return schedule.Done
	case len(d.all) == 0:
		return schedule.Stuck
	case len(d.due) <= d.stalled && len(d.due) < len(d.all):
		return schedule.Waiting
	}
	d.readRobots()
	d.dropTimes()
	d.wantsRobot, d.stalled, d.offline = false, 0, horizon == schedule.Never
	outcome := d.serve()
	if outcome == schedule.Stuck && d.wantsRobot && len(d.due) < len(d.all) {
		d.stalled = len(d.due)
		return schedule.Waiting
	}
	if outcome == schedule.Stuck && d.Sheltering {
		d.gather()
	}
	return outcome
}

func (d *Direct) listBacklog() {
	d.backlog, d.admitted = d.backlog[:0], true
	for shelf, at := range d.Shelves {
		if at.At != at.Goal {
			d.backlog = append(d.backlog, int32(shelf))
		}
	}
	slices.SortStableFunc(d.backlog, func(a, b int32) int { return cmp.Compare(d.Shelves[a].Priority, d.Shelves[b].Priority) })
	d.keepFields = d.Distances.Holds(2 * len(d.backlog))
}

// serve goes down the priorities until something can be done.
func (d *Direct) serve() schedule.Outcome {
	if d.carryOn() {
		return schedule.Committed
	}
	for {
		if len(d.pickups.all) > 0 {
			if outcome := d.dispatch(); outcome != schedule.Stuck {
				return outcome
			}
			if d.force() {
				return schedule.Committed
			}
		}
		if len(d.backlog) == 0 {
			return schedule.Stuck
		}
		d.admit()
		if d.carryOn() {
			return schedule.Committed
		}
	}
}

// admit brings the backlog's highest priority into the tours.
func (d *Direct) admit() {
	first := len(d.backlog) - 1
	for first > 0 && d.Shelves[d.backlog[first-1]].Priority == d.Shelves[d.backlog[first]].Priority {
		first--
	}
	shelves := d.backlog[first:]
	d.backlog = d.backlog[:first]
	for _, shelf := range shelves {
		d.draw(shelf)
	}
	d.deal(d.recall(shelves))
	d.granted = d.effort * min(triesForFresh*len(shelves), mostFreshTries/(1+len(d.pickups.all)/len(d.all)/tasksInTry))
	d.owed = d.granted
	// Offline all that is done at once. Live it is spread over the rounds.
	const triesAtOnce = 20_000
	if d.offline {
		d.survey(math.MaxInt)
	}
	for d.weigh(); d.offline && d.owed > 0 && !d.interrupted(); {
		d.cool(triesAtOnce)
	}
}

func (d *Direct) interrupted() bool {
	select {
	case <-d.Interrupt:
		return true
	default:
		return false
	}
}

// noteErrand takes note of a committed errand, whether or not its shelf was in the tours.
func (d *Direct) noteErrand(shelf int32) {
	if !d.pickups.has(shelf) {
		if at := slices.Index(d.backlog, shelf); at >= 0 {
			d.backlog = slices.Delete(d.backlog, at, at+1)
		}
	}
	d.moved(shelf)
}
