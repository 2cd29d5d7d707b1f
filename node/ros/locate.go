//go:build ros2

package ros

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"crest/node/internal/rosname"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/node/ros/internal/sense"
)

// locator finds robots in the map frame. Its handlers are for the subscriptions' goroutine.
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

// finder returns the handler of one robot's odometry. From then on found hears each pose, or why there is none.
type finder func(found func(sense.Fix)) func(*msg.Odometry)

func newLocator(n *Node, mapFrame string) *locator {
	return &locator{n, sense.FrameName(mapFrame), map[[2]string]*feed{}}
}

func (l *locator) of(robot string) finder {
	config := l.node.config
	topics := [2]string{config.Topic(robot, "tf"), config.Topic(robot, "tf_static")}
	return func(found func(sense.Fix)) func(*msg.Odometry) {
		one := &sense.Locator{
			Robot: robot, MapFrame: l.mapFrame, StaleAfter: config.Hardware.StaleAfter,
			BaseFrame: sense.FrameName(strings.ReplaceAll(config.BaseFrame, "{robot}", rosname.Namespace(robot))),
			Tree:      func() *sense.Tree { return &l.feed(topics).tree },
			Disagree:  l.disagreement(robot),
			Found: func(fix sense.Fix) {
				if fix.Err != nil {
					fix.Err = l.failure(robot, topics, fix.Err)
				}
				found(fix)
			},
		}
		if start, given := config.StartPose(robot); given {
			pose := msg.PoseOf(start)
			one.Start = &pose
		}
		return func(m *msg.Odometry) { one.Odometry(m, l.node.Now()) }
	}
}

// failure adds what to do, and logs it once TF has had time to arrive.
func (l *locator) failure(robot string, topics [2]string, err error) error {
	f, otherwise := l.feed(topics), "set start_poses"
	if l.node.config.BaseFrame != "" {
		otherwise = "correct base_frame"
	}
	err = fmt.Errorf("%w; check what publishes that on %s, or %s", cmp.Or(f.err, err), topics[0], otherwise)
	if time.Since(f.started) > l.node.config.TFTimeout {
		l.node.complain(fmt.Sprintf("cannot place robot %q", robot), err)
	}
	return err
}

// disagreement warns that a robot's odometry and TF differ. With base_frame the better one is in use, so once is enough.
func (l *locator) disagreement(robot string) func(error) {
	subject, said := fmt.Sprintf("the odometry of robot %q and TF disagree", robot), false
	return func(err error) {
		if l.node.config.BaseFrame == "" {
			l.node.complain(subject, fmt.Errorf("%w, so its pose in the map is wrong by as much; "+
				"set base_frame to that frame on both nodes, or set topics.odom to the output of the filter that publishes it", err))
		} else if !said {
			said = true
			l.node.complain(subject, fmt.Errorf("%w; TF's pose is used, which is right if a filter publishes it; "+
				"otherwise correct base_frame", err))
		}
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
