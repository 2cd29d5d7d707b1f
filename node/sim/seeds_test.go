package sim

import (
	"testing"
	"time"
)

// Each of these lies outside the quick share. A change that reshuffles the runs takes their sting away, and does no harm.
func TestSeedsThatShowedRareFaults(t *testing.T) {
	t.Run("probes to and fro that are too short to count as a move", func(t *testing.T) {
		newOperator(t, smallScenario(1837), 1837).shift()
	})
	t.Run("a pause takes back the lift of a robot that is out of service", func(t *testing.T) {
		newOperator(t, smallScenario(971), 971).shift()
	})
	t.Run("digs that win every contest, and go round in a circle", func(t *testing.T) {
		newOperator(t, smallScenario(578), 578).shift()
	})
	for fault, seed := range map[string]uint64{
		"a side exit past a shelf that is stuck in its turn":      296,
		"a refuge on a station's exit":                            1054,
		"a held-up queue whose robot cannot leave by the side":    269,
		"a station with no exit":                                  1820,
		"a queued job that can join a trip is not woken":          1946,
		"a visiting shelf claims the only cell for a blocked one": 1994,
	} {
		t.Run(fault, func(t *testing.T) { pickingShift(t, seed) })
	}
	t.Run("a brief twist under a pose that is wrong", func(t *testing.T) {
		p := newInspector(newTrial(t, smallScenario(869), flawedOptions(869, Poor)))
		for len(p.open) > 0 || p.world.now < 2*time.Minute {
			p.step()
		}
		if p.missed > 0 {
			t.Error("a contact had no alarm")
		}
	})
}
