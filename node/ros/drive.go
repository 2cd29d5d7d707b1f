//go:build ros2

package ros

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/internal/faulttext"
	"crest/node/internal/memo"
	"crest/node/ros/internal/display"
	"crest/node/ros/internal/msg"
)

const (
	// heartbeat is how often a status or a command that has not changed is sent again.
	heartbeat = 200 * time.Millisecond
	// lastWords is how long the bases have to acknowledge the stop at shutdown.
	lastWords = time.Second
	// keptWarnings bounds how many texts are remembered as logged.
	keptWarnings = 100
)

// unit connects one follower to its base.
type unit struct {
	inputs
	inlet    *trajectoryInlet
	out      outputs
	status   *statusOutlet
	name     string
	follower *drive.Follower
	// unheard keeps a request for an inspection through a crash.
	unheard *memo.Memo

	sentCommand drive.Command
	sentStatus  drive.Status
	quiet       time.Duration
	// warnings are those that stand, and logged the latest that have stood.
	warnings, logged []string
}

// Drive follows the robots' trajectories until ctx ends, and then stops them.
func (n *Node) Drive(ctx context.Context, robots []string, limits drive.Limits, mapFrame string) error {
	locator := newLocator(n, mapFrame)
	units := make([]*unit, len(robots))
	for i, name := range robots {
		units[i] = &unit{inputs: inputs{node: n, mapFrame: mapFrame}, name: name, follower: drive.NewFollower(limits)}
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
		u.out.stop()
	}
	deadline := time.Now().Add(lastWords)
	for _, u := range units {
		status := u.follower.Status()
		status.Fault = "its drive node has shut down; start crest drive again"
		u.report(status)
		u.out.flush(deadline)
		select {
		case <-u.unheard.Close():
		case <-time.After(time.Until(deadline)):
		}
	}
}

func (u *unit) connect(find finder) error {
	e := &endpoints{node: u.node, robot: u.name}
	u.out = newOutputs(e, &u.bodyFrame)
	u.status = newStatusOutlet(e)
	u.inlet = newTrajectoryInlet(e, u.receive)
	u.inputs.connect(e, find)
	digest := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", os.Getenv("ROS_DOMAIN_ID"), path.Dir(u.node.rcl.Name()), u.name))
	u.unheard = memo.Open(fmt.Sprintf("drive-%x.alarm", digest[:8]), func(err error) {
		u.node.complain(fmt.Sprintf("a restart of robot %q may lose an alarm; give XDG_STATE_HOME a folder that can be written", u.name), err)
	})
	u.follower.Repeat(u.unheard.Text())
	return e.err
}

func (u *unit) receive(frame string, t drive.Trajectory) error {
	if frame != u.mapFrame {
		return fmt.Errorf("it is in frame %q, but map_frame is %q; give both nodes the same map_frame", frame, u.mapFrame)
	}
	return u.follower.Receive(t)
}

func (u *unit) step(dt time.Duration) {
	command := u.follower.Step(dt, u.read())
	u.unheard.Keep(u.follower.Unheard())
	u.quiet += dt
	due := u.quiet >= heartbeat
	if due {
		u.quiet = 0
		u.warn()
	}
	last := u.sentCommand
	// A moving base hears from us on every step, to feed its watchdog.
	if due || command.Linear != 0 || command.Angular != 0 || last.Linear != 0 || last.Angular != 0 {
		u.out.drive(command.Linear, command.Angular)
	}
	if due || command.TurntableRate != 0 || last.TurntableRate != 0 {
		u.out.turntable.send(command.TurntableRate)
	}
	if command.SetLift && (due || command.LiftHeight != last.LiftHeight) {
		u.out.lift.send(command.LiftHeight)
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

// warn logs each warning once, though it may come and go.
func (u *unit) warn() {
	warnings := u.follower.Warnings()
	for _, warning := range []string{u.inlet.warning(), u.badOffset} {
		if warning != "" {
			warnings = append(warnings, warning)
		}
	}
	for _, warning := range warnings {
		if !slices.Contains(u.logged, warning) {
			u.logged = append(u.logged[max(len(u.logged)-keptWarnings, 0):], warning)
			u.node.Log.Warn(warning, "robot", u.name)
		}
	}
	u.warnings = warnings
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
	u.status.send(status)
}

func (u *unit) diagnose() msg.DiagnosticStatus {
	s := u.sentStatus
	status := msg.DiagnosticStatus{Name: "robot " + u.name, HardwareID: u.name, Message: "following", Values: []msg.KeyValue{
		display.Value("epoch", s.Epoch), display.Value("reached", s.Reached), display.Value("lift height", u.sensors.LiftHeight),
	}}
	for i, warning := range u.warnings {
		status.Values = append(status.Values, display.Value(fmt.Sprint("warning ", i+1), warning))
	}
	switch {
	case strings.HasPrefix(s.Fault, faulttext.SafetyStop):
		status.Level, status.Message = msg.DiagnosticWarn, s.Fault
	case s.Fault != "":
		status.Level, status.Message = msg.DiagnosticError, s.Fault
	case len(u.warnings) > 0:
		status.Level, status.Message = msg.DiagnosticWarn, u.warnings[0]
	case s.Epoch == 0:
		status.Level, status.Message = msg.DiagnosticWarn, "no trajectory yet; start crest run with a scenario that has this robot"
	}
	return status
}
