//go:build ros2

package ros

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/internal/link"
	"crest/node/internal/service"
	"crest/node/ros/internal/display"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/node/ros/internal/sense"
	"crest/planner/warehouse"
)

// lostInTransport is the reason under which gaps in a publisher's numbering are counted.
const lostInTransport = "transport"

// gather is the pause between two batches of reports. Without it a large fleet would wake us for each message.
const gather = time.Millisecond

// bridge connects the coordinator's service to ROS.
type bridge struct {
	*Node
	service  *service.Service
	mapFrame string
	locator  *locator

	// outletsMutex guards outlets, which has every robot that was tried, and nil for one that failed.
	outletsMutex sync.RWMutex
	outlets      map[string]*outlet
	// trajectory is reused by publish.
	trajectory msg.LimitedTrajectory

	markers *rcl.Publisher[msg.MarkerArray]
	jobs    *rcl.Publisher[msg.JobList]
	notices *rcl.Publisher[msg.Notice]
	events  *rcl.Publisher[msg.Event]
}

// outlet is what the fleet node publishes for one robot.
type outlet struct {
	trajectory trajectoryOutlet
	path       *rcl.Publisher[msg.Path]
	charge     *rcl.Publisher[msg.Bool]
	endpoints  *endpoints
}

// Coordinate serves a fleet until ctx ends. run runs the service, with the given way to send trajectories.
// It refuses to start unless the scenario's robots can all have their topics. For one added later that is only logged.
func (n *Node) Coordinate(
	ctx context.Context, s *service.Service, robots []warehouse.Robot, mapFrame string,
	run func(context.Context, func([]fleet.Dispatch)) error,
) error {
	b := &bridge{Node: n, service: s, mapFrame: mapFrame, locator: newLocator(n, mapFrame), outlets: map[string]*outlet{}}
	s.Metrics().ReportsLost(lostInTransport, 0)
	ctx, stop := context.WithCancel(ctx)
	ousted := n.tenure.hold(stop)
	var workers sync.WaitGroup
	var runErr error
	workers.Go(func() {
		defer stop()
		runErr = run(ctx, b.publish)
	})
	err := b.connect(ctx, robots)
	if ctx.Err() != nil {
		err = nil
	} else if err == nil {
		workers.Go(func() { b.watch(ctx) })
		n.rcl.Spin(ctx, func() time.Duration {
			time.Sleep(gather)
			return time.Hour
		})
	}
	stop()
	workers.Wait()
	return errors.Join(err, runErr, ousted())
}

func (b *bridge) connect(ctx context.Context, robots []warehouse.Robot) (err error) {
	for _, robot := range robots {
		if err := cmp.Or(ctx.Err(), b.attach(robot.Name)); err != nil {
			return err
		}
	}
	for _, key := range b.config.Strangers(robots) {
		b.Log.Warn("a setting names a robot that is not in the scenario", "setting", key)
	}
	if b.markers, err = rcl.NewPublisher[msg.MarkerArray](b.rcl, "~/markers", commanding); err != nil {
		return err
	}
	if b.jobs, err = rcl.NewPublisher[msg.JobList](b.rcl, "~/jobs", latched); err != nil {
		return err
	}
	if b.notices, err = rcl.NewPublisher[msg.Notice](b.rcl, "~/notices", backlog); err != nil {
		return err
	}
	if b.events, err = rcl.NewPublisher[msg.Event](b.rcl, "~/events", eventful); err != nil {
		return err
	}
	floor, err := rcl.NewPublisher[msg.OccupancyGrid](b.rcl, "~/floor", latched)
	if err != nil {
		return err
	}
	return errors.Join(floor.Publish(display.Grid(b.header(b.mapFrame), b.service.Floor())), b.offerServices(ctx))
}

// attach makes a robot's topics, once. It and detach alone write outlets, and are never called on two goroutines at a time.
func (b *bridge) attach(robot string) error {
	if _, tried := b.outlets[robot]; tried {
		return nil
	}
	e := &endpoints{node: b.Node, robot: robot}
	out := &outlet{newTrajectoryOutlet(e, link.HasSpeedLimits(b.service.Floor())), advertise[msg.Path](e, "path", commanding), b.connectBattery(e), e}
	// The coordinator counts a fix in another frame than the map's, and says why the robot is missing.
	locate := b.locator.of(robot)(func(fix sense.Fix) {
		odometry := fleet.Odometry{Frame: b.mapFrame, Stamp: fix.Stamp, Pose: fix.Pose}
		if fix.Err != nil {
			odometry.Frame = fix.Frame
		}
		b.service.Odometry(robot, odometry)
	})
	subscribe(e, "odom", listening, func(m *msg.Odometry, delivery rcl.Delivery) {
		locate(m)
		b.count(delivery)
	})
	var turntable msg.TurntableStatus
	subscribe(e, "turntable_status", listening, func(m *msg.TurntableStatus, _ rcl.Delivery) { turntable = *m })
	subscribe(e, "lift_status", listening, func(m *msg.LiftStatus, delivery rcl.Delivery) {
		b.service.Status(robot, turntable.Complete(m.Get()))
		b.count(delivery)
	})
	if e.err != nil {
		out, e.err = nil, errors.Join(e.err, e.close())
	}
	b.outletsMutex.Lock()
	defer b.outletsMutex.Unlock()
	b.outlets[robot] = out
	return e.err
}

// detach frees a deleted robot's topics, so that the next robot to have them finds no old trajectory there.
func (b *bridge) detach(robot string) {
	b.outletsMutex.Lock()
	out := b.outlets[robot]
	delete(b.outlets, robot)
	b.outletsMutex.Unlock()
	if out != nil {
		b.complain("ROS", out.endpoints.close())
	}
}

func (b *bridge) count(delivery rcl.Delivery) {
	if delivery.Lost > 0 {
		b.service.Metrics().ReportsLost(lostInTransport, delivery.Lost)
	}
	if !delivery.Sent.IsZero() {
		b.service.Metrics().ReportTransit(max(time.Since(delivery.Sent), 0))
	}
}

func (b *bridge) publish(dispatches []fleet.Dispatch) {
	header := b.header(b.mapFrame)
	b.outletsMutex.RLock()
	defer b.outletsMutex.RUnlock()
	for _, dispatch := range dispatches {
		if out := b.outlets[dispatch.Robot]; out != nil {
			out.orderCharge(b.Node, dispatch.Charge)
			out.trajectory.send(b.Node, header, dispatch.Trajectory, &b.trajectory)
		}
	}
	// No clearance waits for a drawing.
	for _, dispatch := range dispatches {
		if out := b.outlets[dispatch.Robot]; out != nil && out.path.Subscribed() {
			send(b.Node, out.path, display.Path(header, dispatch.Trajectory))
		}
	}
}
