package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/records"
	"crest/planner/warehouse"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

func testFloor() *warehouse.Floor { return warehouse.NewFloor(6, 4) }

// everyField is what testdata/version1.db holds.
func everyField() *fleet.State {
	return &fleet.State{
		Fleet: &fleet.FleetRecord{Starts: 3, LastJob: 2, Paused: true, Closed: []warehouse.Cell{cell(5, 3)}},
		Robots: []fleet.RobotRecord{
			{Index: 0, Name: "a", Home: cell(0, 1), Service: fleet.InService, Epoch: 2, First: 17, Load: "s", Clearance: []fleet.Grant{
				{Cell: cell(1, 1)}, {Cell: cell(1, 2)}, {Cell: cell(1, 2), Action: drive.Place, Shelf: "s"},
			}},
			{Index: 1, Name: "b", Home: cell(5, 0), Service: fleet.OutOfService, Epoch: 1, Clearance: []fleet.Grant{{Cell: cell(5, 0)}}},
		},
		Shelves: []fleet.ShelfRecord{
			{Index: 0, Name: "s", At: cell(1, 0), Goal: cell(1, 2)},
			{Index: 1, Name: "t", At: cell(3, 1), Goal: cell(3, 2), Stuck: "no shelf was found"},
		},
		Jobs: []fleet.JobRecord{
			{ID: 1, State: fleet.JobDone, Delivered: 1, JobRequest: fleet.JobRequest{Key: "scenario", Moves: []fleet.Move{{Shelf: "s", To: cell(1, 0)}}}},
			{ID: 2, State: fleet.JobRunning, JobRequest: fleet.JobRequest{Priority: -4, Moves: []fleet.Move{{Shelf: "s", To: cell(1, 2)}}}},
		},
	}
}

func manyShelves(count int) *fleet.State {
	state := everyField()
	for i := len(state.Shelves); i < count; i++ {
		state.Shelves = append(state.Shelves, fleet.ShelfRecord{Index: i, Name: fmt.Sprint("shelf-", i)})
	}
	return state
}

func newStore(t testing.TB) *Store {
	s, err := Open(filepath.Join(t.TempDir(), "new", "state.db"), testFloor())
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func load(path string) (*fleet.State, error) {
	s, err := Open(path, testFloor())
	if err != nil {
		return nil, err
	}
	state, err := s.Load()
	return state, errors.Join(err, s.Close())
}

func expectState(t *testing.T, path string, want *fleet.State) {
	t.Helper()
	if got, err := load(path); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("loaded %+v, %v\nwant %+v", got, err, want)
	}
}

func TestChangesAddUpAndTheFileStaysBounded(t *testing.T) {
	s, want := newStore(t), manyShelves(300)
	if state, err := s.Load(); state != nil || err != nil {
		t.Fatalf("a new store holds %v, %v", state, err)
	}
	s.db.NoSync = true
	must(t, s.Save(want))
	var settled int64
	for id := uint64(3); id < 1500; id++ {
		changes := &fleet.State{Jobs: []fleet.JobRecord{{ID: id}}, Shelves: []fleet.ShelfRecord{{Index: int(id * 7 % 300), At: cell(int(id%6), 0)}}}
		if id > 100 {
			changes.ForgottenJobs = []uint64{id - 100}
		}
		must(t, s.Save(changes))
		want.Merge(changes)
		info, err := os.Stat(s.path)
		must(t, err)
		if id == 500 {
			settled = info.Size()
		} else if id > 500 && info.Size() > settled {
			t.Fatalf("grew from %d to %d bytes", settled, info.Size())
		}
		if id%50 == 0 {
			image, err := os.ReadFile(s.path)
			must(t, err)
			_, err = readPages(image)
			must(t, err)
		}
	}
	must(t, s.Close())
	want.ForgottenJobs = nil
	expectState(t, s.path, want)
}

func TestReadsVersionOne(t *testing.T) {
	image, err := os.ReadFile("testdata/version1.db")
	must(t, err)
	path := filepath.Join(t.TempDir(), "state.db")
	must(t, os.WriteFile(path, image, 0o600))
	expectState(t, path, everyField())
}

func TestRefusesASecondNode(t *testing.T) {
	s := newStore(t)
	if _, err := load(s.path); !errors.Is(err, ErrLocked) || !strings.Contains(err.Error(), s.path) {
		t.Fatal(err)
	}
}

func TestRefusesAnotherFloor(t *testing.T) {
	s, walled := newStore(t), testFloor()
	must(t, s.Close())
	walled.SetWall(cell(2, 2), true)
	for _, floor := range []*warehouse.Floor{walled, warehouse.NewFloor(4, 6)} {
		if _, err := Open(s.path, floor); !errors.Is(err, ErrOtherFloor) {
			t.Error(err)
		}
	}
}

func TestRefusesANewerFormatAndAMissingRecord(t *testing.T) {
	for want, change := range map[error]func(*writer){
		ErrNewer:   func(w *writer) { w.Put(kindHeader, 0, header{Version: records.MarkedVersion + 1}) },
		ErrDamaged: func(w *writer) { w.Remove(records.Job, 2) },
	} {
		s := newStore(t)
		must(t, s.Save(everyField()))
		must(t, s.db.Update(func(tx *bbolt.Tx) error {
			w := writer{bucket: tx.Bucket(recordsBucket)}
			change(&w)
			return w.err
		}))
		must(t, s.Close())
		if _, err := load(s.path); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// Damage to a page that is not in use does no harm. Any other must be refused.
func TestDamageIsNeverLoadedOrOverwritten(t *testing.T) {
	s, want := newStore(t), manyShelves(80)
	must(t, s.Save(everyField()))
	must(t, s.Save(want))
	must(t, s.Close())
	sound, err := os.ReadFile(s.path)
	must(t, err)
	random, refused := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 800 {
		image := bytes.Clone(sound)
		page := image[random.IntN(12)*pageSize:][:pageSize]
		switch trial % 8 {
		case 0:
			image = image[:trial*50]
		case 1:
			clear(page)
		case 2:
			page[random.IntN(pageSize)]++
		default:
			page[random.IntN(96)] ^= 1 << random.IntN(8)
		}
		must(t, os.WriteFile(s.path, image, 0o600))
		got, err := load(s.path)
		if err != nil {
			refused++
		}
		if err != nil && !errors.Is(err, ErrDamaged) || err == nil && !reflect.DeepEqual(got, want) {
			t.Fatalf("trial %d: loaded %+v, %v", trial, got, err)
		}
		if after, _ := os.ReadFile(s.path); !bytes.Equal(after, image) {
			t.Fatalf("trial %d: the file was changed", trial)
		}
	}
	if refused < 200 {
		t.Fatalf("only %d trials did any damage", refused)
	}
}

func BenchmarkSave(b *testing.B) {
	s, changes := newStore(b), &fleet.State{Robots: everyField().Robots}
	must(b, s.Save(manyShelves(5000)))
	for b.Loop() {
		must(b, s.Save(changes))
	}
}
