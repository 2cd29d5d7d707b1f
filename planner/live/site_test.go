package live

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

var siteTiming = Timing{Move: time.Second, Turn: 2400 * time.Millisecond, Reverse: 3500 * time.Millisecond, Lift: 2500 * time.Millisecond, Headway: 2600 * time.Millisecond}

const (
	siteRound   = 500 * time.Millisecond
	siteHorizon = 8400 * time.Millisecond
	lookahead   = 3
)

// site drives a Planner as a coordinator does, with robots that keep to their expected times.
type site struct {
	*Planner
	t      testing.TB
	now    time.Duration
	duties []Duty
	closed []warehouse.Cell
	// demands are the site's own, and changes those that the planner has yet to hear of.
	demands   []Demand
	changes   map[int]Demand
	reviewDue bool

	progress []Progress
	// left is how long each robot needs for its first cleared step, or 0 if it has not begun.
	left []time.Duration
	// rests is where each shelf stands, or nowhere.
	rests []warehouse.Cell
	jobs  []*job
	// running are the jobs that are not done.
	running       []*job
	lifts, solves int
	// solving is how long stage one takes.
	solving, answerAt time.Duration
	answer            Answer
}

var nowhere = warehouse.Cell{X: -1}

type job struct {
	id       uint64
	priority int32
	// shelves are its own, and then those that were moved aside for it.
	shelves     []int
	asked, done time.Duration
}

func (j *job) took() time.Duration { return j.done - j.asked }

func at(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

func newSite(t testing.TB, scenario *warehouse.Scenario, config Config) *site {
	t.Helper()
	x := &site{t: t, changes: map[int]Demand{}, reviewDue: true}
	var robots []Robot
	for _, robot := range scenario.Robots {
		robots = append(robots, Robot{Home: robot.At, Clearance: []Step{{Cell: robot.At, Shelf: None}}})
	}
	var shelves []Shelf
	for _, shelf := range scenario.Shelves {
		shelves, x.rests, x.demands = append(shelves, Shelf{At: shelf.At}), append(x.rests, shelf.At), append(x.demands, Demand{Goal: shelf.At})
	}
	x.duties, x.progress, x.left = make([]Duty, len(robots)), make([]Progress, len(robots)), make([]time.Duration, len(robots))
	config.Timing = siteTiming
	var err error
	if x.Planner, err = New(scenario.Floor, robots, shelves, config); err != nil {
		t.Fatal(err)
	}
	x.round()
	return x
}

func usual(seed uint64) Config { return Config{Strategies: planner.AllStrategies, Seed: seed} }

// drawn reads a floor on which digits are robots and letters are shelves, numbered in the order of names.
func drawn(t testing.TB, names string, rows ...string) *warehouse.Scenario {
	t.Helper()
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(len(rows[0]), len(rows)), Shelves: make([]warehouse.Shelf, len(names))}
	for y, row := range rows {
		for x, mark := range []byte(row) {
			scenario.Floor.SetWall(at(x, y), mark == '@')
			if shelf := slices.Index([]byte(names), mark); shelf >= 0 {
				scenario.Shelves[shelf].At = at(x, y)
			} else if mark >= '0' && mark <= '9' {
				scenario.Robots = append(scenario.Robots, warehouse.Robot{At: at(x, y)})
			}
		}
	}
	return scenario
}

