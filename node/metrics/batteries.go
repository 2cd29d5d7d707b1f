package metrics

import (
	"math"
	"strings"

	"crest/node/fleet"
)

func batterySeries() []series {
	return []series{
		{"crest_robot_battery_ratio", "The last reported charge of each robot that has a battery, from 0 to 1.", []string{"robot"}, batteries},
		{"crest_chargers", "Chargers in each state.", []string{"state"}, chargersByState},
		{"crest_charges_total", "Charges that began to fill a battery.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.Charges) }},
		{"crest_failed_charges_total", "Charges that failed.", nil,
			func(v *fleet.View, emit emitter) { emit(v.Totals.FailedCharges) }},
	}
}

func batteries(view *fleet.View, emit emitter) {
	levels := map[string]int{}
	for _, robot := range view.Robots {
		if robot.Battery != nil {
			levels[strings.ToValidUTF8(robot.Name, "\uFFFD")] = int(math.Round(ratioSteps * *robot.Battery))
		}
	}
	emitEach(levels, emit)
}

func chargersByState(view *fleet.View, emit emitter) {
	counts := map[fleet.ChargerState]int{fleet.ChargerFree: 0, fleet.ChargerReserved: 0, fleet.ChargerCharging: 0, fleet.ChargerBlocked: 0, fleet.ChargerFailed: 0}
	for _, charger := range view.Chargers {
		counts[charger.State]++
	}
	emitEach(counts, emit)
}
