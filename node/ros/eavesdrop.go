//go:build ros2

package ros

import (
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

// eavesdropper finds a fleet node that makes no claims, as earlier releases do not. Such a node resends
// trajectories once it has seen a robot, and even before that it draws markers for anyone who subscribes.
type eavesdropper struct {
	node  *Node
	heard func(who string)
	// trajectories are the full names of the robots' topics.
	trajectories []string
	// followed has the nodes whose markers are listened for.
	followed map[string]bool
	ends     []func() error
}

func (e *eavesdropper) start(robots []warehouse.Robot) error {
	for _, robot := range robots {
		name := e.node.config.Topic(robot.Name, "trajectory")
		full, err := e.node.rcl.Resolve(name)
		if err != nil {
			// Coordinate says what is wrong with it.
			continue
		}
		e.trajectories = append(e.trajectories, full)
		if err := overhear[msg.Trajectory](e, name, "it sends trajectories on "+full); err != nil {
			return err
		}
	}
	return e.follow(e.node.rcl.Name())
}

func (e *eavesdropper) follow(node string) error {
	e.followed[node] = true
	return overhear[msg.MarkerArray](e, node+"/markers", "it is named "+node)
}

// followNewcomers reports whether the graph shows another node that advertises one of the trajectories.
func (e *eavesdropper) followNewcomers() (found bool) {
	for _, topic := range e.trajectories {
		nodes, err := e.node.rcl.Publishers(topic)
		e.node.complain("ROS", err)
		for _, node := range nodes {
			if !e.followed[node] {
				found = true
				e.node.complain("ROS", e.follow(node))
			}
		}
	}
	return found
}

func overhear[T rcl.Message](e *eavesdropper, topic, who string) error {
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
