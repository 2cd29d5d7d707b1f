package gazebo

import "time"

// volts is the constant voltage of a unit's battery, which holds one ampere-hour.
const volts = 24

// Batteries are those of all the drive units. With no Life they have none.
type Batteries struct {
	// Life is from full to empty at work, and ChargeTime is back to full. That is a quarter of Life if it is 0.
	Life, ChargeTime time.Duration
}

// battery is Batteries in the terms of Gazebo's linear battery.
type battery struct {
	Volts, Watts, ChargeHours float64
	// Plugin loads the system, whose name follows no pattern, and Boolean is the type of an order.
	Plugin, Boolean string
}

// inGazebo returns nil for no batteries.
func (b Batteries) inGazebo(names dialect) *battery {
	if b.Life <= 0 {
		return nil
	}
	if b.ChargeTime <= 0 {
		b.ChargeTime = b.Life / 4
	}
	return &battery{
		Volts: volts, Watts: volts / b.Life.Hours(), ChargeHours: b.ChargeTime.Hours(), Boolean: names.message + "Boolean",
		Plugin: `filename="` + names.library + `linearbatteryplugin-system" name="` + names.class + `LinearBatteryPlugin"`,
	}
}

// links are the topics that batteries add to the bridge.
func (b Batteries) links() []link {
	if b.Life <= 0 {
		return nil
	}
	return []link{
		{"battery_state", "sensor_msgs/msg/BatteryState", "BatteryState", "GZ_TO_ROS"},
		{"charge", "std_msgs/msg/Bool", "Boolean", "ROS_TO_GZ"},
	}
}

// inGazebo is a link's topic under its unit's model. The battery chooses its own.
func (l link) inGazebo() string {
	if l.topic == "battery_state" {
		return "battery/main/state"
	}
	return l.topic
}
