//go:build ros2

package ros

import (
	"crest/node/fleet"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/node/sim"
)

// connectBattery hears a robot's battery, and returns the topic of its orders, or nil on a site with no charger.
// They are not latched, since a base that starts later may no longer stand on the charger.
func (b *bridge) connectBattery(e *endpoints) *rcl.Publisher[msg.Bool] {
	subscribe(e, "battery_state", latest, func(m *msg.BatteryState, _ rcl.Delivery) { b.service.Battery(e.robot, m.Get()) })
	if len(b.service.Floor().Markings().Chargers) == 0 {
		return nil
	}
	return advertise[msg.Bool](e, "charge", b.order(commanding))
}

func (out *outlet) orderCharge(n *Node, order fleet.ChargeOrder) {
	if out.charge != nil && order != fleet.NoChargeOrder {
		send(n, out.charge, &msg.Bool{Data: order == fleet.StartCharging})
	}
}

func (s *simulated) connectBattery(e *endpoints, floor *sim.Fleet) {
	s.battery = advertise[msg.BatteryState](e, "battery_state", reliable)
	subscribe(e, "charge", commanding, func(m *msg.Bool, _ rcl.Delivery) {
		if m.Data {
			floor.Charge(e.robot, fleet.StartCharging)
		} else {
			floor.Charge(e.robot, fleet.StopCharging)
		}
	})
}

func (r radio) Battery(robot string, report fleet.Battery) {
	message := msg.BatteryStateOf(r.node.header(""), report)
	send(r.node, r.robots[robot].battery, &message)
}
