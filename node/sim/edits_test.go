package sim

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/sites"
	"crest/planner"
	"crest/planner/warehouse"
)

// keeper is a person who looks after a site's file and its store, and does to the floor what the file says.
type keeper struct {
	*trial
	random *rand.Rand
	// file is the site as it was last loaded.
	file *warehouse.Scenario
	// names counts the robots and shelves that were thought of.
	names int
}

// annex is how many columns the true floor has beyond those of the first file.
const annex = 2

func newKeeper(t *testing.T, seed uint64) *keeper {
	file := smallScenario(seed)
	options := seededOptions(seed, []Faults{NoFaults, Storm, Delays, Storm}[seed/3%4])
	k := &keeper{trial: newTrial(t, file, options), random: rand.New(rand.NewPCG(seed, 13)), file: file}
	k.world = NewFleet(widened(file, annex), options.Config, options.Faults)
	k.send = func(robot string, sent drive.Trajectory) { k.world.Receive(robot, sent) }
	// The session's checks go by the order of the first shelves, which an edit changes.
	k.scenario = &warehouse.Scenario{Floor: file.Floor, Robots: file.Robots}
	k.until(func() bool { return k.coordinator != nil && k.saved() != nil && k.saved().Fleet.Assembled })
	return k
}

// widened returns a copy that shares nothing that an edit changes, with more open columns on the right.
func widened(site *warehouse.Scenario, columns int) *warehouse.Scenario {
	floor := warehouse.NewFloor(site.Floor.Width()+columns, site.Floor.Height())
	floor.Frame = site.Floor.Frame
	for y, row := range site.Floor.Rows() {
		for x, symbol := range row {
			floor.SetWall(cell(x, y), symbol == '@')
		}
	}
	return &warehouse.Scenario{Floor: floor, Robots: slices.Clone(site.Robots), Shelves: slices.Clone(site.Shelves)}
}

func (k *keeper) saved() *fleet.State { return k.journal.(*memory).state }

func (k *keeper) stored() sites.Contents {
	state, err := k.journal.Load()
	must(k.t, err)
	return sites.Contents{Site: k.file, State: state}
}

func (k *keeper) store(contents sites.Contents) {
	k.file, k.journal.(*memory).state = contents.Site, contents.State
	k.scenario = &warehouse.Scenario{Floor: k.file.Floor}
}

// stopNode kills the coordinator, at a point in its work if it comes to one soon, and keeps it down.
func (k *keeper) stopNode() {
	k.killAt = killPoint(k.random.IntN(4))
	for range 10 {
		if k.coordinator != nil {
			k.pass(100 * time.Millisecond)
		}
	}
	k.kill()
	k.downUntil, k.nextFault = never, never
}

func (k *keeper) startNode() {
	k.downUntil, k.nextFault = k.world.now+between(k.random, 0, 3), k.world.now+between(k.random, 3, 30)
	k.awaitNode()
}

func (k *keeper) awaitNode() { k.until(func() bool { return k.coordinator != nil }) }

func (k *keeper) anyCell(floor *warehouse.Floor) warehouse.Cell {
	return cell(k.random.IntN(floor.Width()), k.random.IntN(floor.Height()))
}

func (k *keeper) submit() {
	k.awaitNode()
	shelves := k.coordinator.View().Shelves
	move := fleet.Move{Shelf: shelves[k.random.IntN(len(shelves))].Name, To: k.anyCell(k.file.Floor)}
	id, _, err := k.coordinator.Submit(fleet.JobRequest{Key: fmt.Sprint("key-", k.world.now), Moves: []fleet.Move{move}})
	k.command(err, "submit %d %v", id, move)
}

// draft returns a well-formed file with a few changes, which are made with no regard to where things are by now.
func (k *keeper) draft() *warehouse.Scenario {
	for {
		grows := k.file.Floor.Width() < k.world.floor.Width() && k.random.IntN(8) == 0
		site := widened(k.file, map[bool]int{true: 1}[grows])
		for range 1 + k.random.IntN(2) {
			k.names++
			at, r, s := k.anyCell(site.Floor), k.random.IntN(len(site.Robots)), k.random.IntN(len(site.Shelves))
			switch draw := k.random.IntN(10); {
			case draw <= 1:
				site.Floor.SetWall(at, site.Floor.IsOpen(at))
			case draw == 2:
				site.Robots = append(site.Robots, warehouse.Robot{Name: fmt.Sprint("new-robot-", k.names), At: at})
			case draw == 3 && len(site.Robots) > 1:
				site.Robots = slices.Delete(site.Robots, r, r+1)
			case draw == 4:
				site.Robots[r].At = at
			case draw == 5:
				to := k.anyCell(site.Floor)
				site.Shelves = append(site.Shelves, warehouse.Shelf{Name: fmt.Sprint("new-shelf-", k.names), At: at, To: &to})
			case draw == 6 && len(site.Shelves) > 1:
				site.Shelves = slices.Delete(site.Shelves, s, s+1)
			case draw == 7:
				site.Shelves[s].At = at
			default:
				site.Shelves[s].To = &at
			}
		}
		if planner.Check(site) == nil {
			return site
		}
	}
}

