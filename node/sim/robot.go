package sim

import (
	"math"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/chassis"
	"crest/node/internal/gauge"
)

const (
	// heartbeat is how often a robot reports when nothing changes.
	heartbeat = 300 * time.Millisecond
	// bearing is the share of the lift's stroke at which it takes the shelf's weight.
	bearing = 0.5
	// grip is how far from a shelf's centre, in cells, a lift still finds it.
	grip = 0.15
	// seating is how far an ideal base's plate draws a shelf towards its centre, in cells, as locating pins do.
	seating = 0.01
)

// robot is a differential-drive base with its follower. Its body is on the lower deck.
type robot struct {
	body
	// follower is nil while the robot's software is down.
	follower *drive.Follower
	removed  bool
	// unheard outlives the follower, as it does in a drive node's file.
	unheard string

	hardware  hardware
	pose      drive.Pose
	turntable float64
	// height and liftTarget are shares of the stroke.
	height, liftTarget float64
	// moved is true until its next report, and unchecked until the next check for contact.
	moved, unchecked, touching bool
	contacts                   int
	speeding                   bool

	load *shelf
	// The load keeps the offset, in cells, and the yaw on the turntable that it had when it was lifted.
	loadX, loadY, loadYaw float64
	// wanted is the shelf that the trajectory in hand names for its cleared action.
	wanted string

	reported   drive.Status
	nextReport time.Duration
	// reachedAt is when it last finished a waypoint, and unloadedAt when its lift last came down.
	reachedAt, unloadedAt time.Duration

	faults robotFaults
	turner
	battery battery
}

func (f *Fleet) boot(r *robot) {
	r.follower = drive.NewFollower(f.config.Limits)
	r.follower.Hardware = f.followerSettings
	r.follower.Repeat(r.unheard)
	r.faults.bootedAt = f.now
}

func (f *Fleet) hand(r *robot, t drive.Trajectory) {
	if r.follower == nil || r.removed {
		return
	}
	if err := r.follower.Receive(t); err != nil {
		f.violate(BadTrajectory, "robot %s: %v", r.name, err)
	} else if status := r.follower.Status(); status.Epoch == t.Epoch && status.Revision == t.Revision {
		f.noteTurn(r, t)
		if last := t.Waypoints[t.Cleared-t.First]; last.Action != drive.Move {
			r.wanted = last.Shelf
		}
	}
}

// drive runs the follower once, and the base for dt.
func (f *Fleet) drive(r *robot, dt time.Duration) {
	h := &r.hardware
	f.updateGaps(r)
	f.read(r)
	if r.follower != nil {
		if command := r.follower.Step(dt, h.sensors(f.now)); f.now >= h.deafUntil {
			f.obey(r, command)
		}
		r.unheard = r.follower.Unheard()
	}
	motion := h.motors.Step(dt, r.faults.pace(f.now))
	if r.jammedTurntable {
		motion.Turntable = 0
	}
	// At one end of the step it may be leaving a limited cell, and at the other entering one.
	f.checkSpeed(r, motion.Travel, dt)
	f.roll(r, motion)
	f.checkSpeed(r, motion.Travel, dt)
	if r.height != r.liftTarget {
		f.moveLift(r, dt.Seconds())
	}
}

func (f *Fleet) obey(r *robot, command drive.Command) {
	r.hardware.motors.Send(chassis.Velocity{Linear: command.Linear, Angular: command.Angular, Turntable: command.TurntableRate})
	if target := command.LiftHeight / f.followerSettings.LiftStroke; command.SetLift && target != r.liftTarget {
		f.spoilLift(r, target)
		r.liftTarget = target
	}
}

func (f *Fleet) roll(r *robot, motion chassis.Motion) {
	if motion == (chassis.Motion{}) {
		return
	}
	f.driven += math.Abs(motion.Travel)
	r.pose, r.turntable = motion.From(r.pose), r.turntable+motion.Turntable
	if math.Abs(r.pose.Yaw) > math.Pi {
		// The turntable takes up the whole turn, so that their sum stays the yaw of the load.
		whole := math.Copysign(2*math.Pi, r.pose.Yaw)
		r.pose.Yaw, r.turntable = r.pose.Yaw-whole, r.turntable+whole
	}
	f.place(r)
}

