package settings

import (
	"time"

	"crest/node/fleet"
	"crest/node/sim"
)

func charging(config *fleet.ChargingConfig) Group {
	return Group{
		Float("battery-reserve", "share of its battery that a robot should still have when its charge starts", &config.Reserve, 0, 1),
		Float("charge-below", "share of its battery under which a robot may charge before it must", &config.Below, 0, 1),
		Float("charge-to", "share of its battery at which a charge ends", &config.Full, 0, 1),
		Duration("station-wait", "longest wait at stations for which a robot must have the charge before it takes a job", &config.StationWait, 0),
		Duration("battery-timeout", "how long a battery may go unreported before the alarm", &config.ReportTimeout, time.Millisecond),
		Duration("charge-timeout", "how long a battery may fail to rise on a charger before the charge has failed", &config.RiseTimeout, time.Millisecond),
		Duration("undock-timeout", "how long a robot is kept on a charger while its base still reports charging", &config.StopTimeout, time.Millisecond),
	}
}

// Batteries is the settings of simulated robots' batteries.
func Batteries(config *sim.Batteries) Group {
	return Group{
		Duration("battery-life", "how long a simulated battery lasts at work; 0 is no batteries", &config.Life, 0),
		Duration("charge-time", "how long a simulated battery takes from empty to full; 0 is a quarter of its life", &config.ChargeTime, 0),
	}
}
