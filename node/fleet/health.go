package fleet

import (
	"math"
	"slices"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/internal/faulttext"
	"crest/node/internal/link"
	"crest/planner/live"
	"crest/planner/warehouse"
)

const (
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
	// onLaneAt is the beat at which it was last believed to be within it.
	onLaneAt time.Duration
	// recent are the latest of its poses, which poses counts.
	recent   [strayAfter]link.Position
	poses    uint64
	contact  contact
	incident incident
	// stillness is kept only from a restore until the fleet has assembled.
	stillness stillness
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
	if r.NewPose {
		r.PoseAt = c.clock.elapsed
		c.watchLane(r)
		c.watchSpeed(r)
	}
	if r.NewStatus {
		r.StatusAt = c.clock.elapsed
	}
	c.watchRequest(r)
	if !r.seen && r.HasPose && r.HasStatus && (r.NewPose || r.NewStatus) {
		c.admit(r)
	}
	if c.clearedTurn(r) != nil {
		r.ObserveTurn(c.clock.beat)
	} else {
		r.Observe(c.ledger.Clearance(r.id), c.clock.beat)
	}
	r.NewPose, r.NewStatus = false, false
	if c.complaint(r) == "" {
		r.soundAt = c.clock.elapsed
	}
	if !r.isStopped() {
		r.freeAt = c.clock.elapsed
	}
	c.watchHeldBack(r)
	if r.Standstill() == 0 || r.isStopped() {
		r.stirredAt = c.clock.elapsed
	}
	if found := c.diagnose(r); found != r.trouble {
		c.setTrouble(r, found)
	}
}

func (c *Coordinator) watchLane(r *robot) {
	_, aside := c.locate(r)
	c.watchContact(r, aside)
	if r.contrary++; aside > link.LaneWidth == r.offLane {
		r.contrary = 0
	} else if r.contrary >= strayAfter {
		r.offLane, r.contrary = !r.offLane, 0
	}
	r.recent[r.poses%strayAfter] = r.At
	r.poses++
	if r.offLane {
		c.setReach(r, c.reachOf(r))
	} else {
		r.onLaneAt = c.clock.beat
		c.setReach(r, nil)
	}
}

func (c *Coordinator) setReach(r *robot, cells []warehouse.Cell) {
	if c.ledger.SetReach(r.id, cells) {
		c.unsaved.robots.add(r.id)
		// The planner hears of the reach of a robot that it takes to be mobile only when that ends.
		c.liaison.news.closures = c.liaison.news.closures || r.toldDuty == live.Immobile
	}
}

// reachOf returns the cells near any of a robot's latest poses, so that one wild pose opens none.
func (c *Coordinator) reachOf(r *robot) []warehouse.Cell {
	var reach []warehouse.Cell
	if r.poses < strayAfter {
		// These were saved before a restart.
		reach = slices.Clone(c.ledger.Reach(r.id))
	}
	for _, at := range r.recent[:min(r.poses, strayAfter)] {
		for y := math.Ceil(at.Y - strayReach); y <= at.Y+strayReach; y++ {
			for x := math.Ceil(at.X - strayReach); x <= at.X+strayReach; x++ {
				if cell := (warehouse.Cell{X: int(x), Y: int(y)}); c.floor.IsOpen(cell) {
					reach = append(reach, cell)
				}
			}
		}
	}
	return reach
}

// admit accepts a robot that is where it should be. A new one gets an epoch above any that it may still hold.
func (c *Coordinator) admit(r *robot) {
	if _, aside := c.locate(r); aside > link.LaneWidth || c.storeIsLost() || r.Epoch == 0 && r.Status.Lift != c.restingLift(r) {
		return
	}
	if r.Epoch == 0 {
		c.renumber(r)
	}
	if r.inHand {
		r.inHand, r.incident.excusedUntil = false, c.clock.beat+incidentGap
	}
	r.seen, r.NewStatus = true, true
	r.Resend()
	c.track(r)
}

// renumber starts a new epoch, which voids every trajectory that the robot was sent.
func (c *Coordinator) renumber(r *robot) {
	r.Renumber()
	r.failures, r.retry = 0, ""
	c.unsaved.robots.add(r.id)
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

func (r *robot) saysNotMoving() bool { return strings.HasPrefix(r.Status.Fault, faulttext.NotMoving) }

// isStopped reports whether a scanner or an emergency stop holds the robot.
func (r *robot) isStopped() bool { return isSafetyStop(r.Status) }

func isSafetyStop(status drive.Status) bool {
	return strings.HasPrefix(status.Fault, faulttext.SafetyStop)
}

func (c *Coordinator) diagnose(r *robot) trouble {
	switch now := c.clock.elapsed; {
	case now-min(r.PoseAt, r.StatusAt) > c.config.SilenceTimeout:
		return silent
	case r.offLane:
		return strayed
	case r.jammed || now-r.soundAt > patience:
		return faulted
	case r.isStopped() && (now-r.freeAt > patience || r.trouble != healthy):
		return stopped
	case min(r.Standstill(), now-r.stirredAt) > c.config.StallTimeout:
		return stalled
	}
	return healthy
}

func (c *Coordinator) setTrouble(r *robot, found trouble) {
	r.trouble, r.detail = found, c.describeTrouble(r, found)
	switch {
	case found != healthy:
		c.notices = append(c.notices, c.noticeOfTrouble(r))
	case r.seen:
		c.notices = append(c.notices, noticeOfReturn(r))
	}
}
