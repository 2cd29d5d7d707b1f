package sim

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/randomsite"
	"crest/planner/warehouse"
)

// pickingSite has stations, and for every other seed chargers.
func pickingSite(seed uint64) *warehouse.Scenario {
	for random := rand.New(rand.NewPCG(seed, 7)); ; {
		site := randomsite.WithStations(random.Uint64())
		if seed%2 == 1 && (!withChargers(site, 2, random) || len(site.Floor.Markings().Chargers) < 2) {
			continue
		}
		if _, err := fleet.New(site, fleet.DefaultConfig()); err == nil {
			return site
		}
	}
}

// A shift is as in TestChaosOnChangingSites, but most of its jobs visit stations, and the site's file stays as it is.
func TestChaosInAPickingShift(t *testing.T) {
	forSeeds(t, 16, pickingShift)
}

func pickingShift(t *testing.T, seed uint64) {
	m := newManager(t, pickingSite(seed), seed)
	if seed%2 == 1 {
		m.world.UseBatteries(Batteries{Life: 40 * time.Minute, ChargeTime: 4 * time.Minute})
	}
	for _, r := range m.world.robots {
		r.battery.used = 0.6 * m.random.Float64()
	}
	// One robot cannot turn shelves, or stops telling of its turntable.
	odd := m.world.robots[1]
	odd.cannotTurn = seed/2%4 == 0
	m.assemble()
	odd.cannotTurn = odd.cannotTurn || seed/2%4 == 2
	c := newClerk(m)
	c.tell("%+v", c.floor().Markings())
	for range 70 {
		c.passWatchingJobs(between(c.random, 0, 10))
		c.keeper.awaitNode()
		c.work()
		c.noteEnds()
	}
	c.isLast = true
	c.calmDown()
	c.openStations()
	c.finishShift()
	c.checkNoVisitIsLost()
	c.t.Logf("accepted: %v", map[string]int{"charge": len(c.noticesOf("charge_ended"))})
}

func (c *clerk) work() {
	if c.random.IntN(5) < 3 {
		pick(c.operator, []func(){c.call, c.call, c.call, c.call, c.call, c.repeatRelease, c.repeatRelease, c.order, c.tidy, c.closeStation, c.openStations, c.openStations})()
		return
	}
	pick(c.operator, []func(){
		c.cancel, c.cancel, c.closeCell, c.reopen, c.reopen, c.pause, c.resume, c.resume, c.resume, c.takeOut, c.putBack, c.putBack, c.putBack, c.putBack,
		c.removeAny, c.removeDead, c.removeDead, c.moveRobot, c.moveShelf, c.stray, c.recoverStrays, c.recoverStrays, c.killInQueue, c.killInQueue,
		c.addShelf, c.setHome, c.sendRobot, c.restartNode, c.restartNode,
	})()
}

func (c *clerk) killInQueue() {
	if i := slices.IndexFunc(c.world.robots, func(r *robot) bool { return !r.removed && c.floor().StationOn(r.cell()) != nil }); i >= 0 {
		c.world.robots[i].die()
		c.count("death", nil, "of %s on %s", c.world.robots[i].name, c.world.robots[i].where())
	}
}

func (c *clerk) removeDead() {
	for _, r := range c.world.robots {
		if r.isDead() {
			c.remove(r)
		}
	}
}

func (c *clerk) restartNode() {
	c.count("restart", nil, "")
	c.keeper.stopNode()
	c.keeper.startNode()
}
