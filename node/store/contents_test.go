package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"go.etcd.io/bbolt"

	"crest/node/fleet"
	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// hall has a robot on each cell of its first row, and shelves below. Each of the first few has a job.
func hall(t *testing.T, shelves int) sites.Contents {
	site := &warehouse.Scenario{Floor: warehouse.NewFloor(20, 40)}
	for x := range 20 {
		site.Robots = append(site.Robots, warehouse.Robot{Name: fmt.Sprint("r", x), At: cell(x, 0)})
	}
	for i := range shelves {
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i), At: cell(i%20, 2+i/20*2)})
	}
	c, err := fleet.New(site, fleet.DefaultConfig())
	must(t, err)
	for i := range 10 {
		_, _, err := c.Submit(fleet.JobRequest{Key: fmt.Sprint("key", i), Moves: []fleet.Move{{Shelf: fmt.Sprint("s", i), To: cell(i, 1)}}})
		must(t, err)
	}
	return sites.Contents{Site: site, State: c.Snapshot()}
}

func storeOf(t *testing.T, contents sites.Contents) *Store {
	s := newStore(t)
	s.db.NoSync = true
	must(t, s.Replace(contents))
	return s
}

func fileOf(t *testing.T, path string) []byte {
	file, err := os.ReadFile(path)
	must(t, err)
	return file
}

func same(a, b sites.Contents) bool {
	return bytes.Equal(sites.Encode(a.Site), sites.Encode(b.Site)) && reflect.DeepEqual(a.State, b.State)
}

// bbolt writes a transaction's pages in any order, and its meta page once they are all on the disk.
func TestAKillInTheMiddleOfAnEditLeavesAllOfItOrNone(t *testing.T) {
	old, edited := hall(t, 300), hall(t, 120)
	edited.Site.Floor.SetWall(cell(0, 39), true)
	s := storeOf(t, old)
	must(t, s.Save(old.State))
	before := fileOf(t, s.path)
	must(t, s.Replace(edited))
	after, random, path := fileOf(t, s.path), rand.New(rand.NewPCG(1, 1)), filepath.Join(t.TempDir(), "killed.db")
	const kills = 40
	for kill := range kills + 2 {
		file, want := append(bytes.Clone(before), make([]byte, len(after)-len(before))...), old
		for at := 2 * pageSize; at < len(after); at += 512 {
			if random.IntN(kills) < kill {
				copy(file[at:at+512], after[at:])
			}
		}
		if kill > kills {
			file, want = after, edited
		}
		must(t, os.WriteFile(path, file, 0o600))
		opened, got, err := Resume(path, edited.Site.Floor)
		must(t, err)
		if must(t, opened.Close()); !same(got, want) {
			t.Fatalf("kill %d left %d shelves", kill, len(got.State.Shelves))
		}
	}
}

func TestASaveLeavesTheSiteAlone(t *testing.T) {
	contents := hall(t, 300)
	s := storeOf(t, contents)
	before := s.db.Stats()
	must(t, s.Save(&fleet.State{Robots: contents.State.Robots[:1]}))
	after := s.db.Stats()
	if written := after.TxStats.GetPageAlloc() - before.TxStats.GetPageAlloc(); written > 5*pageSize {
		t.Errorf("a save wrote %d bytes", written)
	}
}

func TestAStoreIsReadWhileANodeWritesIt(t *testing.T) {
	contents := hall(t, 300)
	s := storeOf(t, contents)
	s.db.NoSync = false
	saved := make(chan error)
	go func() {
		var err error
		for i := 0; i < 100 && err == nil; i++ {
			first, last := contents.State.Shelves[0], contents.State.Shelves[299]
			first.Stuck, last.Stuck = fmt.Sprint(i), fmt.Sprint(i)
			err = s.Save(&fleet.State{Shelves: []fleet.ShelfRecord{first, last}})
		}
		saved <- err
	}()
	for {
		got, err := Read(s.path, nil)
		if must(t, err); got.State.Shelves[0].Stuck != got.State.Shelves[299].Stuck {
			t.Error("it read parts of two saves")
		}
		select {
		case err := <-saved:
			must(t, err)
			return
		default:
		}
	}
}

