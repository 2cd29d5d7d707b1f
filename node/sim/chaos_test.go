package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/ledger"
	"crest/node/internal/planning"
	"crest/planner/warehouse"
)

// settleTime outlasts the silences and the late messages of a storm that has ended.
const settleTime = 30 * time.Second

// A shift has three parts. Anything happens; then the fleet must deliver all that it can; then a person
// clears up, and it must deliver the rest.
func TestChaos(t *testing.T) {
	forSeeds(t, 32, func(t *testing.T, seed uint64) { newOperator(t, smallScenario(seed), seed).shift() })
}

func TestChaosOnWalledFloors(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, seed uint64) {
		newOperator(t, walledScenario(t, 30+int(seed%11), 12+int(seed%20), 30+int(seed%50), seed), 16*seed+seed/4%16).shift()
	})
}

func TestChaosOnALargeFleet(t *testing.T) {
	if !*medium {
		t.Skip("takes minutes; run it with -medium")
	}
	forSeeds(t, 4, func(t *testing.T, seed uint64) {
		newOperator(t, walledScenario(t, 90, 301, 450, seed), 16*seed).shift()
	})
}

func (o *operator) shift() {
	for range 40 {
		o.passWatchingJobs(between(o.random, 0, 10))
		o.until(func() bool { return o.coordinator != nil })
		o.act()
	}
	o.world.calmAt, o.killAt = min(o.world.calmAt, o.world.now), notKilled
	o.passWatchingJobs(settleTime)
	o.resume()
	o.settle()
	o.checkOutcome(false)

	o.clearUp()
	o.settle()
	o.checkOutcome(true)
}

func (o *operator) passWatchingJobs(d time.Duration) {
	for ; d > 0; d -= time.Second {
		o.pass(min(d, time.Second))
		must(o.t, o.checkWaits())
	}
}

// unexplainedWait outlasts a few shelf plans in a storm, and the time in which a robot is found to be silent.
const unexplainedWait = 30 * time.Second

// checkWaits fails if a job is called running while nothing works on it, and nothing says why.
func (o *operator) checkWaits() error {
	explained := o.coordinator == nil || o.world.now < o.frozenUntil
	if !explained {
		view := o.coordinator.View()
		working := []fleet.RobotState{fleet.RobotDriving, fleet.RobotCarrying, fleet.RobotLifting, fleet.RobotPlacing, fleet.RobotMissing, fleet.RobotPresenting}
		explained = view.Paused || slices.ContainsFunc(view.Robots, func(r fleet.RobotView) bool { return slices.Contains(working, r.State) }) ||
			!slices.ContainsFunc(view.Jobs, func(job fleet.JobView) bool { return job.State == fleet.JobRunning })
	}
	if explained {
		o.explainedAt = o.world.now
	} else if o.world.now-o.explainedAt > unexplainedWait {
		return fmt.Errorf("at %v, a job has waited for %v with no reason given%s", o.world.now, unexplainedWait, o.describe())
	}
	return nil
}

func TestChaosFindsAJobThatWaitsForNoReason(t *testing.T) {
	o := newOperator(t, smallScenario(0), 0)
	idle := func(*planning.Answer) *planning.Answer {
		return &planning.Answer{Proposal: ledger.Proposal{Edition: 1}}
	}
	o.coordinator.UsePlanner(func() planning.Planner { return forger{Planner: o.realPlanner(), after: idle} })
	if o.pass(unexplainedWait + time.Second); o.checkWaits() == nil {
		t.Error("a planner that proposes nothing went unnoticed")
	}
}

func newOperator(t *testing.T, scenario *warehouse.Scenario, seed uint64) *operator {
	o := &operator{random: rand.New(rand.NewPCG(seed, 99)), jobs: map[uint64][]fleet.Move{}, strays: map[int][2]float64{}}
	homes := map[warehouse.Cell]bool{}
	for _, r := range scenario.Robots {
		homes[r.At] = true
	}
	for c := range reachable(scenario.Floor, scenario.Shelves[0].At, homes) {
		o.cells = append(o.cells, c)
	}
	slices.SortFunc(o.cells, func(a, b warehouse.Cell) int { return (a.Y-b.Y)*scenario.Floor.Width() + a.X - b.X })
	last := len(scenario.Robots) - 1
	o.spare, scenario.Robots = scenario.Robots[last], scenario.Robots[:last]
	for _, s := range scenario.Shelves {
		o.jobs[1] = append(o.jobs[1], fleet.Move{Shelf: s.Name, To: s.Goal()})
	}
	o.trial = newTrial(t, scenario, seededOptions(seed, []Faults{NoFaults, Storm, Delays, Storm}[seed/16%4]))
	keep := o.notice
	o.notice = func(n fleet.Notice) {
		if keep(n); n.Kind == "job_done" {
			o.checkDone(n.Job)
		}
	}
	return o
}

// checkDone allows for a shelf that is just being lifted for a later job.
func (o *operator) checkDone(id uint64) {
	for _, move := range o.jobs[id] {
		if s := o.world.shelvesByName[move.Shelf]; math.Hypot(s.x-float64(move.To.X), s.y-float64(move.To.Y)) > 2*onCell {
			o.t.Fatalf("job %d is done, but shelf %s is on %s and not on %v", id, s.name, s.where(), move.To)
		}
	}
	delete(o.jobs, id)
}

