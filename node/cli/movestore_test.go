package cli

import (
	"strings"
	"testing"

	"crest/node/internal/peers"
)

func TestAFleetCarriesOnAfterItsSiteHasBeenInEtcd(t *testing.T) {
	etcd := peers.Etcd(t, 1)
	s, url := enterStoredSite(t), etcd.URL("hall")
	stop := serveSite(t, s)
	succeed(t, "job watch 1")
	succeed(t, "job submit t.csv --key k")
	wantOutcome(t, "move-store fleet.db "+url, statusFailed, "another node is using it")
	stop()
	wantOutcome(t, "export --store "+url, statusBadInput, "holds no site")
	wantOutcome(t, "move-store fleet.db etcd://localhost/hall", statusBadInput, "a host and a port")
	before := succeed(t, "export --store fleet.db").stdout

	wantOutcome(t, "move-store fleet.db "+url, statusDone, "robots 1, shelves 2, jobs 2")
	wantRefusal(t, s, "its site has moved to")
	wantOutcome(t, "export --store "+url, statusDone, before)
	wantOutcome(t, "check site.yaml --store "+url, statusDone, "change: none")
	wantOutcome(t, "backup --store fleet.db -o left.json", statusDone, "may be behind the floor")
	wantOutcome(t, "restore left.json --store "+url, statusBadInput, "is left alone")
	succeed(t, "backup -o now.json --store "+url)
	wantOutcome(t, "restore now.json --store "+etcd.URL("restored"), statusDone, "crest confirm")
	wantOutcome(t, "salvage "+etcd.URL("restored")+" --store salvaged.db", statusDone, "shelves 2, jobs 2")

	succeed(t, "move-store "+url+" fleet.db")
	wantOutcome(t, "export --store "+url, statusBadInput, "its site has moved to")
	defer serveSite(t, s)()
	wantOutcome(t, "job watch 2", statusDone, "job 2: done")
	wantOutcome(t, "job submit t.csv --key k --json", statusDone, "nothing was added")
	if status := succeed(t, "status --json").stdout; strings.Contains(status, "store_") {
		t.Error("the node doubts its store:", status)
	}
}
