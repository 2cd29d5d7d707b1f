package sim

import (
	"math"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
)

const (
	// heartbeat is how often a robot reports when nothing changes.
	heartbeat = 300 * time.Millisecond
	// bearing is the share of the lift's stroke at which it takes the shelf's weight.
	bearing = 0.5
	// grip is how far from a shelf's centre, in cells, a lift still finds it.
	grip = 0.15
	// seating is how far the plate draws a shelf towards its centre, in cells, as locating pins do.
	// Without it the errors of a shelf's stops would add up over a shift.
	seating = 0.01
)

// robot is a differential-drive base with its follower. Its body is on the lower deck.
type robot struct {
	body
	// follower is nil while the robot's software is down.
	follower *drive.Follower
	removed  bool

	pose                           drive.Pose
	speed, turnRate, turntableRate float64
	turntable                      float64
	// height and liftTarget are shares of the stroke.
	height, liftTarget float64
	moved, touching    bool

	load *shelf
	// The load keeps the offset, in cells, and the yaw on the turntable that it had when it was lifted.
	loadX, loadY, loadYaw float64
	// wanted is the shelf that the trajectory in hand names for its cleared action.
	wanted string

	reported   drive.Status
	nextReport time.Duration
	// reachedAt is when it last finished a waypoint.
	reachedAt time.Duration

	faults robotFaults
}

func (f *Fleet) boot(r *robot) {
	r.follower = drive.NewFollower(f.config.Limits)
	r.follower.Hardware.Latency = 0
	r.follower.Hardware.Tolerance *= f.floor.Frame.Pitch
	r.faults.bootedAt = f.now
}

func (f *Fleet) hand(r *robot, t drive.Trajectory) {
	if r.follower == nil || r.removed {
		return
	}
	if err := r.follower.Receive(t); err != nil {
		f.violate(BadTrajectory, "robot %s: %v", r.name, err)
	} else if status := r.follower.Status(); status.Epoch == t.Epoch && status.Revision == t.Revision {
		if last := t.Waypoints[t.Cleared-t.First]; last.Action != drive.Move {
			r.wanted = last.Shelf
		}
	}
}

// drive runs the follower once and applies its command for dt. With no follower the base brakes.
func (f *Fleet) drive(r *robot, dt time.Duration) {
	var command drive.Command
	if r.follower != nil {
		stroke := r.follower.Hardware.LiftStroke
		sensors := drive.Sensors{
			HasPose: true, Pose: r.pose, HasLift: true, LiftHeight: r.height * stroke,
			HasTurntable: true, Turntable: r.turntable, Shelf: drive.ShelfAbsent,
		}
		if r.load != nil && !r.faults.blindSensor {
			sensors.Shelf = drive.ShelfPresent
		}
		if f.now < r.faults.notFiniteUntil {
			sensors.Pose.X = math.NaN()
		}
		command = r.follower.Step(dt, sensors)
		if target := command.LiftHeight / stroke; command.SetLift && target != r.liftTarget {
			f.spoilLift(r, target)
			r.liftTarget = target
		}
	}
	step := float64(dt) / float64(time.Second)
	f.roll(r, command, step)
	if r.height != r.liftTarget {
		f.moveLift(r, step)
	}
}

func (f *Fleet) roll(r *robot, command drive.Command, dt float64) {
	limits, pace := &f.config.Limits, r.faults.pace(f.now)
	r.speed = towards(r.speed, towards(0, command.Linear, pace*limits.Speed), limits.Acceleration*dt)
	r.turnRate = towards(r.turnRate, pace*command.Angular, limits.TurnAcceleration*dt)
	r.turntableRate = towards(r.turntableRate, pace*command.TurntableRate, limits.TurnAcceleration*dt)
	r.turntable += r.turntableRate * dt
	if r.speed == 0 && r.turnRate == 0 {
		return
	}
	if r.speed != 0 {
		sin, cos := math.Sincos(r.pose.Yaw + r.turnRate*dt/2)
		r.pose.X += r.speed * dt * cos
		r.pose.Y += r.speed * dt * sin
	}
	r.pose.Yaw += r.turnRate * dt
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
	r.moved = true
	if s := r.load; s != nil {
		f.upper.put(&s.body, r.x+r.loadX, r.y+r.loadY)
		// A twisted shelf is taken as the upright square around it.
		s.twist = r.pose.Yaw + r.turntable + r.loadYaw
		s.half = shelfWidth / 2 * min(1+math.Abs(s.twist), math.Sqrt2)
	}
}

func (f *Fleet) moveLift(r *robot, dt float64) {
	before, target := r.height, r.liftTarget
	if r.faults.jammed {
		target = r.faults.jamHeight
	}
	r.height = towards(r.height, target, r.faults.liftPace(f.now)*dt/f.config.Limits.LiftTime.Seconds())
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
	r.pickUp(s)
}

func (f *Fleet) shelfOver(r *robot) *shelf {
	if found := f.upper.near(&r.body, grip); found != nil {
		return f.shelves[found.index]
	}
	return nil
}

func (r *robot) pickUp(s *shelf) {
	r.load, s.carrier = s, r
	r.loadX, r.loadY = towards(s.x-r.x, 0, seating), towards(s.y-r.y, 0, seating)
	r.loadYaw = towards(s.twist, 0, seating) - r.pose.Yaw - r.turntable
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
	changed := status != r.reported
	if status.Reached != r.reported.Reached {
		r.reachedAt = f.now
	}
	if due || changed || r.moved {
		odometry := fleet.Odometry{Frame: f.config.MapFrame, Stamp: f.now + r.faults.clockOffset, Pose: r.pose}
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

func towards(from, to, step float64) float64 {
	if to > from+step {
		return from + step
	}
	if to < from-step {
		return from - step
	}
	return to
}
