//go:build ros2

package ros

import (
	"fmt"

	"crest/node/drive"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
)

// mostUnmatched is how many trajectories in a row may come without their limits before that is more than discovery.
const mostUnmatched = 10

// trajectoryOutlet sends one robot's trajectories. limited is nil on a site without speed limits.
type trajectoryOutlet struct {
	plain   *rcl.Publisher[msg.Trajectory]
	limited *rcl.Publisher[msg.LimitedTrajectory]
}

func newTrajectoryOutlet(e *endpoints, hasLimits bool) trajectoryOutlet {
	out := trajectoryOutlet{plain: advertise[msg.Trajectory](e, "trajectory", e.node.order(latched))}
	if hasLimits {
		out.limited = advertise[msg.LimitedTrajectory](e, "limited_trajectory", e.node.order(latched))
	}
	return out
}

// send writes over scratch. Even a trajectory that meets no limit goes on both topics, or a robot that
// restarts would find an old clearance latched on one of them.
func (out trajectoryOutlet) send(n *Node, header msg.Header, t drive.Trajectory, scratch *msg.LimitedTrajectory) {
	if out.limited == nil {
		scratch.Trajectory.Set(header, t)
	} else {
		scratch.Set(header, t)
		send(n, out.limited, scratch)
	}
	send(n, out.plain, &scratch.Trajectory)
}

// trajectoryInlet hears one robot's trajectories, and hands on none that lacks its speed limits.
type trajectoryInlet struct {
	node  *Node
	robot string
	take  func(frame string, t drive.Trajectory) error
	// listening is true once it has subscribed to the limited ones, which a site without limits never needs.
	listening bool
	// unmatched counts those that have lacked their limits since it last handed one on.
	unmatched int
}

func newTrajectoryInlet(e *endpoints, take func(frame string, t drive.Trajectory) error) *trajectoryInlet {
	in := &trajectoryInlet{node: e.node, robot: e.robot, take: take}
	subscribe(e, "trajectory", latched, in.onPlain)
	return in
}

func (in *trajectoryInlet) onPlain(m *msg.Trajectory, _ rcl.Delivery) {
	if !m.LacksLimits() {
		in.unmatched = 0
		in.refuse(in.take(m.Header.FrameID, m.Get()))
		return
	}
	if in.unmatched++; !in.listening {
		e := &endpoints{node: in.node, robot: in.robot}
		subscribe(e, "limited_trajectory", latched, in.onLimited)
		in.listening = e.err == nil
		in.refuse(e.err)
	}
}

func (in *trajectoryInlet) onLimited(m *msg.LimitedTrajectory, _ rcl.Delivery) {
	t, err := m.Get()
	if in.unmatched = 0; err == nil {
		err = in.take(m.Trajectory.Header.FrameID, t)
	}
	in.refuse(err)
}

func (in *trajectoryInlet) refuse(err error) {
	if err != nil {
		in.node.complain(fmt.Sprintf("robot %q ignores a trajectory", in.robot), err)
	}
}

// warning is empty unless the robot waits in vain for its limits.
func (in *trajectoryInlet) warning() string {
	if in.unmatched <= mostUnmatched {
		return ""
	}
	return fmt.Sprintf("the site has speed limits, but nothing comes on %s, so it does not drive; "+
		"give that topic the same name on both nodes, and pass it through any bridge", in.node.config.Topic(in.robot, "limited_trajectory"))
}
