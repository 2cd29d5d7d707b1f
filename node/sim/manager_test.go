package sim

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/randomsite"
	"crest/planner"
	"crest/planner/warehouse"
)

// manager is an operator who also changes the site, and sends every kind of job.
type manager struct {
	*operator
	keeper *keeper
	// requests are those of the accepted jobs that have not ended, and ended has how the others did.
	requests map[uint64]fleet.JobRequest
	ended    map[uint64]fleet.JobState
	// accepted counts the commands of each kind that were not refused.
	accepted map[string]int
	names    int
	// couldBeServed is a second opinion on a shelf that is called blocked.
	couldBeServed func(*fleet.View, fleet.ShelfView) bool
}

// siteWithASolution draws sites until a node accepts the moves of one.
func siteWithASolution(seed uint64) *warehouse.Scenario {
	for ; ; seed += 1 << 32 {
		site := randomsite.Draw(seed)
		if _, err := fleet.New(site, fleet.DefaultConfig()); err == nil {
			return site
		}
	}
}

func newManager(t *testing.T, site *warehouse.Scenario, seed uint64) *manager {
	options := seededOptions(seed, []Faults{NoFaults, Storm, Delays, Storm}[seed/16%4])
	if seed/64%2 == 0 {
		options.Config.Strategies |= planner.Direct
	}
	o := &operator{random: rand.New(rand.NewPCG(seed, 98)), jobs: map[uint64][]fleet.Move{}, strays: map[int][2]float64{}}
	o.trial = newTrial(t, site, options)
	o.world = NewFleet(widened(site, 0), options.Config, options.Faults)
	o.scenario = &warehouse.Scenario{Floor: site.Floor}
	m := &manager{
		operator: o, keeper: &keeper{o.trial, o.random, site},
		requests: map[uint64]fleet.JobRequest{}, ended: map[uint64]fleet.JobState{}, accepted: map[string]int{},
	}
	m.couldBeServed = m.hasPlainWay
	m.survey()
	m.oversee()
	return m
}

func (m *manager) assemble() {
	m.until(func() bool {
		return m.coordinator != nil && m.keeper.saved() != nil && m.keeper.saved().Fleet.Assembled
	})
}

func (m *manager) floor() *warehouse.Floor { return m.scenario.Floor }

func (m *manager) survey() {
	m.cells = nil
	for y, row := range m.floor().Rows() {
		for x, symbol := range row {
			if symbol == '.' {
				m.cells = append(m.cells, cell(x, y))
			}
		}
	}
	m.closed = nil
	if saved := m.keeper.saved(); saved != nil {
		m.closed = slices.Clone(saved.Fleet.Closed)
	}
}

func (m *manager) act() {
	if m.random.IntN(5) < 2 {
		pick(m.operator, []func(){
			m.cancel, m.closeCell, m.closeCell, m.reopen, m.pause, m.resume, m.resume, m.resume, m.takeOut, m.putBack, m.putBack, m.putBack,
			m.removeAny, m.removeAny, m.moveRobot, m.moveShelf, m.stray, m.recoverStrays, m.recoverStrays, m.killRobot,
		})()
		return
	}
	pick(m.operator, []func(){
		m.order, m.order, m.order, m.order, m.order, m.order, m.exchange, m.addShelf, m.deleteShelf, m.addRobot, m.deleteRobot, m.setHome, m.sendRobot, m.edit,
	})()
}

func (m *manager) count(kind string, err error, format string, args ...any) bool {
	ok := m.command(err, kind+" "+format, args...)
	if ok {
		m.accepted[kind]++
	}
	return ok
}

