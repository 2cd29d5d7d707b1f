//go:build ros2

package ros

import (
	"fmt"
	"math"
	"path"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/node/ros/internal/sense"
)

// inputs are what one base reports. They are for the subscriptions' goroutine.
type inputs struct {
	node     *Node
	mapFrame string

	sensors                                             drive.Sensors
	poseAge, liftAge, turntableAge, shelfAge, offsetAge sense.Age
	safetyStop                                          sense.Switch
	// poses and joints count the usable poses and the readings of the lift.
	poses, joints int
	// bodyFrame is the child frame of the odometry.
	bodyFrame string
	// unplaced and badOffset say why the latest odometry and shelf offset cannot be used, if so.
	unplaced, badOffset string
}

func (in *inputs) connect(e *endpoints, find finder) {
	subscribe(e, "joint_states", listening, in.onJoints)
	subscribe(e, "shelf_present", latest, in.onShelf)
	subscribe(e, "shelf_offset", latest, in.onShelfOffset)
	// No one subscription matches every publisher, loses no change, and hears what was latched before a restart.
	for _, qos := range []rcl.QoS{listening, reliable, latched} {
		subscribe(e, "safety_stop", qos, func(m *msg.Bool, delivery rcl.Delivery) {
			in.safetyStop.Heard(m.Data, delivery.Sent, time.Since(in.node.started))
		})
	}
	locate := find(in.onFix)
	subscribe(e, "odom", latest, func(m *msg.Odometry, _ rcl.Delivery) { locate(m) })
}

func (in *inputs) onFix(fix sense.Fix) {
	if fix.Err != nil {
		in.unplaced = fix.Err.Error()
		return
	}
	in.sensors.Pose, in.bodyFrame, in.unplaced = fix.Pose, fix.Body, ""
	in.poseAge.Heard(fix.Stamp, in.node.Now())
	in.poses++
}

// onJoints takes what it needs. The joints may come in separate messages, and among others.
func (in *inputs) onJoints(m *msg.JointState, _ rcl.Delivery) {
	read := func(joint string, position *float64, age *sense.Age) bool {
		i := slices.Index(m.Name, joint)
		if i < 0 || i >= len(m.Position) {
			return false
		}
		*position = m.Position[i]
		age.Heard(m.Header.Stamp.Duration(), in.node.Now())
		return true
	}
	if read(in.node.config.LiftJoint, &in.sensors.LiftHeight, &in.liftAge) {
		in.joints++
	}
	read(in.node.config.TurntableJoint, &in.sensors.Turntable, &in.turntableAge)
}

func (in *inputs) onShelf(m *msg.Bool, _ rcl.Delivery) {
	in.sensors.Shelf = drive.ShelfAbsent
	if m.Data {
		in.sensors.Shelf = drive.ShelfPresent
	}
	in.shelfAge.Heard(0, in.node.Now())
}

// onShelfOffset refuses a camera's own frame, whose axes would send the shelf the wrong way.
func (in *inputs) onShelfOffset(m *msg.PoseStamped, _ rcl.Delivery) {
	offset, frame := m.Pose.Planar(), m.Header.FrameID
	switch sum := offset.X + offset.Y + offset.Yaw; {
	case frame != "" && !slices.Contains([]string{path.Base(in.bodyFrame), "base_link", "base_footprint"}, path.Base(frame)):
		in.badOffset = fmt.Sprintf("shelf_offset is ignored, as it is in frame %q; publish it in the child frame of the odometry", frame)
	case math.IsNaN(sum) || math.IsInf(sum, 0):
		in.badOffset = "shelf_offset is ignored, as it is no valid pose; publish it only while a shelf is seen"
	default:
		in.sensors.ShelfOffset, in.badOffset = offset, ""
		in.offsetAge.Heard(m.Header.Stamp.Duration(), in.node.Now())
	}
}

// read brings the sensors' ages up to the present.
func (in *inputs) read() drive.Sensors {
	s, now, staleAfter := in.sensors, in.node.Now(), in.node.config.Hardware.StaleAfter
	// A lag beyond this is taken for two clocks, so that it cannot by itself make a reading stale.
	plausible := staleAfter / 2
	age := func(a *sense.Age) (time.Duration, bool) {
		own, known := a.At(now)
		return own + a.Lag(plausible, &in.poseAge, &in.liftAge, &in.turntableAge), known
	}
	s.PoseAge, s.HasPose = age(&in.poseAge)
	s.JointsAge, s.HasLift = age(&in.liftAge)
	if turntable, known := age(&in.turntableAge); known {
		s.JointsAge, s.HasTurntable = max(s.JointsAge, turntable), true
	}
	if shelf, known := in.shelfAge.At(now); !known || shelf > staleAfter {
		s.Shelf = drive.NoShelfSensor
	}
	if offset, known := age(&in.offsetAge); known && offset <= staleAfter {
		s.HasShelfOffset, s.ShelfOffsetAge = true, offset
	}
	s.SafetyStop = in.safetyStop.On()
	return s
}

// outputs are the commands of one base.
type outputs struct {
	velocity        output[msg.Twist]
	lift, turntable output[float64]
}

// output sends a value in whichever message the base takes.
type output[V any] struct {
	send       func(V)
	flush      func(time.Duration)
	subscribed func() bool
}

func newOutput[V any, T rcl.Message](e *endpoints, topic string, wrap func(V) T) output[V] {
	publisher := advertise[T](e, topic, commanding)
	return output[V]{flush: publisher.Flush, subscribed: publisher.Subscribed, send: func(value V) {
		message := wrap(value)
		send(e.node, publisher, &message)
	}}
}

// newOutputs advertises the commands. bodyFrame is read for each stamped velocity.
func newOutputs(e *endpoints, bodyFrame *string) (out outputs) {
	if e.node.config.CmdVelStamped {
		out.velocity = newOutput(e, "cmd_vel", func(twist msg.Twist) msg.TwistStamped {
			return msg.TwistStamped{Header: e.node.header(*bodyFrame), Twist: twist}
		})
	} else {
		out.velocity = newOutput(e, "cmd_vel", func(twist msg.Twist) msg.Twist { return twist })
	}
	joint := func(topic string) output[float64] {
		if e.node.config.jointCmdArrays {
			return newOutput(e, topic, func(value float64) msg.Float64MultiArray { return msg.Float64MultiArray{Data: []float64{value}} })
		}
		return newOutput(e, topic, func(value float64) msg.Float64 { return msg.Float64{Data: value} })
	}
	out.lift, out.turntable = joint("lift"), joint("turntable_vel")
	return out
}

func (out *outputs) drive(linear, angular float64) {
	out.velocity.send(msg.Twist{Linear: msg.Point{X: linear}, Angular: msg.Point{Z: angular}})
}

func (out *outputs) stop() {
	out.drive(0, 0)
	out.turntable.send(0)
}

// flush waits until the base has the velocities, or for the deadline.
func (out *outputs) flush(deadline time.Time) {
	out.velocity.flush(time.Until(deadline))
	out.turntable.flush(time.Until(deadline))
}
