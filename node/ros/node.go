//go:build ros2

package ros

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"

	"crest/node/internal/settings"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

const (
	// teardown is how long the middleware may take to shut down. Launch escalates after 5 s.
	teardown = 2 * time.Second
	// complaintPeriod is the least time between two warnings about one thing.
	complaintPeriod = 10 * time.Second
)

// A best-effort subscription matches either kind of publisher, and a reliable publisher either kind of subscription.
var (
	listening  = rcl.QoS{Depth: 8}
	latest     = rcl.QoS{Depth: 1}
	reliable   = rcl.QoS{Depth: 8, Reliable: true}
	commanding = rcl.QoS{Depth: 1, Reliable: true}
	latched    = rcl.QoS{Depth: 1, Reliable: true, Latched: true}
	eventful   = rcl.QoS{Depth: 2048, Reliable: true, Latched: true}
	backlog    = rcl.QoS{Depth: 100, Reliable: true, Latched: true}
)

// Node is what every command has on ROS: parameters, a clock, logs and diagnostics.
type Node struct {
	// Log writes to the console and to /rosout.
	Log *slog.Logger

	rcl         *rcl.Node
	config      *Config
	flags       *pflag.FlagSet
	parameters  *parameters
	diagnostics *rcl.Publisher[msg.DiagnosticArray]
	// tenure is nil unless this is a fleet node.
	tenure *tenure

	started time.Time
	simTime atomic.Int64

	mutex sync.Mutex
	// owners has the robot of each topic, by its full name.
	owners map[string]string
	// complained has the time of the last warning on each subject.
	complained map[string]time.Time
}

// Open joins the ROS graph and applies the node's parameters to the settings that are bound to flags,
// those of config among them. others are the settings of other commands, which a shared file may hold.
func Open(name string, rosArgs []string, config *Config, flags *pflag.FlagSet, others []settings.Setting) (*Node, error) {
	return open(name, rosArgs, config, flags, others, (*Node).offer)
}

