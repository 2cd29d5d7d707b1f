package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"crest/node/fleet"
	"crest/node/internal/sites"
)

// workedStore has outdated records in its free pages, also of shelves that an edit has deleted.
// Its last five shelves were deleted at run time, and others added in their places.
func workedStore(t *testing.T) (file []byte, contents sites.Contents) {
	s, random := storeOf(t, hall(t, 340)), rand.New(rand.NewPCG(2, 2))
	contents = hall(t, 300)
	must(t, s.Replace(contents))
	for i := 295; i < 300; i++ {
		added := &contents.State.Shelves[i]
		added.Index, added.Name = i+5, fmt.Sprint("added", i)
		must(t, s.Save(&fleet.State{Shelves: []fleet.ShelfRecord{*added}, ForgottenShelves: []int{i}}))
	}
	for range 60 {
		a, b := &contents.State.Shelves[10+random.IntN(290)], &contents.State.Shelves[10+random.IntN(290)]
		a.At, a.Goal, b.At, b.Goal = b.At, b.Goal, a.At, a.Goal
		must(t, s.Save(&fleet.State{Shelves: []fleet.ShelfRecord{*a, *b}}))
	}
	// The loss of the last save is reported as such, and not by shelf.
	must(t, s.Save(&fleet.State{Fleet: contents.State.Fleet}))
	return fileOf(t, s.path), contents
}

func namesOf(state *fleet.State) (names []string) {
	for _, shelf := range state.Shelves {
		names = append(names, shelf.Name)
	}
	slices.Sort(names)
	return names
}

func TestASalvagedShelfIsRightOrStuck(t *testing.T) {
	sound, want := workedStore(t)
	meta, err := newestMeta(sound)
	must(t, err)
	used, random, path := int(u64(meta, metaPages)), rand.New(rand.NewPCG(3, 3)), filepath.Join(t.TempDir(), "damaged.db")
	for trial := range 4 * used {
		file, at, mostLost := bytes.Clone(sound), trial/4*pageSize, 80
		switch trial % 4 {
		case 0:
			clear(file[at:][:pageSize])
		case 1:
			file[at+random.IntN(pageSize)]++
			mostLost = 1
		case 2:
			file[at+random.IntN(64)] ^= 1 << random.IntN(8)
		case 3:
			file, mostLost = file[:at+random.IntN(pageSize)], 345
		}
		must(t, os.WriteFile(path, file, 0o600))
		remains, err := Salvage(path, want.Site)
		if err != nil && trial%4 == 3 && strings.Contains(err.Error(), "no robot or shelf can be read") {
			continue
		}
		must(t, err)
		got, lost, err := sites.Salvage(remains)
		if err != nil || got.State.Fleet.Behind == "" || len(got.State.Robots) != 20 || !bytes.Equal(file, fileOf(t, path)) {
			t.Fatalf("trial %d: %v; lost %q", trial, err, lost)
		}
		if names := namesOf(got.State); !slices.Equal(names, namesOf(want.State)) && (trial%4 != 3 || !strings.Contains(fmt.Sprint(lost), "the list of shelves is lost")) {
			t.Fatalf("trial %d: it has the shelves %s; lost %q", trial, names, lost)
		}
		stuck := 0
		for _, shelf := range got.State.Shelves {
			if shelf.Stuck != "" {
				stuck++
			} else if !slices.ContainsFunc(want.State.Shelves, func(w fleet.ShelfRecord) bool { return w.Name == shelf.Name && w.At == shelf.At }) {
				t.Fatalf("trial %d: shelf %s is on %v", trial, shelf.Name, shelf.At)
			}
		}
		running := slices.DeleteFunc(got.State.Jobs, func(job fleet.JobRecord) bool { return job.State != fleet.JobRunning })
		if stuck > mostLost || (stuck > 0 || len(running) < 10) && (remains.Whole || len(lost) == 0) {
			t.Fatalf("trial %d: %d shelves are stuck and %d jobs run; lost %q", trial, stuck, len(running), lost)
		}
	}
}

func TestRecordsAreSalvagedWithNoIndexAtAll(t *testing.T) {
	file, want := workedStore(t)
	clear(file[:2*pageSize])
	path := filepath.Join(t.TempDir(), "damaged.db")
	must(t, os.WriteFile(path, file, 0o600))
	remains, err := Salvage(path, want.Site)
	must(t, err)
	got, _, err := sites.Salvage(remains)
	if must(t, err); len(got.State.Jobs) != 10 || slices.ContainsFunc(got.State.Shelves, func(s fleet.ShelfRecord) bool { return s.Stuck == "" }) {
		t.Errorf("got %+v", got.State)
	}
}

func TestAStoreFromBeforeInventoriesGetsAWholeOne(t *testing.T) {
	s := storeOf(t, hall(t, 12))
	must(t, s.db.Update(func(tx *bbolt.Tx) error { return tx.DeleteBucket(inventoryBucket) }))
	must(t, s.Save(&fleet.State{Shelves: []fleet.ShelfRecord{{Index: 12, Name: "added"}}, ForgottenShelves: []int{11}}))
	state, err := s.Load()
	must(t, err)
	var remains sites.Remains
	if _, err := carve(fileOf(t, s.path), &remains); err != nil || !remains.Listed || !slices.Equal(remains.ShelfNames, namesOf(state)) {
		t.Errorf("got %q, %v", remains.ShelfNames, err)
	}
}
