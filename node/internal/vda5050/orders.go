package vda5050

import (
	"slices"
	"time"

	"crest/node/drive"
)

// The pause before a new order for the same waypoint doubles from the first of these to the second.
const (
	firstRetryPause = 500 * time.Millisecond
	lastRetryPause  = 16 * time.Second
)

// ownOrder is one that this run has sent, and may still extend.
type ownOrder struct {
	id     string
	update uint64
	// last is the end of its base, and stands for the waypoint end.
	last Node
	end  uint64
}

// unechoed is the one order message that is in flight. It is never repeated, since some vehicles take a repeat
// for an error or, after a restart, for a new order. If it is lost, a new order follows once the vehicle is idle.
type unechoed struct {
	id             string
	update, header uint64
	// probed is true once a request has been sent after it.
	probed bool
}

type orders struct {
	own      *ownOrder
	inFlight *unechoed
	sentAt   time.Time
	// mustCancel is true while a void order may be under way that no state has shown yet.
	mustCancel bool
	// refusal is empty, or says why the last message was not taken.
	refusal string
	// started is the last new order, which has been tried so many times.
	started  orderName
	attempts int
}

func (v *Vehicle) voidOrders() {
	if v.inFlight != nil || v.own != nil && v.state.isBusy() {
		v.doubt()
		v.mustCancel = true
	}
	v.own, v.inFlight, v.refusal = nil, nil, ""
}

// takeEcho reads in a new state what has become of our order.
func (v *Vehicle) takeEcho(before *State, now time.Time) {
	s, sent := v.state, v.inFlight
	if sent != nil {
		refusal, refused := s.refusalOf(*sent, before)
		switch {
		case *s.OrderID == sent.id && s.UpdateID >= sent.update:
			v.inFlight, v.refusal = nil, ""
		case refused:
			v.own, v.inFlight, v.refusal = nil, nil, "it refused an order: "+refusal.String()
			v.doubt()
		case sent.probed && !v.doubting && now.Sub(v.sentAt) >= v.kind.EchoTimeout:
			v.own, v.inFlight, v.refusal = nil, nil, "it neither takes nor refuses orders; check the settings of its kind, and its log"
		}
	}
	if own := v.own; own != nil && v.inFlight == nil {
		// It has restarted, been driven by hand, or had its order cancelled by another.
		if *s.OrderID != own.id || s.UpdateID != own.update || len(s.Nodes) == 0 && int64(s.LastNodeSequence) != own.last.Sequence {
			v.own = nil
		}
	}
}

// command sends what the trajectory asks for and the vehicle's state allows.
func (v *Vehicle) command(now time.Time) {
	if sent := v.inFlight; sent != nil && !sent.probed && now.Sub(v.sentAt) >= v.kind.EchoTimeout/2 {
		sent.probed = true
		v.doubt()
	}
	if v.mustCancel || v.state.isBusy() && v.isOrderVoid() {
		v.inFlight = nil
		v.cancel(now)
		return
	}
	v.orderCharge(now)
	if !v.hasWork() {
		v.refusal = ""
	}
	if !v.hasWork() || v.held || v.inFlight != nil || v.doubting || !v.mayDrive() || now.Sub(v.sentAt) < v.sheet.orderInterval {
		return
	}
	if v.own != nil && v.own.end < v.lastToSend() && v.waypoint(v.own.end) != nil {
		v.extend(now)
	} else if v.isIdle() {
		v.start(now)
	}
}

// isOrderVoid reports whether the vehicle must not finish what it is doing.
func (v *Vehicle) isOrderVoid() bool {
	return v.inFlight == nil && v.order.epoch != v.told.Trajectory.Epoch || v.isStrayed() || v.loadFault() != "" && len(v.state.Nodes) > 0
}

// hasWork reports whether a cleared waypoint is unfinished.
func (v *Vehicle) hasWork() bool { return v.reached < v.told.Trajectory.Cleared || v.short }

func (v *Vehicle) mayDrive() bool {
	return v.entered && v.lost == "" && v.state.obstacle() == "" && !v.isCharging() && v.strays == 0 && v.loadFault() == "" && v.isLiftSettled()
}

