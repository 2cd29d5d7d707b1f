package vda5050

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

var (
	firstSeed = flag.Uint64("first-seed", 1, "the first seed of the chaos test")
	seeds     = flag.Uint64("seeds", 4, "how many seeds it runs")
	messages  = flag.Bool("messages", false, "log every message of the chaos test")
)

func drawHabits(random *rand.Rand) func(*model) {
	coin := func() bool { return random.IntN(2) == 0 }
	return func(m *model) {
		m.habits = habits{speed: 0.5 + random.Float64(), visualizes: coin(), coasts: coin(), hasty: coin(), slowLoads: coin(), picky: coin()}
		m.kind.Loads = []Loads{LoadsReported, LoadsOmittedWhenEmpty, LoadsIgnored}[random.IntN(3)]
		if m.picky {
			m.kind.LiftOn = OwnOrder
		}
	}
}

// disturb does one thing of those that a site does.
func (w *world) disturb(closed *[]warehouse.Cell) {
	u, floor := w.units[w.random.IntN(len(w.units))], w.scenario.Floor
	span := time.Duration(w.random.IntN(8000)) * time.Millisecond
	// One that cannot report its load needs a person if it forgets a pick or a drop.
	forgets := u.kind.Loads != LoadsIgnored || len(u.nodes) > 1
	switch w.random.IntN(13) {
	case 0:
		w.kill(span / 2)
	case 1:
		for _, u := range w.units {
			u.up, u.down = wire{cutUntil: w.now.Add(span)}, wire{cutUntil: w.now.Add(span)}
			u.link.Reconnected()
		}
	case 2:
		u.down.stuckUntil = w.now.Add(span)
	case 3:
		u.up.stuckUntil = w.now.Add(span)
	case 4:
		if u.kind.Loads != LoadsIgnored {
			u.down.parcels = nil
			u.restart()
		}
	case 5:
		if forgets {
			u.mode, u.baseEnd = "MANUAL", Node{}
			u.wipe()
			u.sendState()
		}
	case 6:
		u.eStop = "MANUAL"
		u.sendState()
	case 7:
		if u.shelf != "" == (u.spoilt == 0) {
			u.spoilt = 1
		}
	case 8:
		w.Pause()
	case 9:
		cell := warehouse.Cell{X: w.random.IntN(floor.Width()), Y: w.random.IntN(floor.Height())}
		if w.Close([]warehouse.Cell{cell}) == nil {
			*closed = append(*closed, cell)
		}
	case 10:
		if forgets {
			u.takeInstant(Action{Type: "cancelOrder", ID: fmt.Sprint("by-hand-", w.now.Unix())})
		}
	default:
		w.heal(closed)
	}
}

func (w *world) heal(closed *[]warehouse.Cell) {
	w.Resume()
	if len(*closed) > 0 {
		w.must(w.Reopen(*closed))
	}
	for _, u := range w.units {
		if u.mode != "AUTOMATIC" || u.eStop != "NONE" {
			u.mode, u.eStop = "AUTOMATIC", "NONE"
			u.sendState()
		}
	}
}

// TestChaosAmongVehicles has each vehicle stay within its saved clearance and lift each shelf once, whatever befalls it, its wires or the node.
func TestChaosAmongVehicles(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			t.Cleanup(func() {
				if t.Failed() {
					t.Logf("replay: go test ./node/internal/vda5050 -run Chaos -first-seed %d -seeds 1 -messages", seed)
				}
			})
			floor := warehouse.NewFloor(10, 8)
			floor.SetWall(warehouse.Cell{X: 4, Y: 3}, true)
			scenario, err := layout.Fill(floor, 4, 14, seed)
			if err != nil {
				t.Fatal(err)
			}
			w := newWorld(t, scenario, seed, drawHabits(rand.New(rand.NewPCG(seed, 1))))
			w.config.LiftAttempts, w.verbose, w.loss = 100, *messages, 0.05*float64(seed%3)
			w.boot(fleet.New(scenario, w.config))
			var closed []warehouse.Cell
			for range 60 {
				w.run(time.Duration(1+w.random.IntN(80)) * tick)
				w.disturb(&closed)
			}
			w.run(5 * time.Second)
			w.loss = 0
			w.heal(&closed)
			w.finish()
			// One that is stopped just within the arrival tolerance is rightly thought to be near the shelf that follows it.
			w.until("no other alarm is left", time.Minute, func() bool {
				return !slices.ContainsFunc(w.View().Alarms, func(alarm fleet.Notice) bool { return alarm.Kind != "contact_possible" })
			})
		})
	}
}
