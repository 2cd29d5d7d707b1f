package sim

import (
	"math"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/randomsite"
	"crest/planner/warehouse"
)

// clerk is a warehouse system with its pickers. It keeps its own account of the visits, and checks each against the floor.
type clerk struct {
	*manager
	// due are the visits that a job has yet to make with a shelf.
	due map[errand][]fleet.Visit
	// held is what each station has been told to present, until its release.
	held map[string]fleet.Notice
	// releaseAt is when a station's picker will be done.
	releaseAt map[string]time.Duration
	past      []pastRelease
	// diverted are the stations whose visits have ever been given to another.
	diverted map[string]bool
	// isLast is true once a release adds nothing, so that the work comes to an end.
	isLast bool
}

type errand struct {
	job   uint64
	shelf string
}

type pastRelease struct {
	station string
	fleet.Release
}

func newClerk(m *manager) *clerk {
	c := &clerk{manager: m, due: map[errand][]fleet.Visit{}, held: map[string]fleet.Notice{}, releaseAt: map[string]time.Duration{}, diverted: map[string]bool{}}
	hear := m.notice
	m.notice = func(n fleet.Notice) {
		switch hear(n); n.Kind {
		case "shelf_arrived":
			c.held[n.Station] = n
		case "shelf_stored":
			c.checkStored(n)
		}
	}
	m.meanwhile, m.couldBeServed = c.attend, c.hasPlainVisit
	return c
}

func (c *clerk) stations() []warehouse.Station { return c.floor().Markings().Stations }

func (c *clerk) visits(most int) (via []fleet.Visit) {
	for range 1 + c.random.IntN(most) {
		st := pick(c.operator, c.stations())
		visit := fleet.Visit{Station: st.Name}
		if st.Turn != nil {
			visit.Face = pick(c.operator, []warehouse.Face{"", "", warehouse.Front, warehouse.Left, warehouse.Back, warehouse.Right})
		}
		via = append(via, visit)
	}
	return via
}

// call asks for shelves, often for one that is under way.
func (c *clerk) call() {
	shelves := c.coordinator.View().Shelves
	if lifted := slices.DeleteFunc(slices.Clone(shelves), func(s fleet.ShelfView) bool { return s.Robot == "" }); len(lifted) > 0 && c.random.IntN(3) == 0 {
		shelves = lifted
	}
	request := fleet.JobRequest{Priority: c.random.Int32N(2)}
	for _, i := range c.random.Perm(len(shelves))[:min(1+c.random.IntN(4)/3, len(shelves))] {
		trip := fleet.Trip{Shelf: shelves[i].Name, Via: c.visits(1 + c.random.IntN(3))}
		if c.random.IntN(4) == 0 {
			trip.To, trip.Area = c.someGoal()
		}
		request.Trips = append(request.Trips, trip)
	}
	if id := c.place(request); id != 0 {
		for _, trip := range request.Trips {
			c.due[errand{id, trip.Shelf}] = trip.Via
		}
	}
}

func (c *clerk) someGoal() (to *warehouse.Cell, area string) {
	if to = c.maybeCell(); to == nil {
		area = pick(c.operator, randomsite.GoalAreas)
	}
	return to, area
}

func (c *clerk) tidy() {
	if shelves := c.coordinator.View().Shelves; len(shelves) > 0 {
		c.place(fleet.JobRequest{Background: true, Queue: true, Moves: []fleet.Move{{Shelf: pick(c.operator, shelves).Name, To: pick(c.operator, c.cells)}}})
	}
}

func (c *clerk) closeStation() {
	name, instead := pick(c.operator, c.stations()).Name, pick(c.operator, []string{"", pick(c.operator, c.stations()).Name})
	if c.count("close station", c.coordinator.CloseStation(name, instead), "%s for %q", name, instead) && instead != "" {
		c.diverted[name] = true
	}
}

func (c *clerk) openStations() {
	for _, st := range c.stations() {
		c.command(c.coordinator.OpenStation(st.Name), "open %s", st.Name)
	}
}

// attend watches the presented shelves, and releases each after a while.
func (c *clerk) attend() {
	c.checkHeld()
	if c.coordinator == nil || c.world.now < c.frozenUntil || c.world.now%time.Second >= c.world.tick() {
		return
	}
	for _, st := range c.coordinator.Stations() {
		if at, begun := c.releaseAt[st.Name]; st.Shelf == "" {
			delete(c.releaseAt, st.Name)
		} else if !begun {
			c.releaseAt[st.Name] = c.world.now + between(c.random, 0, pick(c.operator, []float64{3, 3, 10, 25}))
		} else if c.world.now >= at {
			c.release(st)
		}
	}
}