func (m *manager) order() {
	view := m.coordinator.View()
	request := fleet.JobRequest{Priority: m.random.Int32N(3), Queue: m.random.IntN(2) == 0}
	for _, i := range m.random.Perm(len(view.Shelves))[:min(1+m.random.IntN(3), len(view.Shelves))] {
		switch name := view.Shelves[i].Name; m.random.IntN(6) {
		case 0, 1:
			request.Trips = append(request.Trips, fleet.Trip{Shelf: name, Area: pick(m.operator, randomsite.GoalAreas)})
		case 2:
			request.Moves = append(request.Moves, fleet.Move{Shelf: name, To: pick(m.operator, view.Shelves).Goal})
		default:
			request.Moves = append(request.Moves, fleet.Move{Shelf: name, To: pick(m.operator, m.cells)})
		}
	}
	if open := slices.Sorted(maps.Keys(m.requests)); len(open) > 0 && m.random.IntN(5) == 0 {
		request.After = pick(m.operator, open)
	}
	if m.random.IntN(5) == 0 {
		request.Robot = pick(m.operator, m.world.robots).name
	}
	m.place(request)
}

// exchange queues two jobs that each want the other's cell.
func (m *manager) exchange() {
	if shelves := m.coordinator.View().Shelves; len(shelves) > 0 {
		a, b := pick(m.operator, shelves), pick(m.operator, shelves)
		m.place(fleet.JobRequest{Queue: true, Moves: []fleet.Move{{Shelf: a.Name, To: b.Goal}}})
		m.place(fleet.JobRequest{Queue: true, Moves: []fleet.Move{{Shelf: b.Name, To: a.Goal}}})
	}
}

func (m *manager) place(request fleet.JobRequest) (id uint64) {
	m.names++
	request.Key = fmt.Sprint("key-", m.names)
	id, _, err := m.coordinator.Submit(request)
	if err == nil {
		m.requests[id] = request
	}
	m.count("submit", err, "%d %+v", id, request)
	return id
}

// newName is now and then one that is or was in use.
func (m *manager) newName(kind string) string {
	m.names++
	return fmt.Sprint(kind, pick(m.operator, []int{m.random.IntN(4), 100 + m.names}))
}

func (m *manager) addShelf() {
	name, at := m.newName("s"), pick(m.operator, m.cells)
	if len(m.strays) == 0 && m.count("add shelf", m.coordinator.AddShelf(name, at), "%s on %v", name, at) {
		m.world.AddShelf(name, at)
	}
}

func (m *manager) deleteShelf() {
	if name := pick(m.operator, m.world.shelves).name; m.count("delete shelf", m.coordinator.DeleteShelf(name), "%s", name) {
		if m.world.shelvesByName[name].carrier != nil {
			m.t.Fatalf("shelf %s was deleted from a robot's lift", name)
		}
		m.world.RemoveShelf(name)
	}
}

func (m *manager) maybeCell() *warehouse.Cell {
	at := pick(m.operator, m.cells)
	return pick(m.operator, []*warehouse.Cell{nil, &at})
}

func (m *manager) addRobot() {
	name, at, home := m.newName("r"), pick(m.operator, m.cells), m.maybeCell()
	if len(m.strays) == 0 && m.count("add robot", m.coordinator.AddRobotAt(name, at, home), "%s on %v with home %v", name, at, home) {
		m.world.AddRobot(name, at)
		m.world.robotsByName[name].revive()
	}
}

func (m *manager) deleteRobot() {
	r := pick(m.operator, m.world.robots)
	if m.random.IntN(2) == 0 {
		m.remove(r)
	}
	m.count("delete robot", m.coordinator.DeleteRobot(r.name), "%s", r.name)
}

func (m *manager) setHome() {
	name, home := pick(m.operator, m.world.robots).name, m.maybeCell()
	m.count("set home", m.coordinator.SetHome(name, home), "of %s to %v", name, home)
}

func (m *manager) sendRobot() {
	name, to := pick(m.operator, m.world.robots).name, pick(m.operator, m.cells)
	m.count("send", m.coordinator.SendRobot(name, to), "%s to %v", name, to)
}

// edit also carries off the robots that have left the file.
func (m *manager) edit() {
	if len(m.strays) > 0 {
		return
	}
	// A robot cannot know of a new limit before the node is back.
	m.world.hasSpeedLimits = false
	file := m.keeper.file
	if m.keeper.edit(); m.keeper.file != file {
		m.accepted["edit"]++
	}
	for _, r := range m.world.robots {
		if _, known := m.coordinator.Robot(r.name); !known {
			m.world.RemoveRobot(r.name)
			r.revive()
		}
	}
	m.survey()
}
