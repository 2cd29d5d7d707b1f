package fleet

import (
	"crest/node/internal/ledger"
	"crest/node/internal/link"
)

// track enters in the ledger the steps that a robot's link says are finished.
func (c *Coordinator) track(r *robot) {
	if r.Epoch == 0 || !r.seen || !r.NewPose && !r.NewStatus {
		return
	}
	c.heedLift(r)
	c.trackTurn(r)
	result := c.judge(r)
	for ; result == link.Finished; result = c.judge(r) {
		c.confirm(r)
	}
	if result == link.Failed {
		c.failAction(r, c.ledger.Route(r.id)[1])
	}
	c.admitRetry(r)
	c.takeGrip(r)
	if r.IsHeld() && c.ledger.Cleared(r.id) > 0 {
		c.takeBack(r)
	}
}

func (c *Coordinator) judge(r *robot) link.Result {
	return r.Judge(c.ledger.Clearance(r.id), c.isLoaded(r))
}

func (c *Coordinator) takeBack(r *robot) {
	c.ledger.TakeBack(r.id)
	c.unsaved.robots.add(r.id)
	// What it gave back may lead into a closed cell.
	c.liaison.news.closures = c.liaison.news.closures || c.ledger.AnyClosed()
}

// locate returns how many moves of its clearance lie behind a robot, and how far it is from that lane, in cells.
func (c *Coordinator) locate(r *robot) (along, aside float64) {
	return r.At.Locate(c.ledger.Clearance(r.id))
}

func (c *Coordinator) confirm(r *robot) {
	clearance := c.ledger.Clearance(r.id)
	behind, step := clearance[0].Cell, clearance[1]
	r.Pass(clearance, c.clock.beat)
	c.turnAlong(r)
	c.ledger.Confirm(r.id)
	r.failures, r.retry, r.passed = 0, "", append(r.passed, step)
	c.unsaved.robots.add(r.id)
	if step.Action == ledger.Move {
		r.cameFrom = behind
		r.noteLeft(behind)
		c.tellOfQueueing(r, behind, step.Cell)
		return
	}
	if step.Action == ledger.Lift {
		c.shelves[step.Shelf].defeated = nil
		c.tally.Lifts++
		c.tellOfFetch(step.Shelf)
	}
	c.shelfChanged(step.Shelf)
}
