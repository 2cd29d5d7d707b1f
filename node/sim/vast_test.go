package sim

import (
	"testing"

	"crest/planner/warehouse"
)

// onVastFloor walls a scenario into the corner of a floor that is large enough for the planner to hurry, and to
// end routes under shelves.
func onVastFloor(scenario *warehouse.Scenario) *warehouse.Scenario {
	const side = 257
	floor := warehouse.NewFloor(side, side)
	for y := range side {
		for x := range side {
			floor.SetWall(cell(x, y), !scenario.Floor.IsOpen(cell(x, y)))
		}
	}
	scenario.Floor = floor
	return scenario
}

func TestChaosOnAVastFloor(t *testing.T) {
	forSeeds(t, 2, func(t *testing.T, seed uint64) {
		scenario := walledScenario(t, 12+int(seed%5), 3+int(seed%4), 16+int(seed%23), seed)
		newOperator(t, onVastFloor(scenario), 16*seed).shift()
	})
}

func TestOnAVastFloorTheRobotsGoHomeWhenWorkRunsOut(t *testing.T) {
	t.Parallel()
	x := newTrial(t, onVastFloor(walledScenario(t, 24, 4, 30, 1)), seededOptions(0, NoFaults))
	x.until(x.jobsEnded)
	x.until(x.allHome)
}
