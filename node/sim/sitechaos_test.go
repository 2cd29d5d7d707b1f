package sim

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

// A shift is as in TestChaos, but the site has lanes, areas and rules, and keeps changing.
func TestChaosOnChangingSites(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, seed uint64) {
		m := newManager(t, siteWithASolution(seed), seed)
		m.assemble()
		for range 50 {
			m.passWatchingJobs(between(m.random, 0, 10))
			m.keeper.awaitNode()
			m.act()
		}
		m.calmDown()
		m.settle()
		m.checkSite(false)
		m.finishShift()
	})
}

func (m *manager) calmDown() {
	m.world.calmAt, m.killAt = min(m.world.calmAt, m.world.now), notKilled
	m.passWatchingJobs(settleTime)
	m.keeper.awaitNode()
	m.resume()
}

func (m *manager) finishShift() {
	m.clearUp()
	for m.settle(); m.cancelBlockedJob(); {
		m.settle()
	}
	m.t.Logf("accepted: %v", m.accepted)
}

// oversee checks every trajectory against the floor's rules, and every job as it starts and ends.
func (m *manager) oversee() {
	send, hear := m.send, m.notice
	m.send = func(robot string, sent drive.Trajectory) {
		m.checkTrajectory(robot, sent)
		send(robot, sent)
	}
	m.notice = func(n fleet.Notice) {
		switch hear(n); n.Kind {
		case "job_started":
			m.checkTurn(n.Job)
		case "job_done":
			m.checkDelivered(n.Job)
			m.accepted["done"]++
		}
		m.noteEnds()
	}
}

// noteEnds goes by the store, as a kill may have swallowed a notice.
func (m *manager) noteEnds() {
	if saved := m.keeper.saved(); saved != nil {
		for _, job := range saved.Jobs {
			if job.State == fleet.JobDone || job.State == fleet.JobCancelled {
				m.ended[job.ID] = job.State
			}
		}
	}
}

func (m *manager) checkTrajectory(robot string, sent drive.Trajectory) {
	floor, cells := m.floor(), make([]warehouse.Cell, len(sent.Waypoints))
	for i, waypoint := range sent.Waypoints {
		x, y := floor.Locate(waypoint.X, waypoint.Y)
		if cells[i] = (&body{x: x, y: y}).cell(); i > 0 && !floor.Allows(cells[i-1], cells[i]) {
			m.t.Fatalf("robot %s is sent against a lane, from %v to %v", robot, cells[i-1], cells[i])
		}
	}
	// An edit may have marked cells that were cleared before it.
	last := sent.Cleared - sent.First
	if last == 0 || m.accepted["edit"] > 0 {
		return
	}
	switch action := sent.Waypoints[last].Action; {
	case action == drive.Move && !floor.MayStop(cells[last]) && m.world.upper.first(m.slotOf(cells[last])) == nil:
		m.t.Fatalf("the clearance of robot %s ends on %v, where none may stop and there is nothing to lift", robot, cells[last])
	case action == drive.Place && !floor.MayPlace(cells[last]):
		m.accepted["misplaced"] = 1
		m.tell("robot %s puts its shelf down on %v, where none may rest", robot, cells[last])
	}
}

func (m *manager) slotOf(c warehouse.Cell) int { return (c.Y+1)*m.world.upper.stride + c.X + 1 }

func shelvesOf(request fleet.JobRequest) (names []string) {
	for _, move := range request.Moves {
		names = append(names, move.Shelf)
	}
	for _, trip := range request.Trips {
		names = append(names, trip.Shelf)
	}
	return names
}

// sharesShelves reports whether a job may join the trips of others.
func sharesShelves(request fleet.JobRequest) bool {
	return slices.ContainsFunc(request.Trips, func(trip fleet.Trip) bool { return len(trip.Via) > 0 })
}

func (m *manager) checkTurn(id uint64) {
	m.noteEnds()
	request := m.requests[id]
	if request.After != 0 && m.ended[request.After] != fleet.JobDone {
		m.t.Fatalf("job %d has started, though job %d is not done", id, request.After)
	}
	for other, earlier := range m.requests {
		shares := slices.ContainsFunc(shelvesOf(earlier), func(name string) bool { return slices.Contains(shelvesOf(request), name) })
		if other < id && m.ended[other] == "" && shares && !sharesShelves(request) && !sharesShelves(earlier) && !earlier.Background {
			m.t.Fatalf("job %d has started ahead of job %d, which has one of its shelves", id, other)
		}
	}
}

// checkDelivered allows for a shelf that is just being lifted for a later job.
func (m *manager) checkDelivered(id uint64) {
	request := m.requests[id]
	if sharesShelves(request) || request.Background {
		return
	}
	m.jobs[id] = request.Moves
	m.checkDone(id)
	for _, trip := range request.Trips {
		if s := m.world.shelvesByName[trip.Shelf]; !m.floor().AreaNamed(trip.Area).Contains(s.cell()) {
			m.t.Fatalf("job %d is done, but shelf %s is on %s and not in area %s", id, s.name, s.where(), trip.Area)
		}
	}
}