// checkHeld lets a presented shelf go only if its job is cancelled, or a person has taken its robot or it away.
func (c *clerk) checkHeld() {
	for name, n := range c.held {
		s, at := c.world.shelvesByName[n.Shelf], c.floor().StationNamed(name).At
		away := math.Hypot(s.x-float64(at.X), s.y-float64(at.Y))
		switch {
		case c.ended[n.Job] == fleet.JobCancelled || c.world.robotsByName[n.Robot].removed || away > 0.9:
			delete(c.held, name)
		case s.carrier == nil || away > 2*onCell:
			c.t.Fatalf("at %v, shelf %s is presented at %s, but is on %s%s", c.world.now, s.name, name, s.where(), c.describe())
		}
	}
}

func (c *clerk) release(st fleet.StationView) {
	key, s := errand{st.Job, st.Shelf}, c.world.shelvesByName[st.Shelf]
	due := c.due[key]
	switch {
	case len(due) == 0 || due[0].Face != st.Face || due[0].Station != st.Name && !c.diverted[due[0].Station]:
		c.t.Fatalf("%+v is presented, and what is due is %v", st, due)
	case s.cell() != st.At:
		c.t.Fatalf("%+v is presented, but the shelf is on %s", st, s.where())
	case st.Face != "" && s.facing().Turned(st.Face.Quarters()) != c.floor().PickerAt(c.floor().StationNamed(st.Name)):
		c.t.Fatalf("%+v is presented, but the shelf faces %s", st, s.facing())
	}
	release := fleet.Release{Job: st.Job, Shelf: st.Shelf, Visit: st.Visit}
	if draw := c.random.IntN(8); draw == 0 && !c.isLast {
		release.Via = c.visits(2)
	} else if draw == 1 {
		release.To, release.Area = c.someGoal()
	}
	repeated, err := c.coordinator.Release(st.Name, release)
	if repeated {
		c.t.Fatalf("the release of %+v is called a repeat", st)
	}
	if err == nil {
		c.due[key], c.past = slices.Concat(release.Via, due[1:]), append(c.past, pastRelease{st.Name, release})
		delete(c.held, st.Name)
		delete(c.releaseAt, st.Name)
		if st.Face != "" {
			c.accepted["face"]++
		}
	}
	c.count("release", err, "%s %+v", st.Name, release)
}

// repeatRelease sends one of the last again, which must change nothing.
func (c *clerk) repeatRelease() {
	if len(c.past) == 0 {
		return
	}
	old := pick(c.operator, c.past[max(len(c.past)-3, 0):])
	if repeated, err := c.coordinator.Release(old.station, old.Release); !repeated || !c.count("repeat", err, "%+v", old) {
		c.t.Fatalf("the repeat of %+v gives %v, %v", old, repeated, err)
	}
}

func (c *clerk) checkStored(n fleet.Notice) {
	if s := c.world.shelvesByName[n.Shelf]; s.cell() != *n.Cell || len(c.due[errand{n.Job, n.Shelf}]) > 0 {
		c.t.Fatalf("%s, but it is on %s, and has yet to visit %v", n.Message, s.where(), c.due[errand{n.Job, n.Shelf}])
	}
}

func (c *clerk) checkNoVisitIsLost() {
	for key, due := range c.due {
		if len(due) > 0 && c.ended[key.job] != fleet.JobCancelled {
			c.t.Fatalf("job %d is %s, but shelf %s has yet to visit %v", key.job, c.ended[key.job], key.shelf, due)
		}
	}
}

// hasPlainVisit is a second opinion on a shelf with a visit to make: its station is open and empty, and it has a plain
// way to a cell before the queue.
func (c *clerk) hasPlainVisit(view *fleet.View, shelf fleet.ShelfView) bool {
	saved := c.keeper.saved().Shelves
	record := saved[slices.IndexFunc(saved, func(s fleet.ShelfRecord) bool { return s.Name == shelf.Name })]
	if record.Trip == nil || len(record.Trip.Visits) == 0 {
		return c.hasPlainWay(view, shelf)
	}
	visit, walls := record.Trip.Visits[0], map[warehouse.Cell]bool{}
	for _, r := range view.Robots {
		for _, at := range r.Route {
			walls[at] = true
		}
	}
	st := c.floor().StationNamed(visit.Station)
	for _, other := range view.Shelves {
		walls[other.At] = true
	}
	closed := slices.ContainsFunc(c.coordinator.Stations(), func(seen fleet.StationView) bool { return seen.Name == st.Name && seen.Closed })
	if closed || visit.Face != "" || slices.ContainsFunc(st.Cells(), func(at warehouse.Cell) bool { return walls[at] }) {
		return false
	}
	tail := st.Cells()[len(st.Queue)]
	return slices.ContainsFunc([]int{0, 1, 2, 3}, func(quarters int) bool {
		before := tail.Beside(warehouse.East.Turned(quarters))
		return c.floor().Allows(before, tail) && c.hasPlainWay(view, fleet.ShelfView{Name: shelf.Name, At: shelf.At, Goal: before, Robot: shelf.Robot, Job: shelf.Job})
	})
}
