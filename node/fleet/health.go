package fleet

import (
	"math"
	"slices"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/internal/faulttext"
	"crest/planner/live"
	"crest/planner/warehouse"
)

const (
	// laneWidth is how far, in cells, a robot may be from the line through its cleared cells.
	laneWidth = 0.3
	// strayAfter is how many poses in a row must be off the lane, or back on it, to be believed.
	strayAfter = 3
	// strayReach is how far from a strayed robot, in cells, a cell's centre is within its reach.
	strayReach = 1.25
	// patience is how long a robot's own fault, a safety stop or a lift in the wrong position, may last unremarked.
	patience = 3 * time.Second
)

// trouble is why a robot counts as a wall. It is also the kind of the notice.
type trouble string

const (
	healthy trouble = ""
	silent  trouble = "robot_silent"
	strayed trouble = "robot_strayed"
	stalled trouble = "robot_stalled"
	faulted trouble = "robot_faulted"
	stopped trouble = "robot_safety_stop"
)

// health is what the coordinator makes of a robot's reports.
type health struct {
	// seen is true once it has reported from within its clearance, since the start or since it was moved.
	seen bool
	// inHand is true from a person's word that it was moved until it is seen.
	inHand  bool
	trouble trouble
	detail  string
	// offLane is whether it is believed to be outside its clearance, and contrary counts the poses against that.
	offLane  bool
	contrary int
	// recent are the latest of its poses, which poses counts.
	recent [strayAfter]position
	poses  uint64
	// reach are the cells that it may touch while it is off its lane.
	reach    []warehouse.Cell
	contact  contact
	incident incident
	// soundAt is when its status last gave no cause for worry.
	soundAt time.Duration
	// freeAt is when it last reported no safety stop.
	freeAt time.Duration
	// heldBack is true while it has said for some time that it does not move, which it last did not say at willingAt.
	heldBack  bool
	willingAt time.Duration
	// stirredAt is when it was last not at a standstill of its own making, by the clock of the time-outs.
	stirredAt time.Duration
	// jammed is true when it cannot put its shelf down.
	jammed    bool
	liftAlarm *Notice
}

// watch looks at a robot's latest reports, and notes any change in its health.
func (c *Coordinator) watch(r *robot) {
	if r.newPose {
		r.poseAt = c.clock.elapsed
		c.watchLane(r)
	}
	if r.newStatus {
		r.statusAt = c.clock.elapsed
	}
	c.watchRequest(r)
	if !r.seen && r.hasPose && r.hasStatus && (r.newPose || r.newStatus) {
		c.admit(r)
	}
	route := c.planner.Route(r.index)
	r.pace.observe(r.at, route.Cleared > 0, route.Cleared > 0 && c.planner.Step(r.index, 1).Action != live.Move, c.motion.timing, c.clock.beat)
	r.newPose, r.newStatus = false, false
	if c.complaint(r) == "" {
		r.soundAt = c.clock.elapsed
	}
	if !r.isStopped() {
		r.freeAt = c.clock.elapsed
	}
	c.watchHeldBack(r)
	if r.pace.standstill == 0 || r.isStopped() {
		r.stirredAt = c.clock.elapsed
	}
	if found := c.diagnose(r); found != r.trouble {
		c.setTrouble(r, found)
	}
}

func (c *Coordinator) watchLane(r *robot) {
	_, aside := c.locate(r)
	c.watchContact(r, aside)
	if r.contrary++; aside > laneWidth == r.offLane {
		r.contrary = 0
	} else if r.contrary >= strayAfter {
		r.offLane, r.contrary = !r.offLane, 0
	}
	r.recent[r.poses%strayAfter] = r.at
	r.poses++
	var reach []warehouse.Cell
	if r.offLane {
		reach = c.reachOf(r)
	}
	if !slices.Equal(reach, r.reach) {
		r.reach = reach
		c.unsaved.robots.add(r.index)
		c.updateClosed()
	}
}

