package etcdstore

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/fleet"
	"crest/node/internal/sites"
	"crest/node/internal/wait"
	"crest/planner/warehouse"
)

// longTTL is for tests in which no lease is to run out, however busy the machine is.
const longTTL = time.Minute

// These tests mostly wait, so more run at once than there are cores, unless -parallel says otherwise.
func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "8")
	os.Exit(m.Run())
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func dialWith(t testing.TB, config Config) *Cluster {
	t.Helper()
	c, err := Dial(config)
	must(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func dial(t testing.TB, url string, ttl time.Duration) *Cluster {
	t.Helper()
	return dialWith(t, Config{URL: url, TTL: ttl, Compact: true})
}

// bounded makes a test that would hang fail.
func bounded(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Second)
	t.Cleanup(cancel)
	return ctx
}

func lead(t testing.TB, c *Cluster) *Term {
	t.Helper()
	term, err := c.Campaign(bounded(t), "http://leader")
	must(t, err)
	return term
}

// campaign gives a nil term if it fails.
func campaign(t testing.TB, c *Cluster) <-chan *Term {
	elected, ctx := make(chan *Term, 1), bounded(t)
	go func() {
		term, _ := c.Campaign(ctx, "http://standby")
		elected <- term
	}()
	return elected
}

func await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for ctx := bounded(t); !holds(); wait.For(ctx, 10*time.Millisecond) {
		if ctx.Err() != nil {
			t.Fatal("it never came about that", what)
		}
	}
}

// raw does what an administrator might with etcdctl.
func raw(t testing.TB, c *Cluster, operation clientv3.Op) *clientv3.TxnResponse {
	t.Helper()
	answer, err := c.transact(bounded(t), bulky, nil, ops(operation), nil)
	must(t, err)
	return answer
}

func count(t testing.TB, c *Cluster, keys string) int64 {
	t.Helper()
	return raw(t, c, clientv3.OpGet(c.key(keys), clientv3.WithPrefix(), clientv3.WithCountOnly())).Responses[0].GetResponseRange().Count
}

func hall(shelves int) sites.Contents {
	site := &warehouse.Scenario{Floor: warehouse.NewFloor(200, 2+shelves/200), Robots: []warehouse.Robot{{Name: "r"}}}
	state := &fleet.State{Fleet: &fleet.FleetRecord{Starts: 1}, Robots: []fleet.RobotRecord{{Name: "r"}}}
	for i := range shelves {
		name, at := fmt.Sprintf("shelf \"%d\"\n", i), warehouse.Cell{X: i % 200, Y: 1 + i/200}
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: name, At: at})
		state.Shelves = append(state.Shelves, fleet.ShelfRecord{Index: i, Name: name, At: at})
	}
	return sites.Contents{Site: site, State: state}
}

// noise is text that does not compress well.
func noise(random *rand.Rand, size int) string {
	text := make([]byte, size)
	for i := range text {
		text[i] = byte('a' + random.IntN(26))
	}
	return string(text)
}

func numbered(job uint64) *fleet.State {
	return &fleet.State{Fleet: &fleet.FleetRecord{Starts: 1, LastJob: job}}
}

func describe(contents sites.Contents) string {
	if contents.Site == nil {
		return asJSON(contents.State)
	}
	return string(sites.Encode(contents.Site)) + asJSON(contents.State)
}

func expect(t testing.TB, c *Cluster, want sites.Contents) {
	t.Helper()
	got, _, err := c.Read(bounded(t))
	must(t, err)
	if describe(got) != describe(want) {
		t.Fatalf("%s holds\n%.600s\nand not\n%.600s", c, describe(got), describe(want))
	}
}

// save also adds the changes to what the store is to hold.
func save(t testing.TB, term *Term, want sites.Contents, changes *fleet.State) {
	t.Helper()
	must(t, term.Save(changes))
	want.State.Merge(changes)
}
