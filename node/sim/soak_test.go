package sim

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/loop"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

var soak = flag.Duration("soak", 0, "simulated length of a soak of 32 robots, which reports on each eighth")

// shift is a stream of jobs that a soak keeps going.
type shift struct {
	scenario    *warehouse.Scenario
	length      time.Duration
	jobs, moves int
	keptJobs    int
}

// shortShift is long enough for the caches and the list of kept jobs to fill in its first quarter.
func shortShift(t *testing.T) shift {
	scenario, err := layout.Fill(warehouse.NewFloor(9, 9), 4, 12, *firstSeed)
	must(t, err)
	return shift{scenario, 80 * time.Minute, 4, 2, 10}
}

func TestSoak(t *testing.T) {
	s := shortShift(t)
	if *soak > 0 {
		scenario, err := layout.Named("r2r-m", *firstSeed)
		must(t, err)
		s = shift{scenario, *soak, 8, 8, fleet.DefaultConfig().KeptJobs}
	}
	must(t, s.run(t))
}

func TestTheSoakFindsALeak(t *testing.T) {
	s := shortShift(t)
	if s.keptJobs = math.MaxInt; !errors.Is(s.run(t), errNotFlat) {
		t.Error("a coordinator that forgets no job passed")
	}
}

var errNotFlat = errors.New("the heap or the store grows, or deliveries fall off")

func (s shift) run(t *testing.T) error {
	for i := range s.scenario.Shelves {
		s.scenario.Shelves[i].To = nil
	}
	options := seededOptions(0, Delays)
	options.Config.KeptJobs = s.keptJobs
	x, random := newTrial(t, s.scenario, options), rand.New(rand.NewPCG(*firstSeed, 5))
	x.notice, x.coordinator.Forecasts = nil, true
	// The short shift would spend its time waiting for the disk.
	size, growth := func() int64 { return recordsSize(t, x.journal) }, 1.25
	if *soak > 0 {
		path := x.useStore()
		// The file grows by doubling, and may do so once more before it settles.
		size, growth = func() int64 { return fileSize(t, path) }, 2
	}
	var firstHeap, firstSize int64
	delivered, firstDone := 0, 0
	t.Log("until   delivered  heap KiB  store KiB  rounds  p99 ms  max ms")
	for part := time.Duration(1); part <= 8; part++ {
		for x.world.now < s.length*part/8 {
			x.topUp(random, s.jobs, s.moves)
			x.pass(5 * time.Second)
		}
		rounds := len(x.meter.rounds)
		p99, longest := x.meter.p99()
		x.meter.rounds = nil
		done := x.coordinator.View().Totals.Delivered - delivered
		delivered += done
		heap, stored := liveHeap(), size()
		t.Logf("%-8v %8d  %8d  %9d  %6d  %6.2f  %6.2f", x.world.now, done, heap>>10, stored>>10, rounds, milliseconds(p99), milliseconds(longest))
		if part <= 2 {
			firstHeap, firstSize, firstDone = heap, stored, done
		} else if heap > firstHeap*5/4 || float64(stored) > float64(firstSize)*growth || done <= firstDone/2 {
			return fmt.Errorf("%w%s", errNotFlat, x.describe())
		}
	}
	// A long delay may still be blocking a job.
	isBlocked := func(job fleet.JobView) bool { return job.State == fleet.JobBlocked }
	x.until(func() bool {
		return x.coordinator.Settled() && !slices.ContainsFunc(x.coordinator.View().Jobs, isBlocked)
	})
	for i, seen := range x.coordinator.View().Shelves {
		if s := x.world.shelves[i]; !s.restsOn(seen.Goal) {
			return fmt.Errorf("shelf %s is on %s, not %v", s.name, s.where(), seen.Goal)
		}
	}
	return nil
}

func recordsSize(t *testing.T, store loop.Store) int64 {
	state, err := store.Load()
	must(t, err)
	text, err := json.Marshal(state)
	must(t, err)
	return int64(len(text))
}

// topUp submits jobs that send resting shelves to free cells.
func (x *trial) topUp(random *rand.Rand, jobs, moves int) {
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
	for _, r := range view.Robots {
		taken[r.Home] = true
	}
	for order := random.Perm(len(view.Shelves)); running < jobs && len(order) > 0; running++ {
		var request fleet.JobRequest
		for ; len(request.Moves) < moves && len(order) > 0; order = order[1:] {
			s, to := view.Shelves[order[0]], cell(1+random.IntN(floor.Width()-2), 1+random.IntN(floor.Height()-2))
			if s.State == fleet.ShelfResting && !taken[to] {
				taken[to], request.Moves = true, append(request.Moves, fleet.Move{Shelf: s.Name, To: to})
			}
		}
		if len(request.Moves) > 0 {
			_, _, err := x.coordinator.Submit(request)
			must(x.t, err)
		}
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