// settle runs until the coordinator has had nothing to do, and no robot has stirred, for a while.
func (o *operator) settle() {
	o.t.Helper()
	busyAt := o.world.now
	o.explainedAt = busyAt
	o.until(func() bool {
		if o.world.now >= o.watch.nextLook-o.world.tick() {
			must(o.t, o.checkWaits())
		}
		stirs := func(r *robot) bool {
			stalled := o.world.now < r.faults.stalledUntil && o.world.now < o.watch.activeAt+2*time.Minute
			return !r.removed && (r.velocity().Linear != 0 || r.velocity().Angular != 0 || stalled || r.battery.charging)
		}
		if !o.coordinator.Settled() || slices.ContainsFunc(o.world.robots, stirs) {
			busyAt = o.world.now
		}
		return o.world.now-busyAt > settleTime/2
	})
}

func (o *operator) clearUp() {
	o.recoverStrays()
	o.reopen()
	for _, r := range o.world.robots {
		if r.isDead() {
			o.remove(r)
		}
	}
	for _, r := range o.world.robots {
		o.until(func() bool { return o.putInService(r) })
	}
	for _, alarm := range o.coordinator.View().Alarms {
		if alarm.Kind == "shelf_stuck" {
			o.command(o.coordinator.CorrectShelf(alarm.Shelf, *alarm.Cell), "confirm %s", alarm.Shelf)
		}
	}
}

func (o *operator) checkOutcome(complete bool) {
	o.t.Helper()
	view := o.coordinator.View()
	fail := func(format string, args ...any) {
		o.t.Helper()
		o.t.Fatalf("at %v, cleared up %v, closed %v: "+format+"%s", slices.Concat([]any{o.world.now, complete, view.Closed}, args, []any{o.describe()})...)
	}
	for i, seen := range view.Shelves {
		s := o.world.shelves[i]
		_, astray := o.strays[carrierOf(s)]
		switch {
		case s.carrier != nil && !s.carrier.isDead() && !astray:
			fail("shelf %s stays lifted", s.name)
		case o.withDeadRobot(s):
		case !s.restsOn(seen.At) && !astray:
			fail("shelf %s is on %s, but is thought to be on %v", s.name, s.where(), seen.At)
		case s.restsOn(seen.Goal):
		case complete || seen.State != fleet.ShelfBlocked || seen.Reason == "":
			fail("shelf %s is neither delivered nor rightly blocked", s.name)
		case o.plainlyDeliverable(view, seen):
			fail("shelf %s could be delivered", s.name)
		}
	}
	for _, job := range view.Jobs {
		if moves, open := o.jobs[job.ID]; open && job.State == fleet.JobBlocked {
			for _, move := range moves {
				if goal := view.Shelves[o.world.shelvesByName[move.Shelf].index].Goal; goal != move.To {
					fail("job %d sends shelf %s to %v, but its goal is %v", job.ID, move.Shelf, move.To, goal)
				}
			}
		} else if open || job.State == fleet.JobRunning {
			fail("job %d is %s", job.ID, job.State)
		}
	}
	for id := range o.jobs {
		if _, known := o.coordinator.Job(id); !known || complete {
			fail("job %d is lost", id)
		}
	}
}

func carrierOf(s *shelf) int {
	if s.carrier == nil {
		return -1
	}
	return s.carrier.index
}

// withDeadRobot reports whether a dead robot had the shelf last, so that the coordinator cannot know where it is.
func (o *operator) withDeadRobot(s *shelf) bool {
	return slices.ContainsFunc(o.world.robots, func(r *robot) bool { return r.isDead() && (r.load == s || r.wanted == s.name) })
}

// plainlyDeliverable is a second opinion: a working robot can fetch the shelf, carry it past all others, and go home.
func (o *operator) plainlyDeliverable(view *fleet.View, shelf fleet.ShelfView) bool {
	if shelf.Robot != "" || slices.ContainsFunc(view.Alarms, func(n fleet.Notice) bool { return n.Shelf == shelf.Name && n.Kind != "job_blocked" }) {
		return false
	}
	walls := map[warehouse.Cell]bool{}
	for _, c := range view.Closed {
		walls[c] = true
	}
	for _, r := range view.Robots {
		walls[r.Home] = true
		for _, c := range r.Route {
			walls[c] = true
		}
	}
	fetched := slices.ContainsFunc(view.Robots, func(r fleet.RobotView) bool {
		home := r.State == fleet.RobotIdle && r.Route[0] == r.Home && !slices.Contains(view.Closed, r.Home)
		return home && !walls[shelf.At] && reachable(o.scenario.Floor, r.Home, walls)[shelf.At]
	})
	for _, other := range view.Shelves {
		walls[other.At] = true
	}
	return fetched && reachable(o.scenario.Floor, shelf.At, walls)[shelf.Goal]
}

func reachable(floor *warehouse.Floor, from warehouse.Cell, walls map[warehouse.Cell]bool) map[warehouse.Cell]bool {
	seen := map[warehouse.Cell]bool{from: true}
	for queue := []warehouse.Cell{from}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		for _, next := range []warehouse.Cell{cell(at.X+1, at.Y), cell(at.X-1, at.Y), cell(at.X, at.Y+1), cell(at.X, at.Y-1)} {
			if floor.IsOpen(next) && floor.Allows(at, next) && !walls[next] && !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return seen
}