// reachOf returns the cells near any of a robot's latest poses, so that one wild pose opens none.
func (c *Coordinator) reachOf(r *robot) []warehouse.Cell {
	var reach []warehouse.Cell
	if r.poses < strayAfter {
		// These were saved before a restart.
		reach = slices.Clone(r.reach)
	}
	for _, at := range r.recent[:min(r.poses, strayAfter)] {
		for y := math.Ceil(at.y - strayReach); y <= at.y+strayReach; y++ {
			for x := math.Ceil(at.x - strayReach); x <= at.x+strayReach; x++ {
				if cell := (warehouse.Cell{X: int(x), Y: int(y)}); c.floor.IsOpen(cell) {
					reach = append(reach, cell)
				}
			}
		}
	}
	return sortedCells(reach)
}

// admit accepts a robot that is where it should be. A new one gets an epoch above any that it may still hold.
func (c *Coordinator) admit(r *robot) {
	if _, aside := c.locate(r); aside > laneWidth || c.storeIsLost() || r.epoch == 0 && r.status.Lift != r.restingLift() {
		return
	}
	if r.epoch == 0 {
		c.renumber(r)
		c.reviewDue = true
	}
	if r.inHand {
		r.inHand, r.incident.excusedUntil = false, c.clock.beat+incidentGap
	}
	r.seen, r.resend, r.newStatus = true, true, true
	c.track(r)
}

// renumber starts a new epoch, which voids every trajectory that the robot was sent.
func (c *Coordinator) renumber(r *robot) {
	r.epoch, r.first = max(c.nextRevision(), r.epoch+1, r.status.Epoch+1), 0
	r.reached, r.outcome, r.holdFrom, r.failures, r.retry, r.resend = 0, drive.Status{}, 0, 0, "", true
	c.unsaved.robots.add(r.index)
}

// watchHeldBack raises the alarm for a robot that says it does not move. Most such stops are short,
// so it is planned around like any late robot, and is a wall only after the stall time-out.
func (c *Coordinator) watchHeldBack(r *robot) {
	if !r.saysNotMoving() {
		r.willingAt = c.clock.elapsed
	}
	was := r.heldBack
	if r.heldBack = c.clock.elapsed-r.willingAt > patience; r.heldBack == was || r.trouble != healthy {
		return
	}
	if r.heldBack {
		c.notices = append(c.notices, c.heldBackAlarm(r))
	} else {
		c.notices = append(c.notices, noticeOfReturn(r))
	}
}

func (r *robot) saysNotMoving() bool { return strings.HasPrefix(r.status.Fault, faulttext.NotMoving) }

// isStopped reports whether a scanner or an emergency stop holds the robot.
func (r *robot) isStopped() bool { return isSafetyStop(r.status) }

func isSafetyStop(status drive.Status) bool {
	return strings.HasPrefix(status.Fault, faulttext.SafetyStop)
}

func (c *Coordinator) diagnose(r *robot) trouble {
	switch now := c.clock.elapsed; {
	case now-min(r.poseAt, r.statusAt) > c.config.SilenceTimeout:
		return silent
	case r.offLane:
		return strayed
	case r.jammed || now-r.soundAt > patience:
		return faulted
	case r.isStopped() && (now-r.freeAt > patience || r.trouble != healthy):
		return stopped
	case min(r.pace.standstill, now-r.stirredAt) > c.config.StallTimeout:
		return stalled
	}
	return healthy
}

func (c *Coordinator) setTrouble(r *robot, found trouble) {
	wasMobile := r.trouble == healthy
	r.trouble, r.detail = found, c.describeTrouble(r, found)
	c.reviewDue = c.reviewDue || wasMobile != (found == healthy)
	c.jobsStale = true
	switch {
	case found != healthy:
		c.notices = append(c.notices, c.noticeOfTrouble(r))
	case r.seen:
		c.notices = append(c.notices, noticeOfReturn(r))
	}
}

// updateClosed gathers the closed cells, after a change to the operator's, a strayed robot's or a lost shelf's.
func (c *Coordinator) updateClosed() {
	c.closed = map[warehouse.Cell]bool{}
	for _, cell := range c.closedCells() {
		c.closed[cell] = true
	}
	c.reviewDue = true
}

func (c *Coordinator) closedCells() []warehouse.Cell {
	cells := slices.Clone(c.record.Closed)
	for _, r := range c.robots {
		cells = append(cells, r.reach...)
	}
	for i := range c.shelves {
		cells = append(cells, c.shelves[i].mayRest...)
	}
	return sortedCells(cells)
}
