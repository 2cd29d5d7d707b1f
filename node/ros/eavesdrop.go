//go:build ros2

package ros

import (
	"time"

	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

// subscriptionsPerLook keeps a large fleet's node from having to match a thousand readers, where one would do.
const subscriptionsPerLook = 32

// eavesdropper finds a fleet node that makes no claims, as earlier releases do not. Such a node resends
// trajectories once it has seen a robot, and even before that it draws markers for anyone who subscribes.
type eavesdropper struct {
	node  *Node
	heard func(who string)
	// trajectories are the full names of the robots' topics.
	trajectories []string
	// followed has the topics that are listened to.
	followed map[string]bool
	ends     []func() error
	// deaf keeps it from looking for topics to follow.
	deaf bool
}

func (e *eavesdropper) resolve(robots []warehouse.Robot) {
	for _, robot := range robots {
		// Coordinate says what is wrong with a name that does not resolve.
		if full, err := e.node.rcl.Resolve(e.node.config.Topic(robot.Name, "trajectory")); err == nil {
			e.trajectories = append(e.trajectories, full)
		}
	}
}

// discoveryTime is how much longer the middleware may take to match a node that has all these robots' topics.
func (e *eavesdropper) discoveryTime() time.Duration {
	return time.Duration(len(e.trajectories)) * 5 * time.Millisecond
}

func (e *eavesdropper) follow(node string) error {
	return overhear[msg.MarkerArray](e, node+"/markers", "it is named "+node)
}

// look listens to the trajectories that the graph shows a publisher of, and to that node. It reports whether any was new.
func (e *eavesdropper) look() (found bool) {
	if e.deaf {
		return false
	}
	before := len(e.followed)
	for _, topic := range e.trajectories {
		nodes, err := e.node.rcl.Publishers(topic)
		e.node.complain("ROS", err)
		for _, node := range nodes {
			e.node.complain("ROS", overhear[msg.Trajectory](e, topic, "it sends trajectories on "+topic))
			if node != "" {
				e.node.complain("ROS", e.follow(node))
			}
		}
		if len(e.followed) >= before+subscriptionsPerLook {
			break
		}
	}
	return len(e.followed) > before
}

func overhear[T rcl.Message](e *eavesdropper, topic, who string) error {
	if e.followed[topic] {
		return nil
	}
	e.followed[topic] = true
	end, err := rcl.Listen(e.node.rcl, topic, latest, func(*T, rcl.Delivery) { e.heard(who) })
	if err == nil {
		e.ends = append(e.ends, end)
	}
	return err
}

// close must come before this node publishes on the same topics.
func (e *eavesdropper) close() {
	for _, end := range e.ends {
		e.node.complain("ROS", end())
	}
}
