//go:build ros2

package ros

import (
	"context"
	"fmt"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/ros/internal/display"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/node/ros/internal/sense"
)

const (
	// heartbeat is how often a status or a command that has not changed is sent again.
	heartbeat = 200 * time.Millisecond
	// lastWords is how long the bases have to acknowledge the stop at shutdown.
	lastWords = time.Second
)

// unit connects one follower to its base.
type unit struct {
	node           *Node
	name, mapFrame string
	follower       *drive.Follower

	sensors drive.Sensors
	// bodyFrame is the frame of a stamped velocity, and unplaced that of odometry which cannot be used.
	bodyFrame, unplaced                      string
	poseAge, liftAge, turntableAge, shelfAge sense.Age

	velocity        func(msg.Twist)
	flushVelocity   func(time.Duration)
	lift, turntable *rcl.Publisher[msg.Float64]
	status          *rcl.Publisher[msg.LiftStatus]

	sentCommand drive.Command
	sentStatus  drive.Status
	quiet       time.Duration
}

// Drive follows the robots' trajectories until ctx ends, and then stops them.
func (n *Node) Drive(ctx context.Context, robots []string, limits drive.Limits, mapFrame string) error {
	locator := newLocator(n, mapFrame)
	units := make([]*unit, len(robots))
	for i, name := range robots {
		units[i] = &unit{node: n, name: name, mapFrame: mapFrame, follower: drive.NewFollower(limits)}
		units[i].follower.Hardware = n.config.Hardware
		if err := units[i].connect(locator.of(name)); err != nil {
			return err
		}
	}
	n.Log.Info("driving", "robots", len(units))
	// Deferred, so that not even a panic leaves a base with its last velocity.
	defer stopAll(units)
	n.control(ctx, func(dt time.Duration) {
		for _, u := range units {
			u.step(dt)
		}
	}, func() []msg.DiagnosticStatus { return each(units, (*unit).diagnose) })
	return nil
}

func stopAll(units []*unit) {
	for _, u := range units {
		u.velocity(msg.Twist{})
		send(u.node, u.turntable, &msg.Float64{})
	}
	deadline := time.Now().Add(lastWords)
	for _, u := range units {
		status := u.follower.Status()
		status.Fault = "its drive node has shut down"
		u.report(status)
		u.flushVelocity(time.Until(deadline))
		u.turntable.Flush(time.Until(deadline))
	}
}

func (u *unit) connect(locate func(*msg.Odometry) (drive.Pose, bool)) error {
	e := &endpoints{node: u.node, robot: u.name}
	if u.node.config.CmdVelStamped {
		connectVelocity(u, e, func(twist msg.Twist) msg.TwistStamped {
			return msg.TwistStamped{Header: u.node.header(u.bodyFrame), Twist: twist}
		})
	} else {
		connectVelocity(u, e, func(twist msg.Twist) msg.Twist { return twist })
	}
	u.lift = advertise[msg.Float64](e, "lift", commanding)
	u.turntable = advertise[msg.Float64](e, "turntable_vel", commanding)
	u.status = advertise[msg.LiftStatus](e, "lift_status", reliable)
	subscribe(e, "trajectory", latched, u.onTrajectory)
	subscribe(e, "joint_states", listening, u.onJoints)
	subscribe(e, "shelf_present", latest, u.onShelf)
	subscribe(e, "odom", latest, func(m *msg.Odometry, _ rcl.Delivery) {
		pose, placed := locate(m)
		if !placed {
			u.unplaced = fmt.Sprintf("odometry in frame %q cannot be placed in %q", m.Header.FrameID, u.mapFrame)
			return
		}
		u.sensors.Pose, u.bodyFrame, u.unplaced = pose, m.ChildFrameID, ""
		u.poseAge.Heard(m.Header.Stamp.Duration(), u.node.Now())
	})
	return e.err
}

func connectVelocity[T rcl.Message](u *unit, e *endpoints, wrap func(msg.Twist) T) {
	publisher := advertise[T](e, "cmd_vel", commanding)
	u.flushVelocity = publisher.Flush
	u.velocity = func(twist msg.Twist) {
		message := wrap(twist)
		send(u.node, publisher, &message)
	}
}

