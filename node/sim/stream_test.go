package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

func (x *trial) submit(priority int32, shelf string, to warehouse.Cell) uint64 {
	x.t.Helper()
	id, _, err := x.coordinator.Submit(fleet.JobRequest{Priority: priority, Moves: []fleet.Move{{Shelf: shelf, To: to}}})
	must(x.t, err)
	return id
}

// isDone takes a job that is no longer remembered to be so.
func (x *trial) isDone(id uint64) bool {
	job, known := x.coordinator.Job(id)
	return !known || job.State == fleet.JobDone
}

// liftsUntil runs until done, and counts the lifts of each shelf.
func (x *trial) liftsUntil(done func() bool) map[string]int {
	lifts, aloft := map[string]int{}, map[string]bool{}
	x.until(func() bool {
		for _, s := range x.world.shelves {
			if s.carrier != nil && !aloft[s.name] {
				lifts[s.name]++
			}
			aloft[s.name] = s.carrier != nil
		}
		return done()
	})
	return lifts
}

// deadEndSwap has a and b change places in a dead end, behind g.
func deadEndSwap(t *testing.T, seed uint64) *trial {
	scenario := picture("0.u...@@@@@", ".......gab.", "1.....@@@@@")
	scenario.Shelves[2].To, scenario.Shelves[3].To = &scenario.Shelves[3].At, &scenario.Shelves[2].At
	options := seededOptions(0, NoFaults)
	options.Config.Seed = seed
	return newTrial(t, scenario, options)
}

func TestAReshuffleEndsWhileUrgentJobsKeepComing(t *testing.T) {
	forSeeds(t, 6, func(t *testing.T, seed uint64) {
		x := deadEndSwap(t, seed)
		alone := x.liftsUntil(func() bool { return x.isDone(1) })

		x = deadEndSwap(t, seed)
		urgent, random, limit := uint64(0), rand.New(rand.NewPCG(seed, 1)), 2*(alone["a"]+alone["b"]+alone["g"])
		lifts := x.liftsUntil(func() bool {
			if urgent == 0 || x.isDone(urgent) {
				to := cell(2+int(urgent+1)%2, int(urgent+1)%2*2)
				if seed%2 == 1 {
					to = cell(1+random.IntN(4), 2*random.IntN(2))
				}
				urgent = x.submit(1, "u", to)
			}
			return x.isDone(1) || urgent > 150
		})
		if spent := lifts["a"] + lifts["b"] + lifts["g"]; !x.isDone(1) || spent > limit || urgent < 5 {
			t.Errorf("after %d urgent jobs and %d lifts, of at most %d, the reshuffle is done: %v", urgent-1, spent, limit, x.isDone(1))
		}
	})
}

func longDig(t *testing.T) *trial {
	return calmTrial(t, "0......@@@@@@@@", ".......ihgfecbd", ".u.....@@@@@@@@", ".......@@@@@@@@", "1..D...@@@@@@@@")
}

func TestAnUrgentJobIsTakenAndDoneDuringALongDig(t *testing.T) {
	x := longDig(t)
	x.pass(5 * time.Second)
	urgent := x.submit(100, "u", cell(1, 3))
	lifts := x.liftsUntil(func() bool { return x.world.shelvesByName["u"].carrier != nil })
	if others := len(lifts) - 1; others > len(x.world.robots) {
		t.Errorf("%d other shelves were lifted before the urgent one", others)
	}
	x.until(func() bool { return x.world.shelvesByName["u"].restsOn(cell(1, 3)) })
	if x.pass(time.Second); !x.isDone(urgent) || x.isDone(1) {
		t.Errorf("the urgent job is done: %v, and the dig: %v", x.isDone(urgent), x.isDone(1))
	}
	x.until(func() bool { return x.isDone(1) })
}

// Another job runs throughout, and the node is killed now and then.
func TestAJobIsDoneOnlyWhenWhatWasMovedAsideForItIsBack(t *testing.T) {
	forSeeds(t, 16, func(t *testing.T, seed uint64) {
		x := newTrial(t, picture("0...@@@", ".D..abd", "....@@@", "1.u...2"), seededOptions(seed, NoFaults))
		other, killAt := uint64(0), time.Duration(10+3*seed)*time.Second
		x.until(func() bool {
			if x.coordinator == nil {
				return false
			}
			if other == 0 || x.isDone(other) {
				other = x.submit(0, "u", cell(3+int(other%2), 3))
				x.command(nil, "submit")
			}
			if x.world.now > killAt && !x.isDone(1) {
				killAt += 90 * time.Second
				x.kill()
				return false
			}
			return x.isDone(1)
		})
		for _, shelf := range []int{0, 1, 2} {
			if !x.isDelivered(shelf) {
				t.Errorf("the job is done, but shelf %s is on %s", x.world.shelves[shelf].name, x.world.shelves[shelf].where())
			}
		}
	})
}

// restingFloor has shelves that no job moves as yet.
func restingFloor(t *testing.T, side, robots, shelves int, seed uint64) *trial {
	scenario, err := layout.Fill(warehouse.NewFloor(side, side), robots, shelves, seed)
	must(t, err)
	for i := range scenario.Shelves {
		scenario.Shelves[i].To = nil
	}
	options := seededOptions(0, NoFaults)
	options.Config.Seed = seed
	return newTrial(t, scenario, options)
}

