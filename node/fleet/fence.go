package fleet

import "time"

const (
	// shortestFence outlasts most rounds, and is short beside the time that a clearance may take.
	shortestFence = 20 * time.Millisecond
	// shelfPlanFence guards a shelf plan, which may have taken a minute to make.
	shelfPlanFence = time.Second
	longestFence   = 8 * time.Second
	// slowRounds is for how many rounds a slow one is remembered.
	slowRounds = 200
)

// fence keeps proposals from going stale. For a short while after a brief goes out, no step is cleared that the
// planner may be changing. Then clearing goes on regardless, so a planner that hangs holds nobody up.
// A stale proposal makes the next fence longer, so a planner that is only slow still gets its routes in.
type fence struct {
	until, length time.Duration
	// slowFor counts down from the last round that outlasted the shortest fence.
	slowFor int
}

// raise starts a round, in which the planner may or may not change routes.
func (f *fence) raise(now time.Duration, hasShelfPlan, changesRoutes bool) {
	switch {
	case !changesRoutes:
		f.until = 0
	case hasShelfPlan:
		f.until = now + max(f.length, shelfPlanFence)
	default:
		f.until = now + f.length
	}
}

// judge ends a round. After a refusal the fence stays up for the round that follows at once.
func (f *fence) judge(now, took time.Duration, taken bool) {
	if f.slowFor = max(f.slowFor-1, 0); took > shortestFence {
		f.slowFor = slowRounds
	}
	if taken {
		f.until, f.length = 0, max(f.length/2, shortestFence)
	} else {
		f.length = min(max(2*f.length, 2*took), longestFence)
		f.until = now + f.length
	}
}

// margin is how many steps past each clearance the planner should leave alone. That costs it some freedom,
// so it is asked for only while rounds are slow.
func (f *fence) margin() int { return min(f.slowFor, 1) }

// isFenced reports whether a step of a robot's route must wait for the planner's answer.
func (c *Coordinator) isFenced(r *robot, index int) bool {
	return c.clock.beat < c.liaison.fence.until && c.ledger.First(r.id)+uint64(index) > r.fixedTo
}
