package fleet

import (
	"math"
	"time"

	"crest/node/drive"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// robot is what the coordinator knows of one robot. Its route is in the planner.
type robot struct {
	index   int
	name    string
	home    warehouse.Cell
	service Service
	// epoch is 0 until it has a numbering of waypoints, in which first is the number of step 0 of its route.
	epoch, first uint64
	// load is the shelf that it is confirmed to hold, or None.
	load int
	// mayHold is the shelf that it may have had on its lift when a person moved it, or None.
	mayHold int
	// cameFrom is the cell that it last gave up, or its own if it has given up none.
	cameFrom warehouse.Cell
	// inspection is its alarm for a contact in which no shelf had a part.
	inspection *Notice

	reports
	health
	pace pace

	// failures counts the failed attempts at the action that it is on, and retryAt is when the next may start.
	failures int
	retryAt  time.Duration
	// retry names the shelf of its last waypoint, if that was a failed action with attempts left.
	retry string
	// holdFrom is the first revision of an unbroken run that asks it to hold, or 0.
	holdFrom uint64
	sentAt   time.Duration
	// awaited is the last revision that it must get soon, and resend asks for one at once.
	awaited uint64
	resend  bool
}

// reports is the latest that a robot has said.
type reports struct {
	at      position
	hasPose bool
	// newPose and newStatus are true until Advance has looked at them.
	newPose, newStatus bool
	stamp              time.Duration
	// olderPoses counts the reports in a row that were stamped before stamp.
	olderPoses int
	// wrongFrame is the frame of its last odometry, if that was not the map's.
	wrongFrame string

	status    drive.Status
	hasStatus bool
	// reached is the furthest waypoint that it has reported in this epoch, and outcome the status that said so.
	reached uint64
	outcome drive.Status

	poseAt, statusAt time.Duration
}

// position is a pose in cells: a fractional column and row, and a yaw as the floor is drawn.
type position struct{ x, y, yaw float64 }

func (p position) cell() warehouse.Cell {
	return warehouse.Cell{X: int(math.Round(p.x)), Y: int(math.Round(p.y))}
}

func (p position) distanceTo(c warehouse.Cell) float64 {
	return math.Hypot(p.x-float64(c.X), p.y-float64(c.Y))
}

// duty is what the planner may ask of the robot.
func (r *robot) duty() live.Duty {
	switch {
	case r.epoch == 0 || r.service == Removed || r.trouble != healthy:
		return live.Immobile
	case r.service == OutOfService:
		return live.Resting
	default:
		return live.Working
	}
}

// restingLift is the state of its lift when no action is under way.
func (r *robot) restingLift() drive.LiftState {
	if r.load == live.None {
		return drive.LiftDown
	}
	return drive.LiftUp
}

// shelf is what is confirmed of one shelf.
type shelf struct {
	name string
	// at is where it rests, or last rested if it has a holder.
	at, goal warehouse.Cell
	holder   *robot
	stuck    string
	// mayRest are the cells on which a robot may have left it unseen.
	mayRest []warehouse.Cell
	// job is the running job that moves it, and counted whether it has been delivered for that job.
	job     *JobRecord
	counted bool
	// defeated is the robot that has used up its attempts to lift it, if one has.
	defeated *robot
	// inspection is its alarm, if something may have touched it.
	inspection *Notice
}

// delivered is false for a stuck shelf even on its goal, as nobody has seen it there.
func (s *shelf) delivered() bool { return s.holder == nil && s.at == s.goal && s.stuck == "" }

// clearance returns the robot's last confirmed step and the cleared ones after it. A removed robot has none.
func (c *Coordinator) clearance(r *robot) []live.Step {
	route := c.planner.Route(r.index)
	steps := make([]live.Step, min(route.Cleared+1, route.Steps))
	for i := range steps {
		steps[i] = c.planner.Step(r.index, i)
	}
	return steps
}

// blockedReason says why a shelf that is off its goal cannot get there as things are, or is empty.
func (c *Coordinator) blockedReason(index int) string {
	s := &c.shelves[index]
	switch {
	case s.delivered() || !c.record.Assembled:
		return ""
	case s.stuck != "":
		return s.stuck
	case s.holder != nil && s.holder.trouble != healthy:
		return "robot " + s.holder.name + " holds it, and " + s.holder.detail
	case c.planner.Blocked(index) != "":
		return c.planner.Blocked(index)
	}
	return ""
}