// submitAny sends a shelf that is in no job to a free cell.
func (x *trial) submitAny(random *rand.Rand, priority int32) (id uint64, shelf *shelf) {
	for floor := x.scenario.Floor; ; {
		shelf = x.world.shelves[random.IntN(len(x.world.shelves))]
		move := fleet.Move{Shelf: shelf.name, To: cell(random.IntN(floor.Width()), random.IntN(floor.Height()))}
		if id, _, err := x.coordinator.Submit(fleet.JobRequest{Priority: priority, Moves: []fleet.Move{move}}); err == nil {
			return id, shelf
		}
	}
}

func TestJobsOfEqualPriorityAreDoneOldestFirstWithinTheSlack(t *testing.T) {
	forSeeds(t, 2, func(t *testing.T, seed uint64) {
		const robots, open, total = 4, 60, 240
		x, random := restingFloor(t, 24, robots, 90, seed), rand.New(rand.NewPCG(seed, 2))
		submitted := 0
		x.until(func() bool {
			done := len(x.noticesOf("job_done"))
			for ; submitted < min(done+open, total); submitted++ {
				x.submitAny(random, 0)
			}
			return done == total
		})
		// The slack is in the order of starts. A job may also be passed while it is being carried out.
		const slack = 16 + 4*robots
		done := x.noticesOf("job_done")
		for i, job := range done {
			later := slices.DeleteFunc(slices.Clone(done[:i]), func(n fleet.Notice) bool { return n.Job < job.Job })
			if len(later) > slack {
				t.Fatalf("job %d was overtaken %d times", job.Job, len(later))
			}
		}
	})
}

func TestARobotThatFlickersOutOfItsLaneCostsNoShelfPlan(t *testing.T) {
	scenario, err := layout.Fill(warehouse.NewFloor(12, 12), 4, 30, 1)
	must(t, err)
	options := seededOptions(0, NoFaults)
	options.Config.Strategies &^= planner.Direct
	x, next := newTrial(t, scenario, options), 10*time.Second
	x.until(func() bool {
		if r := x.world.robots[0]; x.world.now >= next {
			next += 7 * time.Second
			wild := r.pose
			wild.X, wild.Y = wild.X+0.35, wild.Y+0.35
			for range 4 {
				x.coordinator.Odometry(r.name, fleet.Odometry{Frame: "map", Stamp: x.world.now, Pose: wild})
				x.command(nil, "flicker")
			}
		}
		return x.jobsEnded()
	})
	if flickers := len(x.noticesOf("robot_strayed")); flickers < 10 || x.meter.solves != 1 {
		t.Errorf("%d flickers, and %d shelf plans", flickers, x.meter.solves)
	}
}

// forecasts notes each job's expected finish a few seconds after it was accepted, and counts those that were within 30%.
type forecasts struct {
	since, expected map[uint64]time.Duration
	right, judged   int
}

func (x *trial) judgeForecasts() *forecasts {
	f := &forecasts{since: map[uint64]time.Duration{}, expected: map[uint64]time.Duration{}}
	x.coordinator.Forecasts = true
	x.notice = func(n fleet.Notice) {
		if expected, noted := f.expected[n.Job]; n.Kind == "job_accepted" {
			f.since[n.Job] = x.world.now + 5*time.Second
		} else if took := x.world.now - f.since[n.Job]; n.Kind == "job_done" && noted {
			x.tell("job %d: expected %v, took %v", n.Job, expected, took)
			if f.judged++; math.Abs(float64(expected-took)) <= 0.3*float64(took) {
				f.right++
			}
		}
	}
	return f
}

func (f *forecasts) note(x *trial) {
	for id, since := range f.since {
		if _, noted := f.expected[id]; !noted && x.world.now >= since {
			if job, _ := x.coordinator.Job(id); job.State == fleet.JobRunning {
				f.expected[id] = seconds(job.RemainingSeconds)
			}
		}
	}
}

func TestFourJobsInFiveEndCloseToTheirForecast(t *testing.T) {
	t.Run("a stream", func(t *testing.T) {
		x, random := restingFloor(t, 24, 6, 150, *firstSeed), rand.New(rand.NewPCG(*firstSeed, 4))
		f := x.judgeForecasts()
		x.until(func() bool {
			if f.note(x); x.world.now%(10*time.Second) == 0 {
				x.submitAny(random, random.Int32N(8)/7)
			}
			return f.judged >= 100
		})
		if t.Logf("%d of %d", f.right, f.judged); f.right < 80 {
			t.Fail()
		}
	})
	t.Run("crowded floors", func(t *testing.T) {
		right := 0
		for seed := range uint64(10) {
			scenario, err := layout.Fill(warehouse.NewFloor(10, 10), 4, 50, *firstSeed+seed)
			must(t, err)
			x := newTrial(t, scenario, seededOptions(0, NoFaults))
			f := x.judgeForecasts()
			x.until(func() bool { f.note(x); return f.judged == 1 })
			right += f.right
		}
		if t.Logf("%d of 10", right); right < 8 {
			t.Fail()
		}
	})
}
