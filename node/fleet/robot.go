package fleet

import (
	"iter"
	"time"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/node/internal/link"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// robot is what the coordinator knows of one robot. Its route and its load are in the ledger, and its holds in the missions.
type robot struct {
	id      ledger.RobotID
	name    string
	service Service
	vehicle warehouse.Vehicle
	// key is the Index of its record. A deleted robot keeps its ID, stays Removed, and has no record.
	key     int
	deleted bool
	// entry is where it comes back after it was removed, if it has no home.
	entry warehouse.Cell
	// arrived is true once it has been where it was last sent.
	arrived bool
	link.Link
	health
	briefing
	turning
	power power

	// mayHold is the shelf that it may have had on its lift when a person moved it, or none.
	mayHold ledger.ShelfID
	// cameFrom is the cell that it last gave up, or its own if it has given up none.
	cameFrom warehouse.Cell
	// inspection is its alarm for a contact in which no shelf had a part.
	inspection *Notice

	// failures counts the failed attempts at the action that it is on, and retryAt is when the next may start.
	failures int
	retryAt  time.Duration
	// retry names the shelf of its last waypoint, if that was a failed action with attempts left.
	retry string
}

// roster yields the robots that are not deleted.
func (c *Coordinator) roster() iter.Seq[*robot] {
	return func(yield func(*robot) bool) {
		for _, r := range c.robots {
			if !r.deleted && !yield(r) {
				return
			}
		}
	}
}

// duty is what the planner may ask of the robot.
func (r *robot) duty() live.Duty {
	if r.trouble != healthy {
		return live.Immobile
	}
	return r.dutyIfHealthy()
}

func (r *robot) dutyIfHealthy() live.Duty {
	switch {
	case r.Epoch == 0 || r.service == Removed:
		return live.Immobile
	case r.service == OutOfService:
		return live.Resting
	default:
		return r.power.duty
	}
}

func (c *Coordinator) isLoaded(r *robot) bool { return c.ledger.Load(r.id) != none }

// restingLift is the state of a robot's lift when no action is under way.
func (c *Coordinator) restingLift(r *robot) drive.LiftState { return link.RestingLift(c.isLoaded(r)) }

// lastCell is the last that a robot on the floor was confirmed on.
func (c *Coordinator) lastCell(r *robot) warehouse.Cell { return c.ledger.Route(r.id)[0].Cell }

// clearedAction reports whether a robot's clearance ends with a lift or a place.
func (c *Coordinator) clearedAction(r *robot) bool { return lastAction(c.ledger.Clearance(r.id)) > 0 }

// lastAction returns the index of the last lift or place that is still to come on a route, or 0.
func lastAction(route []ledger.Step) int {
	for i := len(route) - 1; i > 0; i-- {
		if route[i].Action != ledger.Move {
			return i
		}
	}
	return 0
}
