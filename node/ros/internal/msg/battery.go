package msg

import (
	"math"

	"crest/node/fleet"
)

// BatteryState is a sensor_msgs/BatteryState. A number that is not measured is NaN.
type BatteryState struct {
	Header Header
	// Charge and Capacity are in Ah, and Percentage is from 0 to 1.
	Voltage, Temperature, Current, Charge, Capacity, DesignCapacity, Percentage float32
	PowerSupplyStatus, PowerSupplyHealth                                        uint8
	Present                                                                     bool
}

// ROSType names the message.
func (BatteryState) ROSType() string { return "sensor_msgs/msg/BatteryState" }

// The values of PowerSupplyStatus. With 0 it is unknown.
const (
	supplyCharging = 1 + iota
	supplyDischarging
	supplyNotCharging
	supplyFull
)

// ailments are the values of PowerSupplyHealth but 0 and 1, which are unknown and good.
var ailments = map[uint8]string{
	2: "overheated", 3: "dead", 4: "over its voltage", 5: "faulty", 6: "too cold",
	7: "cut off by its watchdog", 8: "cut off by its safety timer",
}

// Get converts the message. Many drivers leave present unset, so only one that gives no level either has no battery.
func (m *BatteryState) Get() fleet.Battery {
	report := fleet.Battery{Stamp: m.Header.Stamp.Duration(), Level: m.level(), Fault: ailments[m.PowerSupplyHealth]}
	switch status := m.PowerSupplyStatus; {
	case !m.Present && !(report.Level > 0) && !(m.Voltage > 0):
		report.Status = fleet.BatteryAbsent
	case status == supplyCharging:
		report.Status = fleet.BatteryCharging
	case status == supplyDischarging || status == supplyNotCharging:
		report.Status = fleet.BatteryNotCharging
	case status == supplyFull:
		report.Status = fleet.BatteryFull
	}
	return report
}

// level prefers the percentage, unless that is missing, or the charge shows it to be left at 0 or to run to 100, as Gazebo's does.
func (m *BatteryState) level() float64 {
	percentage, ratio := float64(m.Percentage), float64(m.Charge/m.Capacity)
	if m.Capacity > 0 && ratio > 0 && (!(percentage > 0) || percentage > 50*ratio && percentage < 200*ratio) {
		return ratio
	}
	if percentage == 0 && !m.Present {
		return math.NaN()
	}
	return percentage
}

// BatteryStateOf is the report of a battery of which only the level and the status are known.
func BatteryStateOf(header Header, report fleet.Battery) BatteryState {
	unmeasured := float32(math.NaN())
	return BatteryState{
		Header: header, Voltage: unmeasured, Temperature: unmeasured, Current: unmeasured, Charge: unmeasured, Capacity: unmeasured,
		DesignCapacity: unmeasured, Percentage: float32(report.Level), Present: report.Status != fleet.BatteryAbsent,
		PowerSupplyStatus: map[fleet.BatteryStatus]uint8{
			fleet.BatteryCharging: supplyCharging, fleet.BatteryNotCharging: supplyDischarging, fleet.BatteryFull: supplyFull,
		}[report.Status],
	}
}