// place brings the robot's body, and its load, to its pose.
func (f *Fleet) place(r *robot) {
	frame := &f.floor.Frame
	x, y := (r.pose.X-frame.X)/frame.Pitch, (r.pose.Y-frame.Y)/frame.Pitch
	f.lower.put(&r.body, x*f.cos+y*f.sin-0.5, float64(f.floor.Height())-0.5-(y*f.cos-x*f.sin))
	r.moved, r.unchecked = true, true
	if s := r.load; s != nil {
		f.upper.put(&s.body, r.x+r.loadX, r.y+r.loadY)
		s.turn(r.pose.Yaw + r.turntable + r.loadYaw)
	}
}

func (f *Fleet) moveLift(r *robot, dt float64) {
	before, target := r.height, r.liftTarget
	if r.faults.jammed {
		target = r.faults.jamHeight
	}
	pace := min(r.hardware.liftPace, r.faults.liftPace(f.now))
	r.height = gauge.Towards(r.height, target, pace*dt/f.config.Limits.LiftTime.Seconds())
	switch {
	case before < bearing && r.height >= bearing:
		f.raiseShelf(r)
	case before >= bearing && r.height < bearing:
		r.putDown()
	}
}

func (f *Fleet) raiseShelf(r *robot) {
	s := f.shelfOver(r)
	if s == nil {
		f.violate(WrongShelf, "robot %s lifted under no shelf on %s, for shelf %s", r.name, r.where(), r.wanted)
		return
	}
	if s.name != r.wanted {
		f.violate(WrongShelf, "robot %s lifted shelf %s on %s, for shelf %s", r.name, s.name, r.where(), r.wanted)
	}
	f.lifts++
	f.pickUp(r, s)
}

func (f *Fleet) shelfOver(r *robot) *shelf {
	if found := f.upper.near(&r.body, grip); found != nil {
		return f.shelves[found.index]
	}
	return nil
}

func (f *Fleet) pickUp(r *robot, s *shelf) {
	seat := func(off float64) float64 {
		if f.base.isFlawed() {
			return off
		}
		return gauge.Towards(off, 0, seating)
	}
	r.load, s.carrier = s, r
	square := squared(s.twist)
	r.loadX, r.loadY, r.loadYaw = seat(s.x-r.x), seat(s.y-r.y), square+seat(s.twist-square)-r.pose.Yaw-r.turntable
}

func (r *robot) putDown() {
	if r.load != nil {
		r.load.carrier, r.load = nil, nil
	}
}

func (f *Fleet) report(r *robot, listener Listener) {
	if r.follower == nil {
		return
	}
	due := f.now >= r.nextReport
	if due {
		r.nextReport = f.now + heartbeat
	}
	status := r.follower.Status()
	if r.cannotTurn {
		status = withoutTurntable(status)
	}
	// As over ROS, news of the turntable alone waits for the next heartbeat.
	changed := withoutTurntable(status) != withoutTurntable(r.reported)
	if status.Reached != r.reported.Reached {
		r.reachedAt = f.now
	}
	if r.height > 0 {
		r.unloadedAt = f.now
	}
	if due || changed || r.moved {
		odometry := fleet.Odometry{Frame: f.config.MapFrame, Stamp: f.now + r.faults.clockOffset, Pose: r.pose}
		if f.base.isFlawed() {
			odometry.Pose = r.hardware.reading
		}
		f.spoilOdometry(r, &odometry)
		if f.clearLink(r) {
			listener.Odometry(r.name, odometry)
		} else {
			f.transmit(message{robot: r, kind: odometryMessage, odometry: odometry}, listener)
		}
	}
	if due || changed {
		r.reported = status
		f.transmit(message{robot: r, kind: statusMessage, status: status}, listener)
	}
}
