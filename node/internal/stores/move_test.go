package stores

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/etcdstore"
	"crest/node/internal/peers"
	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/node/store"
	"crest/planner/warehouse"
)

var access = Access{Etcd: etcdstore.Config{TTL: 4 * time.Second}}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func hall(lastJob uint64) sites.Contents {
	return sites.Contents{
		Site: &warehouse.Scenario{Floor: warehouse.NewFloor(4, 4), Robots: []warehouse.Robot{{Name: "r"}}},
		State: &fleet.State{
			Fleet: &fleet.FleetRecord{LastJob: lastJob, Unvouched: true}, Robots: []fleet.RobotRecord{{Name: "r", Epoch: 7}},
			Events: []fleet.EventRecord{{ID: 3}}, Delivery: &fleet.DeliveryRecord{Last: 3},
		},
	}
}

func describe(contents sites.Contents) string {
	state, _ := json.Marshal(contents.State)
	return string(sites.Encode(contents.Site)) + string(state)
}

// startNode opens a store as a node does.
func startNode(t *testing.T, name string) (contents sites.Contents, stop func(), err error) {
	if !etcdstore.IsAddress(name) {
		file, contents, err := store.Resume(name, hall(0).Site.Floor)
		if err != nil {
			return contents, func() {}, err
		}
		return contents, func() { must(t, file.Close()) }, nil
	}
	cluster, err := access.dial(name)
	must(t, err)
	term, err := cluster.Campaign(t.Context(), "http://node")
	must(t, err)
	contents, err = term.Contents()
	return contents, func() { must(t, errors.Join(term.Resign(), cluster.Close())) }, err
}

func runs(t *testing.T, name string, want sites.Contents) bool {
	t.Helper()
	got, stop, err := startNode(t, name)
	if stop(); err != nil && !errors.Is(err, records.ErrMarked) {
		t.Fatal(err)
	}
	return got.Site != nil && describe(got) == describe(want)
}

// eitherWay runs a test from a file to etcd, and the other way. Each call of pair gives two new stores, of which the first has hall(1).
func eitherWay(t *testing.T, test func(t *testing.T, pair func() (from, to string))) {
	t.Parallel()
	etcd := peers.Etcd(t, 1)
	for _, way := range []string{"in", "out"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			pairs := 0
			test(t, func() (string, string) {
				pairs++
				from, to := filepath.Join(t.TempDir(), "fleet.db"), etcd.URL(fmt.Sprint(way, pairs))
				if way == "out" {
					from, to = to, from
				}
				must(t, access.Create(t.Context(), from, hall(1)))
				return from, to
			})
		})
	}
}

func interruptedMove(t *testing.T, from, to string, writes int) {
	source, target, err := access.holdBoth(t.Context(), from, to)
	must(t, err)
	defer source.release()
	defer target.release()
	steps, err := planMove(source, target)
	must(t, err)
	for _, step := range steps[:writes] {
		must(t, step())
	}
}

func move(t *testing.T, from, to string) error {
	_, err := access.Move(t.Context(), from, to)
	return err
}

func TestAMoveThatEndsAfterAnyWriteIsFinishedByTheNext(t *testing.T) {
	eitherWay(t, func(t *testing.T, pair func() (string, string)) {
		for writes, want := range [][2]bool{{true, false}, {true, false}, {false, false}, {false, true}} {
			from, to := pair()
			interruptedMove(t, from, to, writes)
			if got := [2]bool{runs(t, from, hall(1)), runs(t, to, hall(1))}; got != want {
				t.Errorf("after %d writes, the stores run: %v", writes, got)
			}
			must(t, move(t, from, to))
			if left, _, err := access.ReadMarked(t.Context(), from); err != nil || describe(left) != describe(hall(1)) || runs(t, from, hall(1)) || !runs(t, to, hall(1)) {
				t.Errorf("after %d writes, the move is not finished: %v", writes, err)
			}
			must(t, move(t, to, from))
			if !runs(t, from, hall(1)) || runs(t, to, hall(1)) {
				t.Error("the site is not back")
			}
		}
	})
}

func TestWorkSinceAnInterruptedMoveIsKeptOnEitherSide(t *testing.T) {
	eitherWay(t, func(t *testing.T, pair func() (string, string)) {
		for _, writes := range []int{1, 3} {
			from, to := pair()
			interruptedMove(t, from, to, writes)
			worker, err := access.hold(t.Context(), map[int]string{1: from, 3: to}[writes], nil)
			must(t, err)
			must(t, worker.replace(hall(2), nil))
			worker.release()
			if must(t, move(t, from, to)); !runs(t, to, hall(2)) {
				t.Errorf("after %d writes, work is lost", writes)
			}
		}
	})
}

func TestAMoveIsRefusedBesideANodeOrOntoASite(t *testing.T) {
	eitherWay(t, func(t *testing.T, pair func() (string, string)) {
		refused := func(from, to, want string) {
			t.Helper()
			if err := move(t, from, to); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s to %s: got %v, want %s", from, to, err, want)
			}
		}
		from, to := pair()
		refused(from, from, "both stores")
		if err := move(t, to, from); !errors.Is(err, fs.ErrNotExist) {
			t.Error("from nothing:", err)
		}
		for _, name := range []string{from, to} {
			_, stop, err := startNode(t, name)
			must(t, err)
			refused(from, to, "another node is using it")
			stop()
		}
		other, unused := pair()
		interruptedMove(t, from, to, 2)
		refused(other, to, "belongs to a move")
		refused(to, from, "was interrupted")
		must(t, move(t, from, to))
		refused(other, to, "holds a site")
		// What was left behind must not become a second fleet.
		refused(from, unused, "has moved to")
		if _, err := os.Stat(unused); err == nil || !runs(t, other, hall(1)) || !runs(t, to, hall(1)) {
			t.Error("a refusal has changed a store")
		}
		if err := access.Create(t.Context(), from, hall(2)); !errors.Is(err, fs.ErrExist) {
			t.Error("onto what was left behind:", err)
		}
	})
}