func TestAMissingSiteIsDamage(t *testing.T) {
	s := storeOf(t, hall(t, 10))
	must(t, s.db.Update(func(tx *bbolt.Tx) error { return tx.DeleteBucket(siteBucket) }))
	if _, err := Read(s.path, nil); !errors.Is(err, ErrDamaged) {
		t.Error(err)
	}
}

func TestOnlyARestoredStoreIsClosedToTheFirstRelease(t *testing.T) {
	for behind, want := range map[string]int{"": records.FirstVersion, "restored": records.RestoredVersion} {
		contents, path := hall(t, 10), filepath.Join(t.TempDir(), "state.db")
		contents.State.Fleet.Behind = behind
		must(t, Create(path, contents))
		if found, err := inspect(path); err != nil || found.header.Version != want || !same(found.Contents, contents) {
			t.Errorf("behind %q: %+v, %v", behind, found.header, err)
		}
		if err := Create(path, contents); !errors.Is(err, fs.ErrExist) {
			t.Error(err)
		}
	}
}

func TestASaveThatOlderReleasesWouldMisreadClosesTheStoreToThem(t *testing.T) {
	job := func(state fleet.JobState, request fleet.JobRequest) fleet.State {
		return fleet.State{Jobs: []fleet.JobRecord{{ID: 11, State: state, JobRequest: request}}}
	}
	for name, changes := range map[string]fleet.State{
		"plain":             {Shelves: []fleet.ShelfRecord{{Index: 12, Name: "added"}}},
		"a deleted robot":   {ForgottenRobots: []int{3}},
		"deleted shelves":   {ForgottenShelves: []int{10, 12}, Shelves: []fleet.ShelfRecord{{Index: 12, Name: "brief"}, {Index: 13, Name: "added"}}},
		"a vehicle":         {Robots: []fleet.RobotRecord{{Vehicle: warehouse.Vehicle{VDA5050: "acme/1"}}}},
		"parking":           {Robots: []fleet.RobotRecord{{Parks: true}}},
		"a sent robot":      {Robots: []fleet.RobotRecord{{SentTo: &warehouse.Cell{}}}},
		"no cell yet":       {Shelves: []fleet.ShelfRecord{{Unchosen: true}}},
		"a trip":            job(fleet.JobRunning, fleet.JobRequest{Trips: []fleet.Trip{{Shelf: "s11", Area: "dock"}}}),
		"a visit":           {Shelves: []fleet.ShelfRecord{{Trip: &fleet.TripRecord{Owner: 1}}}},
		"a facing":          {Shelves: []fleet.ShelfRecord{{Facing: warehouse.North}}},
		"a count of visits": {Shelves: []fleet.ShelfRecord{{Visited: 1}}},
		"a closed station":  {Fleet: &fleet.FleetRecord{ClosedStations: []fleet.StationRecord{{Name: "P1"}}}},
		"a webhook":         {Delivery: &fleet.DeliveryRecord{}},
		"background":        job(fleet.JobRunning, fleet.JobRequest{Background: true}),
		"a queued job":      job(fleet.JobQueued, fleet.JobRequest{}),
		"a job's robot":     job(fleet.JobRunning, fleet.JobRequest{Robot: "r1"}),
	} {
		want, version := hall(t, 12), records.RichVersion
		switch name {
		case "plain":
			version = records.FirstVersion
		case "a vehicle":
			version = records.VehicleVersion
		}
		s := storeOf(t, want)
		must(t, s.Save(&changes))
		want.State.Merge(&changes)
		want.State.ForgottenRobots, want.State.ForgottenShelves = nil, nil
		for _, how := range []string{"saved", "replaced"} {
			if found, err := readUnlocked(s.path); err != nil || found.header.Version != version || !same(found.Contents, want) {
				t.Errorf("%s, %s: version %d, %+v, %v", name, how, found.header.Version, found.State, err)
			}
			must(t, s.Replace(want))
		}
	}
}
