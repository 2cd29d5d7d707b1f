package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/missions"
	"crest/node/internal/randomsite"
	"crest/planner"
	"crest/planner/warehouse"
)

// withChargers adds up to count chargers on cells that could be homes, so that none cuts anyone off.
// It reports false unless every robot can reach one.
func withChargers(site *warehouse.Scenario, count int, random *rand.Rand) bool {
	floor, probe := site.Floor, *site
	probe.Robots = slices.Clone(site.Robots)
	for _, i := range random.Perm(floor.Width() * floor.Height()) {
		at, before := cell(i%floor.Width(), i/floor.Width()), floor.Markings()
		if len(before.Chargers) == count || !floor.IsOpen(at) {
			continue
		}
		marked, name := before, fmt.Sprint("C", len(before.Chargers))
		marked.Chargers = append(slices.Clone(before.Chargers), warehouse.Location{Name: name, At: at})
		if floor.Mark(marked) != nil {
			continue
		}
		probe.Robots = append(probe.Robots, warehouse.Robot{Name: name, At: at, Home: &at})
		if planner.Check(&probe) != nil || planner.Check(site) != nil {
			probe.Robots = probe.Robots[:len(probe.Robots)-1]
			_ = floor.Mark(before) // These were accepted once.
		}
	}
	return !slices.ContainsFunc(site.Robots, func(r warehouse.Robot) bool {
		return !slices.ContainsFunc(floor.Markings().Chargers, func(c warehouse.Location) bool { return areJoined(floor, r.At, c.At) })
	})
}

func areJoined(floor *warehouse.Floor, from, to warehouse.Cell) bool {
	_, found := missions.Nearest(floor, from, floor.IsOpen, func(c warehouse.Cell) bool { return c == to })
	return found
}

// chargedSite has two chargers, or one for up to three robots, and no moves of its own.
func chargedSite(seed uint64) *warehouse.Scenario {
	random := rand.New(rand.NewPCG(seed, 5))
	for {
		site := randomsite.Draw(random.Uint64())
		for i := range site.Shelves {
			site.Shelves[i].To, site.Shelves[i].Area = nil, ""
		}
		if count := 1 + len(site.Robots)/4; withChargers(site, count+random.IntN(2), random) && len(site.Floor.Markings().Chargers) >= count {
			return site
		}
	}
}

// keepBusy submits a random move unless enough are open. It returns the jobs that still are.
func (x *trial) keepBusy(open []uint64, random *rand.Rand) []uint64 {
	if x.coordinator == nil {
		return open
	}
	open = slices.DeleteFunc(open, func(id uint64) bool {
		job, found := x.coordinator.Job(id)
		return !found || job.State == fleet.JobDone
	})
	if floor := x.scenario.Floor; len(open) < len(x.scenario.Robots) {
		move := fleet.Move{Shelf: x.scenario.Shelves[random.IntN(len(x.scenario.Shelves))].Name, To: cell(random.IntN(floor.Width()), random.IntN(floor.Height()))}
		if job, _, err := x.coordinator.Submit(fleet.JobRequest{Moves: []fleet.Move{move}}); x.command(err, "submit %v", move) {
			open = append(open, job)
		}
	}
	return open
}

func TestNoBatteryRunsFlatInAStorm(t *testing.T) {
	forSeeds(t, 4, func(t *testing.T, seed uint64) {
		options := seededOptions(seed, Storm)
		options.Config.Strategies, options.Batteries = planner.AllStrategies, Batteries{Life: 20 * time.Minute, ChargeTime: 4 * time.Minute}
		x, random := newTrial(t, chargedSite(seed), options), rand.New(rand.NewPCG(seed, 6))
		x.tell("chargers %v", x.scenario.Floor.Markings().Chargers)
		x.world.calmAt = 15 * time.Minute
		for _, r := range x.world.robots {
			r.battery.used = 0.5 * random.Float64()
		}
		var open []uint64
		for x.world.now < 25*time.Minute {
			open = x.keepBusy(open, random)
			x.pass(2 * time.Second)
		}
		x.until(func() bool {
			return !slices.ContainsFunc(x.coordinator.View().Jobs, func(job fleet.JobView) bool { return job.State == fleet.JobRunning })
		})
		if len(x.noticesOf("charge_ended")) == 0 {
			t.Error("no robot ever charged")
		}
	})
}
