package vda5050

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"crest/node/drive"
)

const tick = 50 * time.Millisecond

// habits are the ways in which vehicles of the standard differ.
type habits struct {
	speed float64
	// visualizes sends a pose each second. Without it, a pose comes only with a state.
	visualizes bool
	// coasts drives on to the next node after a cancel.
	coasts bool
	// hasty calls a node passed from half a cell away.
	hasty bool
	// slowLoads changes the list of loads a second after the action has ended.
	slowLoads bool
	// picky refuses an edge of no length.
	picky bool
}

// model is a vehicle that keeps to the standard, as far as its habits and its kind allow.
type model struct {
	habits
	id   ID
	kind Kind
	pose drive.Pose
	// shelf is the one that it truly holds, and listed what its state says of that until listedUntil.
	shelf       string
	listed      bool
	listedUntil time.Time

	mode, eStop string
	charging    bool
	battery     float64
	// spoilt is how many of its next picks and drops fail.
	spoilt int

	orderID      string
	update       uint64
	lastID       string
	lastSequence int64
	baseEnd      Node
	nodes        []Node
	// goal is where it drives, which it may already have called passed.
	goal    *Node
	actions []ActionState
	errors  []Error
	doing   *Action
	doneAt  time.Time

	header           uint64
	now              time.Time
	stateAt, shownAt time.Time
	publish          func(topic string, payload []byte)
	// lift does a pick or a drop on the true floor, and reports whether there was a shelf for it.
	lift func(m *model, action Action) bool
}

func (m *model) restart() {
	m.orderID, m.update, m.lastID, m.lastSequence = "", 0, "", 0
	m.wipe()
	m.errors, m.actions, m.header, m.charging = nil, nil, 0, false
	m.sendState()
}

func (m *model) wipe() {
	m.nodes, m.goal, m.doing = nil, nil, nil
	for i, action := range m.actions {
		if !action.Ended() {
			m.actions[i].Status = Failed
		}
	}
}

func (m *model) send(topic string, fields map[string]any) {
	m.header++
	fields["headerId"], fields["timestamp"], fields["version"] = m.header, m.now.Format(time.RFC3339Nano), m.kind.Version
	fields["manufacturer"], fields["serialNumber"] = m.id.Manufacturer, m.id.Serial
	fields["agvPosition"] = Position{&m.pose.X, &m.pose.Y, &m.pose.Yaw, "map", true}
	payload, _ := json.Marshal(fields)
	m.publish(topic, payload)
}

func (m *model) sendState() {
	if m.stateAt = m.now; !m.now.Before(m.listedUntil) {
		m.listed = m.shelf != ""
	}
	fields := map[string]any{
		"orderId": m.orderID, "orderUpdateId": m.update, "lastNodeId": m.lastID, "lastNodeSequenceId": m.lastSequence,
		"nodeStates": append([]Node{}, m.nodes...), "actionStates": append([]ActionState{}, m.actions...), "errors": append([]Error{}, m.errors...),
		"driving": m.goal != nil, "operatingMode": m.mode, "safetyState": SafetyState{EStop: m.eStop}, "batteryState": BatteryState{&m.battery, m.charging},
	}
	if m.listed && m.kind.Loads != LoadsIgnored {
		fields["loads"] = []struct{}{{}}
	} else if m.kind.Loads == LoadsReported {
		fields["loads"] = []struct{}{}
	}
	m.send(TopicState, fields)
}

func (m *model) isBusy() bool { return len(m.nodes) > 0 || m.doing != nil }

func (m *model) takeOrder(order Order) {
	defer m.sendState()
	first := order.Nodes[0]
	switch {
	case m.mode != "AUTOMATIC" || m.charging:
		m.refuse(order, "orderError")
	case m.picky && slices.ContainsFunc(order.Edges, func(e Edge) bool { return e.Start == e.End }):
		m.refuse(order, "noRouteError")
	case order.OrderID == m.orderID && (order.UpdateID <= m.update || first.ID != m.baseEnd.ID || first.Sequence != m.baseEnd.Sequence):
		m.refuse(order, "orderUpdateError")
	case order.OrderID == m.orderID:
		m.accept(order, order.Nodes[1:])
	case m.isBusy():
		m.refuse(order, "orderError")
	case math.Hypot(first.Position.X-m.pose.X, first.Position.Y-m.pose.Y) > first.Position.DeviationXY:
		m.refuse(order, "noRouteError")
	default:
		m.actions = nil
		m.accept(order, order.Nodes)
	}
}

