package sim

import (
	"flag"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

var soak = flag.Duration("soak", 40*time.Second, "simulated length of the soak, which reports on each eighth")

// The soak keeps this many jobs of this many moves running: two moves for each robot.
const soakJobs, soakMoves = 8, 8

func TestSoak(t *testing.T) {
	scenario, err := layout.Named("r2r-m", *firstSeed)
	must(t, err)
	for i := range scenario.Shelves {
		scenario.Shelves[i].To = nil
	}
	x := newTrial(t, scenario, seededOptions(0, Delays))
	x.notice = nil
	path, random := x.useStore(), rand.New(rand.NewPCG(*firstSeed, 5))
	var firstHeap, firstSize int64
	delivered := 0
	t.Log("until   delivered  heap KiB  store KiB  rounds  p99 ms  max ms")
	for part := time.Duration(1); part <= 8; part++ {
		for x.world.now < *soak*part/8 {
			x.topUp(random)
			x.pass(5 * time.Second)
		}
		rounds := len(x.meter.rounds)
		p99, longest := x.meter.p99()
		x.meter.rounds = nil
		view := x.coordinator.View()
		done := view.Totals.Delivered - delivered
		delivered = view.Totals.Delivered
		heap, size := liveHeap(), fileSize(t, path)
		t.Logf("%-8v %8d  %8d  %9d  %6d  %6.2f  %6.2f", x.world.now, done, heap>>10, size>>10, rounds, milliseconds(p99), milliseconds(longest))
		if part <= 2 {
			firstHeap, firstSize = heap, size
		}
		// A short soak ends before the caches and the list of kept jobs have filled.
		if *soak >= 8*time.Hour && (heap > firstHeap*5/4 || size > firstSize || done == 0) {
			t.Errorf("it is not flat%s", x.describe())
		}
	}
	x.until(x.coordinator.Settled)
	for i, seen := range x.coordinator.View().Shelves {
		if s := x.world.shelves[i]; !s.restsOn(seen.Goal) {
			t.Errorf("shelf %s is on %s, not %v", s.name, s.where(), seen.Goal)
		}
	}
}

// topUp submits jobs that send resting shelves to free cells.
func (x *trial) topUp(random *rand.Rand) {
	view, floor, running := x.coordinator.View(), x.scenario.Floor, 0
	for _, job := range view.Jobs {
		if job.State == fleet.JobRunning {
			running++
		}
	}
	taken := map[warehouse.Cell]bool{}
	for _, s := range view.Shelves {
		taken[s.Goal] = true
	}
	for order := random.Perm(len(view.Shelves)); running < soakJobs; running++ {
		var request fleet.JobRequest
		for ; len(request.Moves) < soakMoves; order = order[1:] {
			s, to := view.Shelves[order[0]], cell(1+random.IntN(floor.Width()-2), 1+random.IntN(floor.Height()-2))
			if s.State == fleet.ShelfResting && !taken[to] {
				taken[to], request.Moves = true, append(request.Moves, fleet.Move{Shelf: s.Name, To: to})
			}
		}
		_, _, err := x.coordinator.Submit(request)
		must(x.t, err)
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func fileSize(t *testing.T, path string) int64 {
	info, err := os.Stat(path)
	must(t, err)
	return info.Size()
}