func named(t testing.TB, name string, seed uint64) *warehouse.Scenario {
	t.Helper()
	scenario, err := layout.Named(name, seed)
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

type moves = map[int]warehouse.Cell

func movesOf(scenario *warehouse.Scenario) moves {
	all := moves{}
	for i, shelf := range scenario.Shelves {
		if shelf.To != nil {
			all[i] = *shelf.To
		}
	}
	return all
}

func (x *site) submit(priority int32, goals moves) *job {
	j := &job{id: uint64(len(x.jobs) + 1), priority: priority, shelves: slices.Sorted(maps.Keys(goals)), asked: x.now}
	x.jobs, x.running = append(x.jobs, j), append(x.running, j)
	for shelf, goal := range goals {
		x.demand(shelf, Demand{Goal: goal, Priority: priority, Job: j.id})
	}
	return j
}

func (x *site) demand(shelf int, demand Demand) { x.demands[shelf], x.changes[shelf] = demand, demand }

func (x *site) setDuty(robot int, duty Duty) { x.duties[robot], x.reviewDue = duty, true }

func (x *site) closeOnly(cells ...warehouse.Cell) { x.closed, x.reviewDue = cells, true }

// randomMove draws a shelf that is in no job, and a cell that is no home, no goal and empty.
func (x *site) randomMove(random *rand.Rand) moves {
	for {
		shelf, goal := random.IntN(len(x.demands)), x.randomCell(random)
		if x.demands[shelf].Job == 0 && x.rests[shelf] == x.demands[shelf].Goal {
			return moves{shelf: goal}
		}
	}
}

func (x *site) randomCell(random *rand.Rand) warehouse.Cell {
	for g := x.schedule.Grid; ; {
		cell := random.Int32N(int32(g.Size()))
		if !g.Wall[cell] && !slices.Contains(x.holds, hold{cell, None}) && !slices.Contains(x.rests, g.At(cell)) &&
			!slices.ContainsFunc(x.demands, func(d Demand) bool { return d.Goal == g.At(cell) }) {
			return g.At(cell)
		}
	}
}

// until runs rounds until a condition holds.
func (x *site) until(what string, done func() bool) {
	x.t.Helper()
	for deadline := x.now + 3*time.Hour; !done(); x.round() {
		if x.now > deadline {
			x.t.Fatalf("still waiting for %s after %v and %d lifts", what, x.now, x.lifts)
		}
	}
}

func (x *site) finish(j *job) {
	x.t.Helper()
	x.until("the end of a job", func() bool { return j.done > 0 })
}

func (x *site) finishAll() {
	x.t.Helper()
	x.until("the end of all jobs", func() bool { return len(x.running) == 0 })
}

func (x *site) wait(span time.Duration) {
	for end := x.now + span; x.now < end; {
		x.round()
	}
}

func (x *site) round() {
	x.t.Helper()
	x.hear()
	x.Repair(4000)
	x.plan()
	x.drive()
}

func (x *site) hear() {
	x.t.Helper()
	if err := x.Retime(x.progress); err != nil {
		x.t.Fatalf("after %v: %v", x.now, err)
	}
	if x.reviewDue {
		x.Review(Conditions{Duties: x.duties, Demands: x.demands, Closed: x.closed})
	} else if len(x.changes) > 0 {
		x.want(x.changes)
	}
	x.changes, x.reviewDue = map[int]Demand{}, false
}

func (x *site) plan() {
	if request := x.Request(); request != nil {
		x.solves++
		x.answer, x.answerAt = request.Run(context.Background()), x.now+x.solving
	}
	if x.now >= x.answerAt {
		x.Solved(x.answer)
		x.answer = Answer{}
	}
	for x.Assign(siteHorizon, 10_000) {
	}
	for _, aside := range x.takeAsides() {
		for _, j := range x.running {
			if slices.Contains(j.shelves, aside.For) && !slices.Contains(j.shelves, aside.Shelf) {
				j.shelves = append(j.shelves, aside.Shelf)
				if demand := x.demands[aside.Shelf]; demand.Job == 0 {
					x.demand(aside.Shelf, Demand{Goal: demand.Goal, Priority: j.priority, Job: j.id})
				}
			}
		}
	}
}

func (x *site) drive() {
	const beat = 100 * time.Millisecond
	for range siteRound / beat {
		x.now += beat
		for robot := range x.left {
			x.advance(robot, beat)
		}
	}
	x.running = slices.DeleteFunc(x.running, func(j *job) bool {
		if slices.ContainsFunc(j.shelves, func(shelf int) bool {
			return x.rests[shelf] != x.demands[shelf].Goal && x.demands[shelf].Job <= j.id
		}) {
			return false
		}
		j.done = x.now
		for _, shelf := range j.shelves {
			if x.demands[shelf].Job == j.id {
				x.demand(shelf, Demand{Goal: x.demands[shelf].Goal})
			}
		}
		return true
	})
}

func (x *site) advance(robot int, beat time.Duration) {
	if x.duties[robot] == Immobile {
		return
	}
	for x.Route(robot).Cleared < lookahead && x.Clear(robot) {
	}
	r := &x.schedule.Robots[robot]
	if r.Cleared == 0 {
		return
	}
	whole := time.Duration(x.schedule.Duration(r, 1)) * x.tick
	if x.left[robot] == 0 {
		x.left[robot] = whole
	}
	x.left[robot] -= beat
	x.progress[robot].Done = 1 - float64(x.left[robot])/float64(whole)
	if x.left[robot] > 0 {
		return
	}
	switch step := x.Step(robot, 1); step.Action {
	case Lift:
		if x.rests[step.Shelf] != step.Cell {
			x.t.Fatalf("robot %d finds no shelf %d on %v", robot, step.Shelf, step.Cell)
		}
		x.lifts, x.rests[step.Shelf] = x.lifts+1, nowhere
	case Place:
		x.rests[step.Shelf] = step.Cell
	}
	x.progress[robot] = Progress{Yaw: float64(r.Route[1].Heading) * math.Pi / 2}
	x.Confirm(robot)
}

// The shelves of the two sites below.
const (
	shelfU = iota
	shelfA
	shelfB
	shelfG
)

// deadEnd has A and B behind G in a dead end, where no dig swaps them.
func deadEnd(t testing.TB, config Config) (*site, *job) {
	x := newSite(t, drawn(t, "UABG",
		"0.U...@@@@@",
		".......GAB.",
		"1.....@@@@@",
	), config)
	return x, x.submit(0, moves{shelfA: at(9, 1), shelfB: at(8, 1)})
}

// longDig has A behind seven shelves.
func longDig(t testing.TB, config Config) (*site, *job) {
	x := newSite(t, drawn(t, "UAstuvwxy",
		"0......@@@@@@@@",
		".......yxwvutsA",
		".U.....@@@@@@@@",
		".......@@@@@@@@",
		"1......@@@@@@@@",
	), config)
	return x, x.submit(0, moves{shelfA: at(3, 4)})
}