func (u *unit) onTrajectory(m *msg.Trajectory, _ rcl.Delivery) {
	var err error
	if m.Header.FrameID == u.mapFrame {
		err = u.follower.Receive(m.Get())
	} else {
		err = fmt.Errorf("it is in frame %q, but map_frame is %q", m.Header.FrameID, u.mapFrame)
	}
	if err != nil {
		u.node.complain(fmt.Sprintf("robot %q ignores a trajectory", u.name), err)
	}
}

// onJoints takes what it needs. The joints may come in separate messages, and among others.
func (u *unit) onJoints(m *msg.JointState, _ rcl.Delivery) {
	read := func(joint string, position *float64, age *sense.Age) {
		if i := slices.Index(m.Name, joint); i >= 0 && i < len(m.Position) {
			*position = m.Position[i]
			age.Heard(m.Header.Stamp.Duration(), u.node.Now())
		}
	}
	read(u.node.config.LiftJoint, &u.sensors.LiftHeight, &u.liftAge)
	read(u.node.config.TurntableJoint, &u.sensors.Turntable, &u.turntableAge)
}

func (u *unit) onShelf(m *msg.Bool, _ rcl.Delivery) {
	u.sensors.Shelf = drive.ShelfAbsent
	if m.Data {
		u.sensors.Shelf = drive.ShelfPresent
	}
	u.shelfAge.Heard(0, u.node.Now())
}

// read brings the sensors' ages up to the present.
func (u *unit) read() drive.Sensors {
	s, now := u.sensors, u.node.Now()
	s.PoseAge, s.HasPose = u.poseAge.At(now)
	s.JointsAge, s.HasLift = u.liftAge.At(now)
	if age, known := u.turntableAge.At(now); known {
		s.JointsAge, s.HasTurntable = max(s.JointsAge, age), true
	}
	if age, known := u.shelfAge.At(now); !known || age > u.follower.Hardware.StaleAfter {
		s.Shelf = drive.NoShelfSensor
	}
	return s
}

func (u *unit) step(dt time.Duration) {
	command := u.follower.Step(dt, u.read())
	u.quiet += dt
	due := u.quiet >= heartbeat
	if due {
		u.quiet = 0
	}
	last := u.sentCommand
	// A moving base hears from us on every step, to feed its watchdog.
	if due || command.Linear != 0 || command.Angular != 0 || last.Linear != 0 || last.Angular != 0 {
		u.velocity(msg.Twist{Linear: msg.Point{X: command.Linear}, Angular: msg.Point{Z: command.Angular}})
	}
	if due || command.TurntableRate != 0 || last.TurntableRate != 0 {
		send(u.node, u.turntable, &msg.Float64{Data: command.TurntableRate})
	}
	if command.SetLift && (due || command.LiftHeight != last.LiftHeight) {
		send(u.node, u.lift, &msg.Float64{Data: command.LiftHeight})
	}
	u.sentCommand = command

	status := u.follower.Status()
	if status.Fault != "" && u.unplaced != "" {
		status.Fault = u.unplaced
	}
	if due || status != u.sentStatus {
		u.report(status)
	}
}

func (u *unit) report(status drive.Status) {
	if status.Fault != u.sentStatus.Fault && status.Epoch > 0 {
		if status.Fault == "" {
			u.node.Log.Info("can drive again", "robot", u.name)
		} else {
			u.node.Log.Warn("stopping: "+status.Fault, "robot", u.name)
		}
	}
	u.sentStatus = status
	message := msg.LiftStatusOf(u.node.header("").Stamp, status)
	send(u.node, u.status, &message)
}

func (u *unit) diagnose() msg.DiagnosticStatus {
	s := u.sentStatus
	status := msg.DiagnosticStatus{Name: "robot " + u.name, HardwareID: u.name, Message: "following", Values: []msg.KeyValue{
		display.Value("epoch", s.Epoch), display.Value("reached", s.Reached), display.Value("lift height", u.sensors.LiftHeight),
	}}
	switch {
	case s.Fault != "":
		status.Level, status.Message = msg.DiagnosticError, s.Fault
	case s.Epoch == 0:
		status.Level, status.Message = msg.DiagnosticWarn, "no trajectory yet"
	}
	return status
}
