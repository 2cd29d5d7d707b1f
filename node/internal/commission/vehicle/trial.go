// Package vehicle checks one VDA 5050 vehicle against the settings of its kind. It commands the vehicle through the
// same conversation as a fleet node does, so what passes here is what will be sent in service.
package vehicle

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/commission"
	"crest/node/internal/gateway"
	"crest/node/internal/vda5050"
	"crest/planner/warehouse"
)

// Setup is the vehicle, and how far it may go.
type Setup struct {
	Broker *gateway.Broker
	ID     vda5050.ID
	Kind   vda5050.Kind
	Fleet  fleet.Config
	// Pitch is the width of a cell in metres. The vehicle drives Cells of them ahead, which must be at least two.
	Pitch float64
	Cells int
}

// A failure ends the trials. Any other error gets the advice of the check that it interrupts.
type failure struct{ result, advice string }

func (f *failure) Error() string { return f.result }

var errTimeout = errors.New("time is up")

type trial struct {
	Setup
	ctx    context.Context
	report commission.Report
	wire   *wire

	// talk is nil until the trial may send.
	talk   *vda5050.Vehicle
	site   vda5050.Site
	status drive.Status
	told   fleet.Dispatch
	// pose came at poseAt. watch is nil, or is given each.
	pose   drive.Pose
	poseAt time.Time
	watch  func(fleet.Odometry)
	// rejection is why the last message that could not be read was not.
	rejection error
}

// Commission runs the checks. It moves the vehicle only if those at rest pass and confirm then returns true,
// which is told the far end of the stretch.
// The error is for a broker that cannot be reached.
func Commission(ctx context.Context, setup Setup, confirm func(x, y float64) bool) (commission.Report, error) {
	wire, err := connect(ctx, setup)
	if err != nil {
		return commission.Report{}, fmt.Errorf("cannot use the MQTT broker %s: %w", setup.Broker, err)
	}
	defer wire.session.Close()
	t := &trial{Setup: setup, ctx: ctx, wire: wire, report: commission.Report{Limits: setup.Fleet.Limits}}
	if !t.survey() || !t.check("consent", "Start again.", func() (string, error) { return t.consent(confirm) }) {
		return t.report, nil
	}
	if t.report.Complete = t.move(); !t.report.Complete {
		t.halt()
	}
	return t.report, nil
}

// check records a finding, and reports whether it passed.
func (t *trial) check(name, advice string, try func() (string, error)) bool {
	result, err := try()
	var failed *failure
	switch {
	case errors.As(err, &failed):
		result, advice = failed.result, failed.advice
	case err != nil:
		result = err.Error()
	default:
		advice = ""
	}
	t.report.Findings = append(t.report.Findings, commission.Finding{Check: name, Result: result, Advice: advice})
	return err == nil
}

// consent goes on listening while the person decides, so that nothing which happens meanwhile is missed.
func (t *trial) consent(confirm func(x, y float64) bool) (string, error) {
	answer := make(chan bool, 1)
	t.converse(t.pose)
	start := t.pose
	x, y := t.site.Floor.Centre(warehouse.Cell{X: t.Cells})
	go func() { answer <- confirm(x, y) }()
	if err := t.await(math.MaxInt64, func() bool { return len(answer) > 0 }); err != nil {
		return "", err
	}
	if !<-answer {
		return "", &failure{"it was not given, so the vehicle was not moved", "Type yes, or give --yes."}
	}
	t.poseAt = time.Time{}
	t.talk.Reconnected()
	if err := t.await(t.Fleet.SilenceTimeout, func() bool { return !t.poseAt.IsZero() }); err != nil {
		return "", fmt.Errorf("it no longer gives its position: %w", err)
	}
	if math.Hypot(t.pose.X-start.X, t.pose.Y-start.Y) > t.site.ArrivalTolerance*t.Pitch {
		return "", errors.New("the vehicle has moved since it was asked for")
	}
	_, err := t.checkRest()
	return "it was given", err
}

// converse starts anew on a row of cells that leads ahead from a pose.
func (t *trial) converse(from drive.Pose) {
	floor := warehouse.NewFloor(t.Cells+1, 1)
	sin, cos := math.Sincos(from.Yaw)
	floor.Frame = warehouse.Frame{Pitch: t.Pitch, X: from.X - t.Pitch*(cos-sin)/2, Y: from.Y - t.Pitch*(sin+cos)/2, Yaw: from.Yaw}
	t.site = vda5050.NewSite(floor, t.Fleet)
	t.talk, t.status = vda5050.NewVehicle(t.ID, t.Kind, t.site, rand.Text()), drive.Status{}
}

// await carries the conversation on until done holds. It returns errTimeout after the limit, and a *failure on a surprise.
func (t *trial) await(limit time.Duration, done func() bool) error {
	for start := time.Now(); !done(); {
		if time.Since(start) > limit {
			return errTimeout
		}
		m, err := t.wire.next(t.ctx)
		if err != nil {
			return err
		}
		if t.talk != nil {
			if err := t.advance(m); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *trial) advance(m *message) error {
	now := time.Now()
	if m != nil {
		var rejection *vda5050.Rejection
		if errors.As(t.talk.Receive(m.topic, m.payload, m.retained, now), &rejection) && rejection.Reason != vda5050.OutOfOrder {
			t.rejection = fmt.Errorf("a message on %s cannot be used: %w", m.topic, rejection)
		}
	}
	out := t.talk.Advance(now)
	if out.Status != nil {
		t.status = *out.Status
	}
	if out.Odometry != nil && out.Odometry.Frame == t.Fleet.MapFrame {
		if t.watch != nil {
			t.watch(*out.Odometry)
		}
		t.pose, t.poseAt = out.Odometry.Pose, now
	}
	for _, sent := range out.Messages {
		// Without a trajectory only requests go out. With one, nothing does after a fault.
		if t.status.Fault != "" && strings.HasSuffix(sent.Topic, "/"+vda5050.TopicOrder) {
			continue
		}
		if err := t.wire.publish(sent); err != nil {
			return err
		}
	}
	return nil
}
