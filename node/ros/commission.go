//go:build ros2

package ros

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"crest/node/internal/commission"
	"crest/node/ros/internal/msg"
)

const (
	// Discovery goes by the wall clock. It is given the longer time only while a part of the base is missing.
	leastDiscovery, mostDiscovery = 2 * time.Second, 10 * time.Second
	// partings is how often the last command is sent, as a best-effort subscriber may lose one.
	partings = 5
)

// trial connects the commissioning procedure to one base.
type trial struct {
	inputs
	out       outputs
	robot     string
	procedure *commission.Procedure
	// wired is true once the topics have been judged.
	wired bool
	// answer is made when the person is asked.
	answer   chan bool
	activity string
}

// Commission measures one robot's base, and leaves it standing. It returns an error if another node commands the robot.
// confirm is called on another goroutine before the first command, and the base is moved only if it returns true.
func (n *Node) Commission(
	ctx context.Context, robot, mapFrame string, setup commission.Setup, confirm func() bool,
) (commission.Report, error) {
	t := &trial{inputs: inputs{node: n, mapFrame: mapFrame}, robot: robot, procedure: commission.New(setup)}
	e := &endpoints{node: n, robot: robot}
	t.out = newOutputs(e, &t.bodyFrame)
	t.connect(e, newLocator(n, mapFrame).of(robot))
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	err := e.err
	// Deferred, so that not even a panic leaves the base with its last velocity.
	defer t.part()
	if err == nil {
		n.Log.Info("listening to the base", "robot", robot)
		n.control(ctx, func(dt time.Duration) {
			if err = t.checkAlone(); err == nil {
				t.step(dt, confirm)
			}
			if err != nil || t.procedure.Phase() == commission.Done {
				stop()
			}
		}, func() []msg.DiagnosticStatus {
			return []msg.DiagnosticStatus{{Name: "robot " + robot, HardwareID: robot, Message: "being commissioned"}}
		})
	}
	t.procedure.Abort("it was interrupted", "Start again.")
	return t.procedure.Report(), err
}

func (t *trial) step(dt time.Duration, confirm func() bool) {
	reading := commission.Reading{Sensors: t.read(), Poses: t.poses, Joints: t.joints}
	if !t.wired {
		findings, waited := t.wiring(reading), time.Since(t.node.started)
		whole := reading.HasPose && reading.HasLift && !slices.ContainsFunc(findings, commission.Finding.Failed)
		if t.wired = waited > mostDiscovery || whole && waited > leastDiscovery; t.wired {
			t.procedure.Note(findings...)
		}
		return
	}
	if t.procedure.Phase() == commission.AwaitingConfirmation {
		t.ask(confirm)
	}
	t.command(t.procedure.Step(dt, reading))
	if activity := t.procedure.Activity(); activity != t.activity {
		t.activity = activity
		t.node.Log.Info(activity)
	}
}

func (t *trial) ask(confirm func() bool) {
	if t.answer == nil {
		t.answer = make(chan bool, 1)
		go func() { t.answer <- confirm() }()
	}
	select {
	case yes := <-t.answer:
		if yes {
			t.procedure.Confirm()
		} else {
			t.procedure.Abort("it was not confirmed, so nothing has moved", "Start again and answer yes, or give --yes.")
		}
	default:
	}
}

func (t *trial) command(command commission.Command) {
	if command.Silent {
		return
	}
	t.out.drive(command.Linear, command.Angular)
	t.out.turntable.send(command.TurntableRate)
	if command.SetLift {
		t.out.lift.send(command.LiftHeight)
	}
}

// part sends nothing to a base that was never commanded, since another node may be driving it.
func (t *trial) part() {
	if parting := t.procedure.Parting(); !parting.Silent {
		for range partings {
			t.command(parting)
			time.Sleep(20 * time.Millisecond)
		}
		t.out.flush(time.Now().Add(lastWords))
	}
}

// topic is the full name of one of the robot's topics.
func (t *trial) topic(key string) string {
	name := t.node.config.Topic(t.robot, key)
	if full, err := t.node.rcl.Resolve(name); err == nil {
		return full
	}
	return name
}

func (t *trial) checkAlone() error {
	for _, rival := range [][2]string{{"trajectory", "a fleet node"}, {"lift_status", "a drive node"}, {"cmd_vel", "another node"}} {
		nodes, err := t.node.rcl.Publishers(t.topic(rival[0]))
		if err != nil {
			return err
		}
		// One publisher of cmd_vel is ours, though its node's name may not be known yet.
		if rival[0] == "cmd_vel" && len(nodes) > 0 {
			own := slices.Index(nodes, t.node.rcl.Name())
			if own < 0 {
				own = max(slices.Index(nodes, ""), 0)
			}
			nodes = slices.Delete(nodes, own, own+1)
		}
		if len(nodes) > 0 {
			return fmt.Errorf("%s commands robot %q: %s publishes %s. Stop it and start again; one that was killed takes a while to be forgotten",
				rival[1], t.robot, cmp.Or(nodes[0], "it"), t.topic(rival[0]))
		}
	}
	return nil
}

// wiring judges the topics and the frames.
func (t *trial) wiring(reading commission.Reading) (findings []commission.Finding) {
	const rename = "Start the base, or give its topic's name in the setting topics"
	missing := func(what, key, advice string) {
		findings = append(findings, commission.Finding{Check: "topics", Result: fmt.Sprintf("nothing %s %s", what, t.topic(key)), Advice: advice + "."})
	}
	for _, key := range []string{"odom", "joint_states"} {
		if nodes, _ := t.node.rcl.Publishers(t.topic(key)); len(nodes) == 0 {
			missing("publishes", key, rename)
		}
	}
	if !t.out.velocity.subscribed() {
		missing("takes our", "cmd_vel", rename+". Set cmd_vel_stamped if it takes a TwistStamped, and only then")
	}
	const arrays = rename + ". Set joint_cmd_arrays if it takes a Float64MultiArray, and only then"
	if !t.out.lift.subscribed() {
		missing("takes our", "lift", arrays)
	}
	if reading.HasTurntable && !t.out.turntable.subscribed() {
		missing("takes our", "turntable_vel", arrays)
	}
	if len(findings) == 0 {
		findings = append(findings, commission.Finding{Check: "topics", Result: "all are connected; " + t.optional()})
	}
	switch {
	case t.unplaced != "":
		findings = append(findings, commission.Finding{Check: "frames", Result: t.unplaced, Advice: "Start the localiser, or set map_frame or start_poses."})
	case t.badOffset != "":
		findings = append(findings, commission.Finding{Check: "frames", Result: t.badOffset, Advice: "Mend the publisher of " + t.topic("shelf_offset") + "."})
	case reading.HasPose:
		findings = append(findings, commission.Finding{Check: "frames", Result: fmt.Sprintf("%q is placed in %q", t.bodyFrame, t.mapFrame)})
	}
	return findings
}

// optional says which of the optional inputs have a publisher.
func (t *trial) optional() string {
	present := slices.DeleteFunc([]string{"shelf_present", "shelf_offset", "safety_stop"}, func(key string) bool {
		nodes, _ := t.node.rcl.Publishers(t.topic(key))
		return len(nodes) == 0
	})
	if len(present) == 0 {
		return "there is no optional input"
	}
	return "it also has " + strings.Join(present, " and ")
}
