package vda5050

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"crest/node/fleet"
)

const (
	// stateInterval is the longest that the standard lets a vehicle go without a state.
	stateInterval = 30 * time.Second
	// hastyPause separates requests while the vehicle waits for the answer.
	hastyPause = 200 * time.Millisecond
	// repeatPause separates two cancels, or two orders to charge or to stop.
	repeatPause = 3 * time.Second
	// mostProbes is how many unanswered requests are remembered.
	mostProbes = 16
)

var (
	stateRequest     = ActionSettings{Type: "stateRequest"}
	factsheetRequest = ActionSettings{Type: "factsheetRequest"}
	cancelOrder      = ActionSettings{Type: "cancelOrder"}
)

// requests are the instant actions.
type requests struct {
	// doubting is true while a message of ours may be on its way. Messages keep their order, so the answer to a later request ends that.
	doubting bool
	// probes are the IDs of those requests, of which the first went out at probedAt.
	probes   []string
	probedAt time.Time

	askedAt, cancelledAt time.Time
	// charge is the last order about charging, which went out at chargedAt.
	charge    fleet.ChargeOrder
	chargedAt time.Time
}

func (r *requests) doubt() { r.doubting, r.probes = true, nil }

func (v *Vehicle) takeAnswers(now time.Time) {
	answered := slices.ContainsFunc(v.probes, v.state.mentions)
	if answered || !v.kind.ListsRequests && len(v.probes) > 0 && now.Sub(v.probedAt) >= v.kind.EchoTimeout {
		v.doubting, v.probes = false, nil
	}
}

// mentions reports whether the vehicle has heard of an action, even if only to refuse it.
func (s *State) mentions(actionID string) bool {
	return slices.ContainsFunc(s.Actions, func(a ActionState) bool { return a.ID == actionID }) ||
		slices.ContainsFunc(s.Errors, func(e Error) bool { return e.reference("actionId") == actionID })
}

// request asks for a state if one is overdue.
func (v *Vehicle) request(now time.Time) {
	if v.state != nil && v.kind.AskForFactsheet && !v.sheet.known && !v.sheet.asked {
		v.sheet.asked = true
		v.sendInstant(factsheetRequest, forFactsheet, now)
	}
	if !v.isStateDue(now) {
		return
	}
	id := v.sendInstant(stateRequest, forState, now)
	v.askedAt = now
	if v.doubting {
		if len(v.probes) == 0 {
			v.probedAt = now
		}
		v.probes = append(v.probes[max(len(v.probes)-mostProbes, 0):], id)
	}
}

func (v *Vehicle) isStateDue(now time.Time) bool {
	pause, sinceState := now.Sub(v.askedAt), now.Sub(v.stateAt)
	switch {
	case pause < hastyPause:
		return false
	case v.doubting && len(v.probes) == 0:
		return true
	case v.awaitsStandstill() && v.stateAt.After(v.askedAt) && now.Sub(v.poseAt) >= hastyPause:
		return true
	case pause < v.kind.PollAfter:
		return false
	}
	// A state may be lost, and the next be half a minute away.
	eventful := v.doubting || v.state.isBusy() || v.hasWork() || v.told.Charge != fleet.NoChargeOrder || v.reported.Fault != ""
	return now.Sub(v.poseAt) >= v.kind.PollAfter || eventful && sinceState >= v.kind.PollAfter || sinceState > stateInterval+time.Second
}

func (v *Vehicle) cancel(now time.Time) {
	v.own = nil
	if now.Sub(v.cancelledAt) < repeatPause || v.state.isOpen(forCancel) {
		return
	}
	v.sendInstant(cancelOrder, forCancel, now)
	v.cancelledAt, v.mustCancel = now, false
	v.doubt()
}

// orderCharge repeats the coordinator's order until the vehicle obeys. One that has to drive is stopped in any case, as it would refuse.
func (v *Vehicle) orderCharge(now time.Time) {
	order, settings, purpose := fleet.StopCharging, v.kind.StopCharging, forStopCharge
	active := v.isCharging() || v.state.isOpen(forStartCharge)
	switch {
	case v.kind.StartCharging.Type == "":
		return
	case v.told.Charge == fleet.StopCharging || v.hasWork():
		if !active || v.state.isOpen(forStopCharge) {
			return
		}
	case v.told.Charge == fleet.StartCharging && !active && !v.state.isBusy() && v.state.obstacle() == "":
		order, settings, purpose = fleet.StartCharging, v.kind.StartCharging, forStartCharge
	default:
		return
	}
	if order != v.charge || now.Sub(v.chargedAt) >= repeatPause {
		v.sendInstant(settings, purpose, now)
		v.charge, v.chargedAt = order, now
	}
}

func (v *Vehicle) isCharging() bool {
	return v.kind.StartCharging.Type != "" && v.state.Battery != nil && v.state.Battery.Charging
}

// isOpen reports whether one of our instant actions is under way.
func (s *State) isOpen(purpose string) bool {
	return slices.ContainsFunc(s.Actions, func(a ActionState) bool { return !a.Ended() && isInstant(a.ID, purpose) })
}

func (v *Vehicle) sendInstant(settings ActionSettings, purpose string, now time.Time) (id string) {
	action := settings.action(v.names.instant(purpose), "NONE", "")
	if v.kind.OlderKeys && strings.HasPrefix(v.kind.Version, "2.0.") {
		action.Name = action.Type
	}
	message := InstantActions{Header: v.header(TopicInstantActions, now), Actions: []Action{action}}
	if v.kind.OlderKeys {
		message.Repeated = message.Actions
	}
	v.send(TopicInstantActions, message)
	return action.ID
}

func (v *Vehicle) header(topic string, now time.Time) Header {
	id := v.headers[topic]
	v.headers[topic] = uint64(uint32(id + 1))
	return Header{id, now.UTC().Format("2006-01-02T15:04:05.000Z"), v.kind.Version, v.id.Manufacturer, v.id.Serial}
}

func (v *Vehicle) send(topic string, message any) {
	payload, err := json.Marshal(message)
	if err != nil {
		v.warn("a message to it cannot be written: " + err.Error())
		return
	}
	v.out.Messages = append(v.out.Messages, Message{v.kind.Topic(v.id, topic), payload})
}
