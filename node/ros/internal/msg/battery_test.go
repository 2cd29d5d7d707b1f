package msg

import (
	"math"
	"testing"

	"crest/node/fleet"
)

func TestBatteryStatesAsDriversFillThem(t *testing.T) {
	nan := float32(math.NaN())
	for name, c := range map[string]struct {
		given BatteryState
		want  fleet.Battery
	}{
		"by the book":       {BatteryState{Present: true, Percentage: 0.5, Charge: nan, Capacity: nan, PowerSupplyStatus: 1}, fleet.Battery{Level: 0.5, Status: fleet.BatteryCharging}},
		"only a charge":     {BatteryState{Present: true, Percentage: nan, Charge: 5, Capacity: 20, PowerSupplyStatus: 2}, fleet.Battery{Level: 0.25, Status: fleet.BatteryNotCharging}},
		"per cent, low":     {BatteryState{Present: true, Percentage: 0.78, Charge: 1, Capacity: 128}, fleet.Battery{Level: 1.0 / 128}},
		"present unset":     {BatteryState{Percentage: 1, PowerSupplyStatus: 4}, fleet.Battery{Level: 1, Status: fleet.BatteryFull}},
		"only a voltage":    {BatteryState{Voltage: 24}, fleet.Battery{Level: math.NaN()}},
		"nothing measured":  {BatteryState{Present: true, Percentage: nan, Charge: nan, Capacity: nan}, fleet.Battery{Level: math.NaN()}},
		"no battery":        {BatteryState{}, fleet.Battery{Level: math.NaN(), Status: fleet.BatteryAbsent}},
		"flat and too warm": {BatteryState{Present: true, PowerSupplyHealth: 2}, fleet.Battery{Fault: "overheated"}},
	} {
		got := c.given.Get()
		if math.IsNaN(got.Level) && math.IsNaN(c.want.Level) {
			got.Level, c.want.Level = 0, 0
		}
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