// lastToSend is the last waypoint that may join an order that is under way.
func (v *Vehicle) lastToSend() uint64 {
	t := v.told.Trajectory
	switch last := v.waypoint(t.Cleared); {
	case t.Hold:
		return t.First
	case t.Cleared > t.First && last.Action != drive.Move && v.kind.LiftOn == OwnOrder:
		return t.Cleared - 1
	}
	return t.Cleared
}

// extend sends an update, which starts with the last node of the base.
func (v *Vehicle) extend(now time.Time) {
	// Some vehicles hang on an update that comes before they have taken up the first node.
	if v.state.hasFirstNode() {
		return
	}
	order := Order{OrderID: v.own.id, UpdateID: v.own.update + 1, Nodes: []Node{v.own.last}}
	v.dispatch(&order, v.own.end+1, v.lastToSend(), now)
}

// start sends a new order from where the vehicle stands.
func (v *Vehicle) start(now time.Time) {
	spot, t := v.locate(), v.told.Trajectory
	name, last := orderName{t.Epoch, spot.passed + 1}, v.lastToSend()
	if v.needsCentring(spot) {
		name.second--
	}
	if t.Hold {
		// It only has to get from between two cells onto one.
		last = name.second
	}
	if name.second > t.Cleared || t.Hold && spot.distance <= v.tolerance() || !v.mayRetry(name, now) {
		return
	}
	order := Order{OrderID: v.names.order(name), Nodes: []Node{v.firstNode(spot)}}
	if name.second > last && spot.distance <= v.deviation() {
		order.Nodes[0].Actions = v.liftAction(order.OrderID, name.second)
		v.dispatch(&order, name.second+1, name.second, now)
		return
	}
	v.dispatch(&order, name.second, max(last, name.second), now)
}

func (v *Vehicle) mayRetry(name orderName, now time.Time) bool {
	if name != v.started {
		v.started, v.attempts = name, 0
	} else if now.Sub(v.sentAt) < min(firstRetryPause<<min(v.attempts-1, 8), lastRetryPause) {
		return false
	}
	v.attempts++
	return true
}

// dispatch adds the waypoints from first to last to an order that has its first node, and sends it.
func (v *Vehicle) dispatch(order *Order, first, last uint64, now time.Time) {
	if most := uint64(v.sheet.mostEdges); most > 0 {
		last = min(last, first+most-1)
	}
	order.Header, order.Edges = v.header(TopicOrder, now), []Edge{}
	for number := first; number <= last; number++ {
		v.addWaypoint(order, number)
	}
	v.send(TopicOrder, order)
	end := order.Nodes[len(order.Nodes)-1]
	v.inFlight, v.sentAt = &unechoed{id: order.OrderID, update: order.UpdateID, header: order.HeaderID}, now
	// A pick or a drop ends an order, since some vehicles drive on after one that has failed.
	if v.own = (&ownOrder{order.OrderID, order.UpdateID, end, last}); len(end.Actions) > 0 {
		v.own, v.orderedLift = nil, last
	}
}

func (s *State) hasFirstNode() bool {
	return slices.ContainsFunc(s.Nodes, func(node NodeState) bool { return node.Sequence == 0 })
}

// isBusy reports whether the vehicle has an order that it has not finished, or is cancelling one.
func (s *State) isBusy() bool {
	return s != nil && (len(s.Nodes) > 0 || slices.ContainsFunc(s.Actions, func(a ActionState) bool {
		return !a.Ended() && !slices.ContainsFunc([]string{forState, forFactsheet, forStartCharge, forStopCharge}, func(purpose string) bool {
			return isInstant(a.ID, purpose)
		})
	}))
}

// hasNoOrder reports whether the vehicle has nothing to do, and nothing is on its way to it.
func (v *Vehicle) hasNoOrder() bool {
	return v.state != nil && !v.state.isBusy() && v.inFlight == nil && !v.doubting && !v.mustCancel
}

// isIdle also needs a pose that has come to rest, since a vehicle calls a node passed before it is there.
func (v *Vehicle) isIdle() bool {
	return v.hasNoOrder() && !v.state.Driving && v.lost == "" && v.poses >= 2 && v.moved <= v.deviation()/2
}

// awaitsStandstill reports whether only one more pose is needed to go on.
func (v *Vehicle) awaitsStandstill() bool {
	return v.hasNoOrder() && !v.isIdle() && v.lost == "" && v.state.obstacle() == "" && v.isCommanded() &&
		(v.hasWork() || !v.entered || v.told.Trajectory.Hold && !v.held)
}