// open is Join, followed by start.
func open(name string, rosArgs []string, config *Config, flags *pflag.FlagSet, others []settings.Setting, start func(*Node) error) (*Node, error) {
	n, err := Join(name, rosArgs, config, flags, others)
	if err != nil {
		return nil, err
	}
	if err := start(n); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

// offer starts what every node has: its clock, diagnostics and parameters.
func (n *Node) offer() (err error) {
	if n.config.UseSimTime {
		follow := func(m *msg.Clock, _ rcl.Delivery) { n.simTime.Store(int64(m.Clock.Duration())) }
		if err := rcl.Subscribe(n.rcl, "/clock", latest, follow); err != nil {
			return err
		}
	}
	if n.diagnostics, err = rcl.NewPublisher[msg.DiagnosticArray](n.rcl, "/diagnostics", reliable); err != nil {
		return err
	}
	n.parameters, err = serveParameters(n, settings.Of(n.flags))
	return err
}

// Close leaves the ROS graph. By then all work is saved and all robots are stopped, so a failure is only logged.
func (n *Node) Close() {
	if n.tenure != nil {
		n.tenure.release()
	}
	if err := n.rcl.Close(teardown); err != nil {
		n.Log.Warn("leaving the ROS graph", "error", err)
	}
}

// Now is simulated time, or else a clock that is never set. It is safe on any goroutine.
func (n *Node) Now() time.Duration {
	if n.config.UseSimTime {
		return time.Duration(n.simTime.Load())
	}
	return time.Since(n.started)
}

// header has the ROS time.
func (n *Node) header(frame string) msg.Header {
	stamp := time.Duration(time.Now().UnixNano())
	if n.config.UseSimTime {
		stamp = n.Now()
	}
	return msg.Header{Stamp: msg.TimeOf(stamp), FrameID: frame}
}

// complain logs an error, unless there is none or the subject has had a recent one.
func (n *Node) complain(subject string, err error) {
	if err == nil {
		return
	}
	n.mutex.Lock()
	due := time.Since(n.complained[subject]) >= complaintPeriod
	if due {
		n.complained[subject] = time.Now()
	}
	n.mutex.Unlock()
	if due {
		n.Log.Warn(subject + ": " + err.Error())
	}
}

// send publishes a message. All that we publish is repeated or can be asked for, so a failure is only logged.
func send[T rcl.Message](n *Node, publisher *rcl.Publisher[T], message *T) {
	n.complain("ROS", publisher.Publish(message))
}

// diagnose publishes the node's health. Call it once a second.
func (n *Node) diagnose(statuses func() []msg.DiagnosticStatus) {
	var all []msg.DiagnosticStatus
	if n.config.UseSimTime && n.Now() == 0 && time.Since(n.started) > 3*time.Second {
		const waiting = "use_sim_time is set, but no time has come on /clock"
		n.complain("clock", errors.New(waiting))
		all = append(all, msg.DiagnosticStatus{Level: msg.DiagnosticWarn, Name: "clock", Message: waiting})
	}
	if !n.diagnostics.Subscribed() {
		return
	}
	all = append(all, statuses()...)
	for i := range all {
		all[i].Name = path.Base(n.rcl.Name()) + ": " + all[i].Name
	}
	send(n, n.diagnostics, &msg.DiagnosticArray{Header: n.header(""), Status: all})
}

// control serves the node until ctx ends, and calls step at the control rate on the node's clock.
// The subscriptions' handlers, step and statuses all run on this goroutine.
func (n *Node) control(ctx context.Context, step func(dt time.Duration), statuses func() []msg.DiagnosticStatus) {
	period := time.Duration(float64(time.Second) / n.config.ControlRate)
	stepped, due, diagnosed := n.Now(), n.Now(), time.Now()
	n.rcl.Spin(ctx, func() time.Duration {
		if now := n.Now(); now >= due || now < stepped {
			step(max(now-stepped, 0))
			if due += period; due <= now || now < stepped {
				due = now + period
			}
			stepped = now
		}
		if time.Since(diagnosed) >= time.Second {
			diagnosed = time.Now()
			n.diagnose(statuses)
		}
		// Simulated time comes as messages, which end the wait anyway.
		return due - n.Now()
	})
}

// endpoints makes one robot's publishers and subscriptions, and keeps the first error.
type endpoints struct {
	node  *Node
	robot string
	err   error
	// ends undo what was made and claimed.
	ends []func() error
}

// close frees the robot's topics. Nothing may use its publishers meanwhile or afterwards.
func (e *endpoints) close() (err error) {
	for _, end := range slices.Backward(e.ends) {
		err = errors.Join(err, end())
	}
	return err
}

// claim refuses a topic that another robot has, because the two would obey each other's commands.
func (e *endpoints) claim(topic string) (name string, ok bool) {
	if e.err != nil {
		return "", false
	}
	name = e.node.config.Topic(e.robot, topic)
	full, err := e.node.rcl.Resolve(name)
	if err != nil {
		e.err = &warehouse.InputError{Reason: fmt.Sprintf("robot %q: %q is no legal topic: %v", e.robot, name, err)}
		return "", false
	}
	e.node.mutex.Lock()
	defer e.node.mutex.Unlock()
	if owner, taken := e.node.owners[full]; taken && owner != e.robot {
		e.err = &warehouse.InputError{Reason: fmt.Sprintf("robots %q and %q would share the topic %s", owner, e.robot, full)}
		return "", false
	}
	e.node.owners[full] = e.robot
	e.ends = append(e.ends, func() error {
		e.node.mutex.Lock()
		defer e.node.mutex.Unlock()
		delete(e.node.owners, full)
		return nil
	})
	return name, true
}

func advertise[T rcl.Message](e *endpoints, topic string, qos rcl.QoS) (publisher *rcl.Publisher[T]) {
	if name, ok := e.claim(topic); ok {
		if publisher, e.err = rcl.NewPublisher[T](e.node.rcl, name, qos); e.err == nil {
			e.ends = append(e.ends, publisher.Close)
		}
	}
	return publisher
}

func subscribe[T rcl.Message](e *endpoints, topic string, qos rcl.QoS, handle func(*T, rcl.Delivery)) {
	if name, ok := e.claim(topic); ok {
		var end func() error
		if end, e.err = rcl.Listen(e.node.rcl, name, qos, handle); e.err == nil {
			e.ends = append(e.ends, end)
		}
	}
}
