package fleet

import (
	"math"

	"crest/node/drive"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// track confirms the steps that a robot has finished. A cell is given up only when the robot's own count
// and its odometry agree that it has left, so neither a stale pose nor a wrong status can free one alone.
func (c *Coordinator) track(r *robot) {
	if r.epoch == 0 || !r.seen || !r.newPose && !r.newStatus {
		return
	}
	c.heedLift(r)
	for r.reached > r.first && c.planner.Route(r.index).Cleared > 0 {
		step := c.planner.Step(r.index, 1)
		if step.Action != live.Move {
			c.finishAction(r, step)
			break
		}
		if along, aside := c.locate(r); aside > laneWidth || along < 1-c.config.ArrivalTolerance {
			break
		}
		c.confirm(r)
	}
	c.admitRetry(r)
	if c.isHeld(r) && c.planner.Route(r.index).Cleared > 0 {
		c.planner.TakeBack(r.index)
		c.unsaved.robots.add(r.index)
		c.reviewDue = c.reviewDue || len(c.closed) > 0
	}
}

// isHeld reports whether the robot has promised to stay on its last confirmed waypoint.
func (c *Coordinator) isHeld(r *robot) bool {
	s := r.status
	return r.holdFrom != 0 && s.Held && s.Epoch == r.epoch && s.Revision >= r.holdFrom && s.Reached == r.first && r.reached <= r.first
}

// locate returns how many moves of its clearance lie behind a robot, and how far it is from that lane, in cells.
func (c *Coordinator) locate(r *robot) (along, aside float64) {
	from := c.planner.Step(r.index, 0).Cell
	aside = r.at.distanceTo(from)
	for i := 1; i <= c.planner.Route(r.index).Cleared; i++ {
		to := c.planner.Step(r.index, i).Cell
		if to == from {
			break
		}
		if part, distance := r.at.project(from, to); distance < aside {
			along, aside = float64(i-1)+part, distance
		}
		from = to
	}
	return along, aside
}

// project returns the nearest point of the move between two cells, from 0 to 1, and the distance to it.
func (p position) project(from, to warehouse.Cell) (part, distance float64) {
	dx, dy := float64(to.X-from.X), float64(to.Y-from.Y)
	x, y := p.x-float64(from.X), p.y-float64(from.Y)
	part = min(max(x*dx+y*dy, 0), 1)
	return part, math.Hypot(x-part*dx, y-part*dy)
}

func (c *Coordinator) confirm(r *robot) {
	r.pace.finished(c.planner.Step(r.index, 0), c.planner.Step(r.index, 1), c.motion.timing, c.clock.beat)
	if c.planner.Step(r.index, 1).Action == live.Move {
		r.cameFrom = c.planner.Step(r.index, 0).Cell
	}
	c.planner.Confirm(r.index)
	r.first, r.failures, r.retry = r.first+1, 0, ""
	c.unsaved.robots.add(r.index)
}

// finishAction records how a lift or a place ended, once the robot's status and its lift agree on that.
func (c *Coordinator) finishAction(r *robot, step live.Step) {
	if r.outcome.Reached != r.first+1 || !r.settles(r.outcome) {
		return
	}
	if r.outcome.Failure != drive.NoFailure {
		c.failAction(r, step)
		return
	}
	s := &c.shelves[step.Shelf]
	if step.Action == live.Lift {
		r.load, s.holder, s.defeated = step.Shelf, r, nil
		c.tally.Lifts++
	} else {
		r.load, s.holder, s.at = live.None, nil, step.Cell
		c.occupancy.rested(step.Shelf, step.Cell)
		c.countDelivery(s)
	}
	c.unsaved.shelves.add(step.Shelf)
	c.confirm(r)
}

func (c *Coordinator) countDelivery(s *shelf) {
	if s.delivered() && s.job != nil && !s.counted {
		s.counted = true
		c.tally.Delivered++
	}
	c.jobsStale = true
}
