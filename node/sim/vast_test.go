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

func TestOnAVastFloorRoutesEndUnderShelvesUntilWorkRunsOut(t *testing.T) {
	t.Parallel()
	x := newTrial(t, onVastFloor(walledScenario(t, 16, 4, 30, 1)), seededOptions(0, NoFaults))
	lodged := false
	x.until(func() bool {
		for _, seen := range x.coordinator.View().Robots {
			r, sent := x.world.robotsByName[seen.Name], x.meter.of(x.world.robotsByName[seen.Name])
			// Once its place is cleared, a robot is sent all of its route.
			lodged = lodged || r.load != nil && sent.work > 0 && sent.cleared == sent.work && sent.last == sent.work
		}
		return x.jobsEnded()
	})
	if !lodged {
		t.Error("every route went on from its last place")
	}
	x.until(x.allHome)
}