func (m *model) refuse(order Order, kind string) {
	m.errors = append(m.errors, Error{Type: kind, Level: "WARNING", References: []Reference{{"orderId", order.OrderID}, {"orderUpdateId", order.UpdateID}}})
}

func (m *model) accept(order Order, nodes []Node) {
	m.orderID, m.update, m.baseEnd = order.OrderID, order.UpdateID, order.Nodes[len(order.Nodes)-1]
	m.nodes = append(m.nodes, nodes...)
	for _, node := range nodes {
		for _, action := range node.Actions {
			m.actions = append(m.actions, ActionState{ID: action.ID, Status: Waiting})
		}
	}
}

func (m *model) takeInstant(action Action) {
	defer m.sendState()
	status := Finished
	switch action.Type {
	case "stateRequest":
		if !m.kind.ListsRequests {
			return
		}
	case "cancelOrder":
		if !m.isBusy() {
			m.errors = append(m.errors, Error{Type: "noOrderToCancel", Level: "WARNING", References: []Reference{{"actionId", action.ID}}})
			return
		}
		goal := m.goal
		if m.wipe(); m.coasts && goal != nil {
			m.goal, status = &Node{Position: goal.Position}, "RUNNING"
		}
		m.baseEnd = Node{}
	case m.kind.StartCharging.Type:
		m.charging = true
	case m.kind.StopCharging.Type:
		m.charging = false
	}
	m.actions = slices.DeleteFunc(m.actions, func(a ActionState) bool { return a.Ended() && isInstant(a.ID, forState) })
	m.actions = append(m.actions, ActionState{ID: action.ID, Status: status})
}

func (m *model) step(now time.Time) {
	m.now = now
	switch {
	case m.eStop != "NONE" || m.mode != "AUTOMATIC":
	case m.charging:
		m.battery = min(m.battery+0.05, 100)
	case m.doing != nil:
		m.work()
	default:
		m.drive()
	}
	if now.Sub(m.stateAt) >= stateInterval || m.listed != (m.shelf != "") && !now.Before(m.listedUntil) {
		m.sendState()
	}
	if m.visualizes && now.Sub(m.shownAt) >= time.Second {
		m.shownAt = now
		m.send(TopicVisualization, map[string]any{})
	}
}

func (m *model) drive() {
	if m.goal == nil && len(m.nodes) == 0 {
		return
	}
	if m.goal == nil {
		m.goal = &m.nodes[0]
	}
	goal := *m.goal
	dx, dy := goal.Position.X-m.pose.X, goal.Position.Y-m.pose.Y
	left, stride := math.Hypot(dx, dy), m.speed*tick.Seconds()
	if left > stride {
		m.pose.X, m.pose.Y = m.pose.X+dx*stride/left, m.pose.Y+dy*stride/left
	} else {
		m.pose, m.goal = drive.Pose{X: goal.Position.X, Y: goal.Position.Y, Yaw: goal.Position.Theta}, nil
	}
	if len(m.nodes) > 0 && m.nodes[0].Sequence == goal.Sequence && (m.goal == nil || m.hasty && left < 0.5 && len(goal.Actions) == 0) {
		m.lastID, m.lastSequence, m.nodes = goal.ID, goal.Sequence, m.nodes[1:]
		if len(goal.Actions) > 0 {
			m.doing, m.doneAt = &goal.Actions[0], m.now.Add(1500*time.Millisecond)
			m.setStatus(m.doing.ID, "RUNNING")
		}
		m.sendState()
	} else if m.goal == nil && goal.ID == "" {
		m.wipe()
		m.sendState()
	}
}

func (m *model) work() {
	if m.now.Before(m.doneAt) {
		return
	}
	status := Failed
	if m.spoilt > 0 {
		m.spoilt--
	} else if m.lift(m, *m.doing) || m.kind.Loads != LoadsIgnored {
		status = Finished
	}
	if m.slowLoads {
		m.listedUntil = m.now.Add(time.Second)
	}
	m.setStatus(m.doing.ID, status)
	m.doing = nil
	m.sendState()
}

func (m *model) setStatus(id, status string) {
	m.actions[slices.IndexFunc(m.actions, func(a ActionState) bool { return a.ID == id })].Status = status
}
