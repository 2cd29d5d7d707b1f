package vda5050

import (
	"math"

	"crest/node/drive"
)

// anyHeading lets a vehicle pass a node however it is turned. The schemas allow no more than π.
const anyHeading = 3.14

// firstNode is the waypoint that the vehicle stands on or, if it would find that too far away, its own pose.
func (v *Vehicle) firstNode(spot spot) Node {
	if spot.distance > v.deviation() {
		return v.node(offGridID, 0, v.pose)
	}
	here := *v.waypoint(spot.passed)
	return v.node(nodeID(v.site.Floor, here), 0, drive.Pose{X: here.X, Y: here.Y, Yaw: v.pose.Yaw})
}

func (v *Vehicle) node(id string, sequence int64, pose drive.Pose) Node {
	const nearlyPi = 3.14159
	return Node{ID: id, Sequence: sequence, Released: true, Actions: []Action{}, Position: NodePosition{
		X: rounded(pose.X), Y: rounded(pose.Y), Theta: min(max(rounded(math.Remainder(pose.Yaw, 2*math.Pi)), -nearlyPi), nearlyPi),
		DeviationXY: rounded(v.deviation()), DeviationTheta: anyHeading, MapID: v.mapID,
	}}
}

func rounded(value float64) float64 { return math.Round(value*1e5) / 1e5 }

// addWaypoint makes an order one edge and one node longer.
func (v *Vehicle) addWaypoint(order *Order, number uint64) {
	from, to := order.Nodes[len(order.Nodes)-1], *v.waypoint(number)
	pose := drive.Pose{X: to.X, Y: to.Y, Yaw: from.Position.Theta}
	if dx, dy := to.X-from.Position.X, to.Y-from.Position.Y; math.Hypot(dx, dy) > v.tolerance() {
		pose.Yaw = math.Atan2(dy, dx)
	}
	node := v.node(nodeID(v.site.Floor, to), from.Sequence+2, pose)
	edge := Edge{ID: from.ID + "-" + node.ID, Sequence: from.Sequence + 1, Released: true, Start: from.ID, End: node.ID, Actions: []Action{}}
	edge.MaxSpeed = to.SpeedLimit
	if before := v.waypoint(number - 1); before != nil && before.SpeedLimit > 0 && (edge.MaxSpeed == 0 || before.SpeedLimit < edge.MaxSpeed) {
		edge.MaxSpeed = before.SpeedLimit
	}
	if number > v.reached {
		node.Actions = v.liftAction(order.OrderID, number)
	}
	order.Nodes, order.Edges = append(order.Nodes, node), append(order.Edges, edge)
}

// liftAction returns the pick or the drop of a waypoint, and nothing for a move.
func (v *Vehicle) liftAction(orderID string, number uint64) []Action {
	switch waypoint := v.waypoint(number); waypoint.Action {
	case drive.Lift:
		return []Action{v.kind.Pick.action(liftID(orderID, number), "HARD", waypoint.Shelf)}
	case drive.Place:
		return []Action{v.kind.Drop.action(liftID(orderID, number), "HARD", waypoint.Shelf)}
	default:
		return []Action{}
	}
}
