//go:build ros2

package ros

import (
	"cmp"
	"fmt"
	"time"

	"crest/node/drive"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/node/ros/internal/sense"
)

// locator brings odometry into the map frame. It is for the subscriptions' goroutine.
type locator struct {
	node     *Node
	mapFrame string
	// feeds are by their two topics. They start on first need: a fleet that reports in the map frame never reads TF.
	feeds map[[2]string]*feed
}

type feed struct {
	tree    sense.Tree
	started time.Time
	err     error
}

func newLocator(n *Node, mapFrame string) *locator {
	return &locator{n, sense.FrameName(mapFrame), map[[2]string]*feed{}}
}

// of returns the function that finds one robot's pose, or logs why it cannot and returns false.
func (l *locator) of(robot string) func(*msg.Odometry) (drive.Pose, bool) {
	config := l.node.config
	start, hasStart := config.StartPose(robot)
	topics := [2]string{config.Topic(robot, "tf"), config.Topic(robot, "tf_static")}
	return func(odometry *msg.Odometry) (drive.Pose, bool) {
		frame, pose := sense.FrameName(odometry.Header.FrameID), odometry.Pose.Pose
		switch {
		case frame == l.mapFrame:
			return pose.Planar(), true
		case hasStart:
			return sense.Compose(msg.PoseOf(start), pose).Planar(), true
		}
		f := l.feed(topics)
		origin, err := f.tree.Origin(robot, frame, l.mapFrame, l.node.Now())
		if err == nil {
			return sense.Compose(origin, pose).Planar(), true
		}
		if time.Since(f.started) > config.TFTimeout {
			l.node.complain(fmt.Sprintf("cannot use the odometry of robot %q", robot),
				fmt.Errorf("%w (its pose must come from %s or from start_poses)", cmp.Or(f.err, err), topics[0]))
		}
		return drive.Pose{}, false
	}
}

func (l *locator) feed(topics [2]string) *feed {
	if l.feeds[topics] == nil {
		f := &feed{tree: sense.Tree{Timeout: l.node.config.TFTimeout}, started: time.Now()}
		listen := func(topic string, qos rcl.QoS, static bool) error {
			return rcl.Subscribe(l.node.rcl, topic, qos, func(m *msg.TF, _ rcl.Delivery) { f.tree.Add(m.Transforms, static, l.node.Now()) })
		}
		// Every robot's static transforms may come at once, and only once.
		all := rcl.QoS{Depth: 5000, Reliable: true, Latched: true}
		f.err = cmp.Or(listen(topics[0], rcl.QoS{Depth: 1000}, false), listen(topics[1], all, true))
		l.feeds[topics] = f
	}
	return l.feeds[topics]
}
