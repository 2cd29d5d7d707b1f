package vda5050

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
)

// Rejection is why a message was not used. Reason is one of a few stable names.
type Rejection struct{ Reason, Detail string }

func (r *Rejection) Error() string { return r.Detail }

// The reasons of a Rejection.
const (
	Malformed  = "malformed"
	Foreign    = "foreign"
	Retained   = "retained"
	OutOfOrder = "out_of_order"
)

func reject(reason, format string, args ...any) error {
	return &Rejection{reason, fmt.Sprintf(format, args...)}
}

// clockResetAfter is how many messages in a row with an older stamp show that the vehicle's clock went back.
const clockResetAfter = 4

// stamps tells a late message from a clock that was set back.
type stamps struct {
	last  time.Duration
	older int
}

func (s *stamps) admit(stamp time.Duration) bool {
	if stamp < s.last && s.older < clockResetAfter {
		s.older++
		return false
	}
	s.last, s.older = stamp, 0
	return true
}

// heard is the latest that the vehicle has said.
type heard struct {
	// state is nil before the first, which came at stateAt. order is what its order's ID says.
	state   *State
	stateAt time.Time
	order   orderName

	pose   drive.Pose
	poseAt time.Time
	// lost is empty, or says why its last position is of no use.
	lost string
	// moved is how far it came between its last two poses, and poses counts them.
	moved float64
	poses uint64

	// news is true from a message until it has been reported on.
	news                    bool
	stateStamps, poseStamps stamps
}

// Receive takes a message from one of the vehicle's topics, of which topic is the last level. The error is a *Rejection.
func (v *Vehicle) Receive(topic string, payload []byte, retained bool, now time.Time) error {
	if retained && (topic == TopicState || topic == TopicVisualization) {
		return reject(Retained, "a retained %s may be of any age", topic)
	}
	switch topic {
	case TopicState:
		return v.takeState(payload, now)
	case TopicVisualization:
		return v.takeVisualization(payload, now)
	case TopicConnection:
		return v.takeConnection(payload)
	case TopicFactsheet:
		return v.takeFactsheet(payload)
	}
	return reject(Foreign, "a vehicle does not publish %.40q", topic)
}

// decode fills a message, of which header is a part, and checks that it is this vehicle's.
func (v *Vehicle) decode(payload []byte, message any, header *Header) error {
	switch err := json.Unmarshal(payload, message); {
	case err != nil:
		return reject(Malformed, "it is not the JSON that the standard describes: %.200s", err.Error())
	case header.Manufacturer != v.id.Manufacturer || header.Serial != v.id.Serial:
		return reject(Foreign, "its header names %.80q, and its topic %s", header.Manufacturer+"/"+header.Serial, v.id)
	case !strings.HasPrefix(header.Version, "2."):
		return reject(Foreign, "it has the version %.20q, and only 2.0 and 2.1 are spoken", header.Version)
	}
	return nil
}

func (h Header) stamp() (time.Duration, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if at, err := time.Parse(layout, h.Timestamp); err == nil {
			return at.Sub(time.Unix(0, 0)), nil
		}
	}
	return 0, reject(Malformed, "its timestamp %.40q is not one of ISO 8601", h.Timestamp)
}

// missing names a required part that the state lacks. Taken as empty, any of them could pass a moving vehicle for an idle one.
func (s *State) missing() string {
	switch {
	case s.OrderID == nil:
		return "orderId"
	case s.Nodes == nil:
		return "nodeStates"
	case s.Actions == nil:
		return "actionStates"
	case s.Errors == nil:
		return "errors"
	case s.Mode == "":
		return "operatingMode"
	case s.Safety == nil || s.Safety.EStop == "":
		return "safetyState.eStop"
	}
	return ""
}

func (v *Vehicle) takeState(payload []byte, now time.Time) error {
	state := &State{}
	if err := v.decode(payload, state, &state.Header); err != nil {
		return err
	}
	if part := state.missing(); part != "" {
		return reject(Malformed, "the state has no %s", part)
	}
	stamp, err := state.stamp()
	if err != nil {
		return err
	}
	if !v.stateStamps.admit(stamp) {
		return reject(OutOfOrder, "the state is older than the last")
	}
	before := v.state
	v.state, v.stateAt, v.order, v.news = state, now, parseOrder(*state.OrderID), true
	v.takePosition(state.Position, stamp, now)
	v.takeBattery(stamp)
	v.takeAnswers(now)
	v.takeEcho(before, now)
	v.warnOfErrors()
	return nil
}

func (v *Vehicle) takeVisualization(payload []byte, now time.Time) error {
	// Its header is optional, and then the topic vouches for it.
	message := Visualization{Header: Header{Manufacturer: v.id.Manufacturer, Serial: v.id.Serial, Version: v.kind.Version}}
	if err := v.decode(payload, &message, &message.Header); err != nil || message.Position == nil {
		return err
	}
	stamp, err := message.stamp()
	if message.Timestamp == "" {
		stamp = v.poseStamps.last
	} else if err != nil {
		return err
	}
	v.news = true
	v.takePosition(message.Position, stamp, now)
	return nil
}

func (v *Vehicle) takePosition(position *Position, stamp time.Duration, now time.Time) {
	switch {
	case position == nil && !v.poseAt.IsZero():
		// It may send its pose in the visualization alone.
	case position == nil || position.X == nil || position.Y == nil || position.Theta == nil:
		v.lost = "it reports no agvPosition"
	case !v.poseStamps.admit(stamp):
	case !position.Initialized:
		v.lost = "its position is not initialised"
	case position.MapID != v.mapID:
		v.lost = fmt.Sprintf("it is on the map %.60q, and its map_id is %q", position.MapID, v.mapID)
		v.out.Odometry = &fleet.Odometry{Frame: fmt.Sprintf("mapId %.60s", position.MapID), Stamp: stamp}
	default:
		pose := drive.Pose{X: *position.X, Y: *position.Y, Yaw: *position.Theta}
		v.moved = math.Hypot(pose.X-v.pose.X, pose.Y-v.pose.Y)
		v.pose, v.poseAt, v.lost, v.poses = pose, now, "", v.poses+1
		v.out.Odometry = &fleet.Odometry{Frame: v.site.MapFrame, Stamp: stamp, Pose: pose}
	}
}

func (v *Vehicle) takeBattery(stamp time.Duration) {
	battery := v.state.Battery
	if battery == nil || battery.Charge == nil || v.kind.StartCharging.Type == "" {
		return
	}
	v.out.Battery = &fleet.Battery{Stamp: stamp, Level: *battery.Charge / 100, Status: fleet.BatteryNotCharging}
	if battery.Charging {
		v.out.Battery.Status = fleet.BatteryCharging
	} else if *battery.Charge >= 100 {
		v.out.Battery.Status = fleet.BatteryFull
	}
}

// takeConnection only hastens the next request. The topic is no sign of health: a will comes late, and some vehicles never take it back.
func (v *Vehicle) takeConnection(payload []byte) error {
	var message Connection
	if err := v.decode(payload, &message, &message.Header); err != nil {
		return err
	}
	if message.State == "ONLINE" {
		v.doubt()
	}
	return nil
}
