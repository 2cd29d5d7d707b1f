package sim

import (
	"math"
	"slices"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/sites"
)

// restoreAnOldBackup lets the fleet work on after a backup, and then puts that in place of its store.
func (k *keeper) restoreAnOldBackup() {
	k.pass(between(k.random, 0, 30))
	k.submit()
	live := sites.Contents{Site: k.file, State: k.coordinator.Snapshot()}
	k.checkExport()
	backup, err := live.Backup(time.Unix(0, 0))
	must(k.t, err)
	for range k.random.IntN(4) {
		k.submit()
		k.pass(between(k.random, 0, 20))
	}
	k.stopNode()
	restored, err := sites.Restore("backup", backup)
	must(k.t, err)
	k.store(restored)
	k.send = func(robot string, sent drive.Trajectory) {
		if record := k.saved().Fleet; record.Behind != "" || record.Recalling && sent.Cleared > 0 {
			k.t.Fatalf("robot %s was sent %+v while the fleet is %+v", robot, sent, record)
		}
		k.world.Receive(robot, sent)
	}
	k.startNode()
}

// correctShelves says where the shelves truly are, and reports whether the store then has them all there.
func (k *keeper) correctShelves() (agree bool) {
	agree = true
	for _, seen := range k.coordinator.View().Shelves {
		at := k.world.shelvesByName[seen.Name].cell()
		if at == seen.At && !slices.ContainsFunc(k.saved().Shelves, func(s fleet.ShelfRecord) bool { return s.Name == seen.Name && s.Stuck != "" }) {
			continue
		}
		if !k.command(k.coordinator.CorrectShelf(seen.Name, at), "find %s on %v", seen.Name, at) {
			// Shelves that have changed places need a spare cell.
			agree = false
			k.command(k.coordinator.CorrectShelf(seen.Name, randomCell(k.random, k.file.Floor)), "set %s aside", seen.Name)
		}
	}
	return agree
}

// tidyRobots sees to those that a fault has left between two cells, or with their lifts half way.
func (k *keeper) tidyRobots() {
	for _, r := range k.world.robots {
		switch at := r.cell(); {
		case r.removed || r.velocity().Linear != 0:
		case r.height > 0 && r.height < 1:
			k.world.RemoveRobot(r.name)
			k.world.AddRobot(r.name, at)
		case math.Hypot(r.x-float64(at.X), r.y-float64(at.Y)) > 0.1:
			k.world.MoveRobot(r.name, at)
		}
	}
}

// fetchRunaways deals with the robots that drove or lifted on by an old clearance, before they heard of their new epochs.
func (k *keeper) fetchRunaways() {
	k.tidyRobots()
	for _, seen := range k.coordinator.View().Robots {
		r := k.world.robotsByName[seen.Name]
		if r.removed || r.cell() == seen.Route[0] && (r.load != nil) == (seen.Load != "") {
			continue
		}
		if k.command(k.coordinator.SetService(r.name, fleet.Removed), "remove %s", r.name) {
			if load := r.load; load != nil {
				k.world.MoveShelf(load.name, load.cell())
			}
			k.world.RemoveRobot(r.name)
		}
	}
	k.correctShelves()
	for _, seen := range k.coordinator.View().Robots {
		if seen.State == fleet.RobotRemoved && k.command(k.coordinator.SetService(seen.Name, fleet.InService), "bring %s back", seen.Name) {
			i := slices.IndexFunc(k.saved().Robots, func(r fleet.RobotRecord) bool { return r.Name == seen.Name })
			k.world.AddRobot(seen.Name, k.saved().Robots[i].Clearance[0].Cell)
		}
	}
}

func TestARestoredStoreMovesNothingUntilItIsConfirmed(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, seed uint64) {
		k := newKeeper(t, seed)
		k.editOften(int(seed % 5 * 2))
		k.restoreAnOldBackup()
		if seed%2 == 0 {
			k.stopNode()
			k.startNode()
		}
		if !slices.ContainsFunc(k.coordinator.View().Alarms, func(n fleet.Notice) bool { return n.Kind == "store_restored" }) {
			t.Fatal("no alarm says that the store was restored")
		}
		for round := 1; !k.correctShelves() || !k.command(k.coordinator.ConfirmStore(), "confirm"); round++ {
			k.pass(time.Second)
			if k.awaitNode(); round > 3600 {
				t.Fatal("the store could not be confirmed")
			} else if round%60 == 0 {
				k.tidyRobots()
			}
		}
		for round := 1; !k.saved().Fleet.Assembled; round++ {
			k.pass(time.Second)
			if k.awaitNode(); round > 3600 {
				t.Fatalf("the fleet has not assembled%s", k.describe())
			} else if round%60 == 0 && !k.saved().Fleet.Assembled {
				k.fetchRunaways()
			}
		}
		k.submit()
		k.finishWork()
	})
}