// cancelBlockedJob checks that all which is left is rightly so, and reports whether it then cancelled a job.
func (m *manager) cancelBlockedJob() bool {
	m.checkSite(true)
	for _, job := range m.coordinator.View().Jobs {
		if job.State == fleet.JobBlocked {
			return m.count("give up", m.coordinator.Cancel(job.ID), "job %d, as %v", job.ID, job.Blocked)
		}
	}
	m.noteEnds()
	for id := range m.requests {
		if m.ended[id] == "" {
			m.t.Fatalf("job %d is lost, or waits for no job that is blocked%s", id, m.describe())
		}
	}
	return false
}

func (m *manager) checkSite(clearedUp bool) {
	m.t.Helper()
	view := m.coordinator.View()
	fail := func(format string, args ...any) {
		m.t.Helper()
		m.t.Fatalf("at %v, cleared up %v, closed %v: %s%s", m.world.now, clearedUp, view.Closed, fmt.Sprintf(format, args...), m.describe())
	}
	if len(view.Shelves) != len(m.world.shelvesByName) {
		fail("the floor has the shelves %v", slices.Sorted(maps.Keys(m.world.shelvesByName)))
	}
	for _, seen := range view.Shelves {
		s := m.world.shelvesByName[seen.Name]
		_, astray := m.strays[carrierOf(s)]
		switch {
		case s.carrier != nil && m.floor().StationOn(s.cell()) != nil && !clearedUp:
		case s.carrier != nil && !s.carrier.isDead() && !astray:
			fail("shelf %s stays lifted", s.name)
		case m.withDeadRobot(s) || astray:
		case !s.restsOn(seen.At):
			fail("shelf %s is on %s, but is thought to be on %v", s.name, s.where(), seen.At)
		case seen.State == fleet.ShelfPending:
			fail("shelf %s is neither delivered nor blocked", s.name)
		case seen.State == fleet.ShelfBlocked && m.couldBeServed(view, seen):
			fail("shelf %s could be delivered", s.name)
		}
	}
	for _, job := range view.Jobs {
		if job.State == fleet.JobRunning || job.State == fleet.JobQueued && len(job.WaitsFor) == 0 {
			fail("job %d is %s", job.ID, job.State)
		}
	}
	for _, r := range view.Robots {
		if clearedUp && len(r.Route) > 0 && r.Route[0] != r.Home && r.Load == "" && m.world.mains.Life == 0 && m.reach(r.Route[0], m.standing(view, r.Name))[r.Home] {
			fail("robot %s could go home", r.Name)
		}
	}
}

// standing marks the cells that are closed, in a station, or held for good by other robots than one.
func (m *manager) standing(view *fleet.View, except string) map[warehouse.Cell]bool {
	walls := map[warehouse.Cell]bool{}
	for _, c := range view.Closed {
		walls[c] = true
	}
	for _, st := range m.floor().Markings().Stations {
		for _, c := range st.Cells() {
			walls[c] = true
		}
	}
	for _, r := range view.Robots {
		if r.Name != except {
			for _, c := range append(r.Route, r.Home) {
				walls[c] = true
			}
		}
	}
	return walls
}

// hasPlainWay is a second opinion: a working robot can fetch the shelf, carry it past all others, and come back.
func (m *manager) hasPlainWay(view *fleet.View, shelf fleet.ShelfView) bool {
	if shelf.Robot != "" || slices.ContainsFunc(view.Alarms, func(n fleet.Notice) bool { return n.Shelf == shelf.Name && n.Kind != "job_blocked" }) {
		return false
	}
	walls, named := m.standing(view, ""), m.requests[shelf.Job].Robot
	laden := maps.Clone(walls)
	for _, r := range view.Robots {
		if r.SentTo != nil {
			laden[*r.SentTo] = true
		}
	}
	for _, c := range m.cells {
		laden[c] = laden[c] || m.floor().IsSwept(c)
	}
	for _, charger := range m.floor().Markings().Chargers {
		laden[charger.At] = true
	}
	for _, other := range view.Shelves {
		laden[other.At], laden[other.Goal] = true, laden[other.Goal] || other.Name != shelf.Name
	}
	for to := range m.reach(shelf.At, laden) {
		if to == shelf.At || !m.isWantedOn(shelf, to) {
			continue
		}
		for _, r := range view.Robots {
			atWork := r.State == fleet.RobotIdle && r.Route[0] == r.Home && !slices.Contains(view.Closed, r.Home) && (!r.Parks || m.floor().IsParking(r.Home))
			if !atWork || named != "" && named != r.Name || walls[shelf.At] {
				continue
			}
			// The lanes must also let it do so again, which keeps it from counting on a way that only leads away.
			if around := m.reach(r.Home, walls); around[shelf.At] && m.reach(to, walls)[shelf.At] && m.reach(to, m.standing(view, r.Name))[r.Home] {
				return true
			}
		}
	}
	return false
}

func (m *manager) isWantedOn(shelf fleet.ShelfView, to warehouse.Cell) bool {
	area := m.floor().AreaNamed(shelf.Area)
	if area == nil {
		return to == shelf.Goal
	}
	for id, request := range m.requests {
		if m.ended[id] == "" && slices.ContainsFunc(request.Moves, func(move fleet.Move) bool { return move.To == to }) {
			return false
		}
	}
	return area.Contains(to) && m.floor().MayPlace(to)
}

func (m *manager) reach(from warehouse.Cell, walls map[warehouse.Cell]bool) map[warehouse.Cell]bool {
	return reachable(m.floor(), from, walls)
}