// edit restarts the node on a changed file. The robots go on within their clearances meanwhile.
func (k *keeper) edit() {
	k.stopNode()
	defer k.startNode()
	before, site, options := k.stored(), k.draft(), sites.Options{Fleet: k.options.Config}
	edit := sites.Apply(before, site, options)
	if !reflect.DeepEqual(before.State, k.stored().State) {
		k.t.Fatal("the edit changed the state that it was given")
	}
	k.tell("> edit: %q; conflicts: %v", edit.Changes, edit.Err())
	if edit.Err() != nil {
		return
	}
	if slices.ContainsFunc(before.State.Fleet.Closed, func(c warehouse.Cell) bool { return buildsOn(site, c) }) {
		// Nobody can put a thing where a robot stands.
		k.carryOffRobotsBut(before.Standing().Robots)
	}
	k.rebuild(before.Standing(), site)
	if k.random.IntN(2) == 0 {
		// It was killed before the edit was written.
		k.pass(between(k.random, 0, 3))
		edit = sites.Apply(k.stored(), site, options)
	}
	k.store(edit.Contents)
	if sites.Apply(k.stored(), site, options).Differs {
		k.t.Fatal("after a kill that follows the write, the edit would be applied twice")
	}
	for _, job := range before.State.Jobs {
		if !slices.ContainsFunc(k.saved().Jobs, func(kept fleet.JobRecord) bool { return reflect.DeepEqual(kept, job) }) {
			k.t.Fatalf("the edit lost job %d", job.ID)
		}
	}
}

// rebuild makes the floor agree with the file, but leaves the robots that have left the file where they are.
func (k *keeper) rebuild(standing, site *warehouse.Scenario) {
	w := k.world
	for y, row := range site.Floor.Rows() {
		for x, symbol := range row {
			w.floor.SetWall(cell(x, y), symbol == '@')
		}
	}
	for _, r := range site.Robots {
		w.AddRobot(r.Name, r.At)
	}
	was, stands := shelfCells(k.file), shelfCells(standing)
	for _, s := range site.Shelves {
		if w.shelvesByName[s.Name] == nil {
			added := &shelf{body: body{name: s.Name, index: len(w.shelves), half: w.sizes.ShelfSide() / 2, square: true, cos: 1}}
			w.shelves, w.shelvesByName[s.Name] = append(w.shelves, added), added
			w.MoveShelf(s.Name, s.At)
		} else if s.At != was[s.Name] && s.At != stands[s.Name] {
			w.MoveShelf(s.Name, s.At)
		}
		delete(was, s.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(was)) {
		if w.shelvesByName[name].carrier != nil {
			k.t.Fatalf("shelf %s was deleted from a robot's lift", name)
		}
		w.upper.remove(&w.shelvesByName[name].body)
		delete(w.shelvesByName, name)
	}
}

func shelfCells(site *warehouse.Scenario) map[string]warehouse.Cell {
	cells := map[string]warehouse.Cell{}
	for _, s := range site.Shelves {
		cells[s.Name] = s.At
	}
	return cells
}

func buildsOn(site *warehouse.Scenario, c warehouse.Cell) bool {
	return !site.Floor.IsOpen(c) || slices.ContainsFunc(site.Robots, func(r warehouse.Robot) bool { return r.At == c })
}

func (k *keeper) carryOffRobotsBut(kept []warehouse.Robot) {
	for _, r := range k.world.robots {
		if !slices.ContainsFunc(kept, func(other warehouse.Robot) bool { return other.Name == r.name }) {
			k.world.RemoveRobot(r.name)
		}
	}
}

// fetchDeletedRobots takes them off the floor, and reopens the cells that were closed for them.
func (k *keeper) fetchDeletedRobots() {
	k.awaitNode()
	k.carryOffRobotsBut(k.file.Robots)
	if closed := k.saved().Fleet.Closed; len(closed) > 0 {
		k.command(k.coordinator.Reopen(closed), "reopen %v", closed)
	}
}

// finishWork ends any storm, and checks that every job ends, with every shelf truly on its goal.
func (k *keeper) finishWork() {
	k.world.calmAt, k.killAt = min(k.world.calmAt, k.world.now), notKilled
	k.pass(settleTime)
	k.until(func() bool {
		unfinished := func(job fleet.JobRecord) bool { return job.State == fleet.JobRunning }
		return k.coordinator.Settled() && k.coordinator.View().Totals.Pending == 0 && !slices.ContainsFunc(k.saved().Jobs, unfinished)
	})
	view := k.coordinator.View()
	for _, seen := range view.Shelves {
		if s := k.world.shelvesByName[seen.Name]; !s.restsOn(seen.Goal) {
			k.t.Fatalf("shelf %s is on %s, and not at rest on %v", s.name, s.where(), seen.Goal)
		}
	}
	if len(view.Shelves) != len(k.world.shelvesByName) {
		k.t.Fatalf("the floor has %d shelves, and the coordinator %d", len(k.world.shelvesByName), len(view.Shelves))
	}
}

func TestRestartsWithAnEditedFile(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, seed uint64) {
		k := newKeeper(t, seed)
		for range 20 {
			k.pass(between(k.random, 0, 15))
			k.submit()
			k.edit()
			if err := planner.Check(k.stored().Standing()); err != nil {
				t.Fatalf("an export would not load: %v", err)
			}
			if k.random.IntN(4) == 0 {
				k.fetchDeletedRobots()
			}
		}
		k.fetchDeletedRobots()
		k.finishWork()
		k.until(func() bool {
			return !slices.ContainsFunc(k.file.Robots, func(r warehouse.Robot) bool { return k.world.robotsByName[r.Name].cell() != r.At })
		})
	})
}
