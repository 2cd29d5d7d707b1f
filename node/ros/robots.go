//go:build ros2

package ros

import (
	"context"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/rosname"
	"crest/node/ros/internal/display"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// longestStep keeps a stall, or the first tick of /clock, from becoming one long computation.
const longestStep = 250 * time.Millisecond

// simulated is the topics of one simulated robot, and its latest pose.
type simulated struct {
	odometry *rcl.Publisher[msg.Odometry]
	status   *statusOutlet
	battery  *rcl.Publisher[msg.BatteryState]
	pose     msg.Odometry
}

// radio hears a simulated fleet's reports.
type radio struct {
	node   *Node
	robots map[string]*simulated
}

// Odometry only keeps the pose. Like a real base, a robot publishes it at a fixed rate, moving or not.
func (r radio) Odometry(robot string, odometry fleet.Odometry) {
	pose := &r.robots[robot].pose
	pose.Header.FrameID, pose.Pose.Pose = odometry.Frame, msg.PoseOf(odometry.Pose)
}

func (r radio) Status(robot string, status drive.Status) {
	r.robots[robot].status.send(status)
}

// Simulate runs a scenario's robots until ctx ends, or until something touches, which is the error.
func (n *Node) Simulate(ctx context.Context, scenario *warehouse.Scenario, config fleet.Config, faults sim.Faults) error {
	floor := sim.NewFleetOn(n.config.base, scenario, config, faults)
	floor.UseBatteries(n.config.batteries)
	air := radio{n, map[string]*simulated{}}
	var robots []*simulated
	for _, robot := range scenario.Robots {
		e := &endpoints{node: n, robot: robot.Name}
		s := &simulated{
			odometry: advertise[msg.Odometry](e, "odom", reliable), status: newStatusOutlet(e),
			pose: msg.Odometry{ChildFrameID: rosname.Namespace(robot.Name) + "/base_link"},
		}
		newTrajectoryInlet(e, func(_ string, t drive.Trajectory) error {
			floor.Receive(robot.Name, t)
			return nil
		})
		if n.config.batteries.Life > 0 {
			s.connectBattery(e, floor)
		}
		if e.err != nil || ctx.Err() != nil {
			return e.err
		}
		air.robots[robot.Name], robots = s, append(robots, s)
	}
	n.Log.Info("simulating", "robots", len(robots))

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var violation error
	n.control(ctx, func(dt time.Duration) {
		if err := floor.Step(min(dt, longestStep), air); err != nil {
			violation = err
			stop()
		}
		for _, s := range robots {
			if s.pose.Header.FrameID != "" {
				s.pose.Header = n.header(s.pose.Header.FrameID)
				send(n, s.odometry, &s.pose)
			}
		}
	}, func() []msg.DiagnosticStatus {
		values := []msg.KeyValue{display.Value("robots", len(robots)), display.Value("simulated time", floor.Now())}
		return []msg.DiagnosticStatus{{Name: "simulation", Message: "no contact", Values: values}}
	})
	return violation
}
