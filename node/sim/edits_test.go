package sim

import (
	"fmt"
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

func (k *keeper) submit() {
	k.awaitNode()
	view, areas, request := k.coordinator.View(), k.file.Floor.Markings().Areas, fleet.JobRequest{Key: fmt.Sprint("key-", k.world.now)}
	if len(view.Shelves) == 0 {
		return
	}
	if shelf := view.Shelves[k.random.IntN(len(view.Shelves))].Name; len(areas) > 0 && k.random.IntN(3) == 0 {
		request.Trips = []fleet.Trip{{Shelf: shelf, Area: areas[k.random.IntN(len(areas))].Name}}
	} else {
		request.Moves = []fleet.Move{{Shelf: shelf, To: randomCell(k.random, k.file.Floor)}}
	}
	if request.Queue = k.random.IntN(3) == 0; k.random.IntN(8) == 0 {
		request.Robot = view.Robots[k.random.IntN(len(view.Robots))].Name
	}
	id, _, err := k.coordinator.Submit(request)
	k.command(err, "submit %d %+v", id, request)
}

// meddle changes at run time what the file does not hear of.
func (k *keeper) meddle() {
	k.awaitNode()
	view, at := k.coordinator.View(), randomCell(k.random, k.file.Floor)
	robot, shelf := view.Robots[k.random.IntN(len(view.Robots))].Name, fmt.Sprint("added-", k.world.now)
	switch k.random.IntN(12) {
	case 0:
		if k.command(k.coordinator.AddShelf(shelf, at), "add %s on %v", shelf, at) {
			k.world.AddShelf(shelf, at)
		}
	case 1:
		if len(view.Shelves) > 1 {
			if shelf = view.Shelves[k.random.IntN(len(view.Shelves))].Name; k.command(k.coordinator.DeleteShelf(shelf), "delete %s", shelf) {
				k.world.RemoveShelf(shelf)
			}
		}
	case 2:
		k.command(k.coordinator.SetHome(robot, &at), "give %s the home %v", robot, at)
	case 3:
		k.command(k.coordinator.SetHome(robot, nil), "let %s park", robot)
	case 4:
		k.command(k.coordinator.SendRobot(robot, at), "send %s to %v", robot, at)
	}
}

// checkExport fails unless the site as it stands would load, and would change nothing in place of the file.
func (k *keeper) checkExport() {
	stored := k.stored()
	site, _ := stored.Loadable()
	if err := planner.Check(site); err != nil {
		k.t.Fatalf("an export would not load: %v", err)
	}
	if !reflect.DeepEqual(site, stored.Standing()) {
		k.tell("an export leaves out a move")
	} else if edit := sites.Apply(stored, site, sites.Options{Fleet: k.options.Config}); edit.Err() != nil || len(edit.Changes) > 0 {
		k.t.Fatalf("an export would change %q; conflicts: %v", edit.Changes, edit.Err())
	}
}

// edit restarts the node on a changed file. The robots go on within their clearances meanwhile.
func (k *keeper) edit() {
	k.stopNode()
	defer k.startNode()
	before, site, options := k.stored(), draft(k.random, k.file, k.world.floor.Width()), sites.Options{Fleet: k.options.Config}
	edit := sites.Apply(before, site, options)
	if !reflect.DeepEqual(before.State, k.stored().State) {
		k.t.Fatal("the edit changed the state that it was given")
	}
	k.tell("> edit: %q; conflicts: %v", edit.Changes, edit.Err())
	if edit.Err() != nil {
		return
	}
	rebuild(k.t, k.world, before, site)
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

// fetchDeletedRobots takes them off the floor, and reopens the cells that were closed for them.
func (k *keeper) fetchDeletedRobots() {
	k.awaitNode()
	for _, r := range k.world.robots {
		if !slices.ContainsFunc(k.saved().Robots, func(kept fleet.RobotRecord) bool { return kept.Name == r.name }) {
			k.world.RemoveRobot(r.name)
		}
	}
	if closed := k.saved().Fleet.Closed; len(closed) > 0 {
		k.command(k.coordinator.Reopen(closed), "reopen %v", closed)
	}
}

// finishWork ends any storm, and checks that every job ends, with every shelf truly on its goal.
func (k *keeper) finishWork() {
	k.world.calmAt, k.killAt = min(k.world.calmAt, k.world.now), notKilled
	k.pass(settleTime)
	for _, seen := range k.coordinator.View().Robots {
		if seen.SentTo != nil {
			k.command(k.coordinator.SetService(seen.Name, fleet.InService), "call %s back", seen.Name)
		}
	}
	k.until(func() bool { return k.coordinator.Settled() && k.cancelHopelessJob() })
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

// cancelHopelessJob cancels a job that waits for a cell which no other will free. It reports whether all work is done.
func (k *keeper) cancelHopelessJob() (done bool) {
	view := k.coordinator.View()
	open := slices.DeleteFunc(slices.Clone(k.saved().Jobs), func(job fleet.JobRecord) bool { return job.State == fleet.JobDone || job.State == fleet.JobCancelled })
	for _, job := range open {
		if seen, _ := k.coordinator.Job(job.ID); seen.State == fleet.JobBlocked && (job.State == fleet.JobQueued || len(job.Trips) > 0 || job.Robot != "") {
			k.command(k.coordinator.Cancel(job.ID), "cancel %d, as %v", job.ID, seen.Blocked)
			break
		}
	}
	return len(open) == 0 && view.Totals.Pending == 0
}

// allAtRest reports whether every robot is truly on its home, or on parking.
func (k *keeper) allAtRest() bool {
	return !slices.ContainsFunc(k.saved().Robots, func(r fleet.RobotRecord) bool {
		at := k.world.robotsByName[r.Name].cell()
		return r.Parks && !k.file.Floor.IsParking(at) || !r.Parks && at != r.Home
	})
}

func (k *keeper) editOften(times int) {
	for range times {
		k.pass(between(k.random, 0, 15))
		k.submit()
		k.meddle()
		k.edit()
		k.checkExport()
		if k.random.IntN(4) == 0 {
			k.fetchDeletedRobots()
		}
	}
	k.fetchDeletedRobots()
}

func TestRestartsWithAnEditedFile(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, seed uint64) {
		k := newKeeper(t, seed)
		k.editOften(20)
		k.finishWork()
		k.until(k.allAtRest)
	})
}
