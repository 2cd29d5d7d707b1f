package etcdstore

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"sync"
	"testing"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"

	"crest/node/fleet"
	"crest/node/internal/peers"
	"crest/node/internal/sites"
	"crest/node/store"
)

var modelSeeds = flag.Uint64("seeds", 3, "how many seeds the model test runs")

// unkind stands between a node and etcd. It loses requests and answers, and delivers old requests again.
type unkind struct {
	pb.KVClient
	wire   *peers.Wire
	mutex  sync.Mutex
	random *rand.Rand
	sent   []*pb.TxnRequest
	// fuse, if above 0, counts the requests until the node dies.
	fuse int
	die  func()
}

func (u *unkind) Txn(ctx context.Context, request *pb.TxnRequest, options ...grpc.CallOption) (*pb.TxnResponse, error) {
	u.mutex.Lock()
	u.sent = append(u.sent, request)
	u.fuse--
	fate, dies, die, old := u.random.IntN(12), u.fuse == 0, u.die, u.sent[max(0, len(u.sent)-1-u.random.IntN(30))]
	u.mutex.Unlock()
	if dies {
		defer die()
	}
	switch {
	case fate == 0 || dies && fate%2 == 0:
		return nil, errors.New("the request is lost")
	case fate == 1 || dies:
		_, _ = u.KVClient.Txn(ctx, request, options...)
		return nil, errors.New("the answer is lost")
	case fate == 2:
		go u.wire.Drop()
	case fate < 6:
		_, _ = u.KVClient.Txn(ctx, old, options...)
	}
	return u.KVClient.Txn(ctx, request, options...)
}

// randomChanges has every kind of change, and is now and then too large for the log.
func randomChanges(random *rand.Rand, save uint64) *fleet.State {
	changes := numbered(save)
	for range random.IntN(4) {
		size := []int{5, 5, 5, 50, 900}[random.IntN(5)]
		changes.Robots = append(changes.Robots, fleet.RobotRecord{Index: random.IntN(9), Name: noise(random, 5), Epoch: save})
		changes.Shelves = append(changes.Shelves, fleet.ShelfRecord{Index: random.IntN(30), Name: noise(random, size)})
		changes.Jobs = append(changes.Jobs, fleet.JobRecord{ID: random.Uint64N(20), State: fleet.JobRunning})
	}
	switch random.IntN(6) {
	case 0:
		changes.ForgottenRobots, changes.ForgottenShelves, changes.ForgottenJobs = []int{random.IntN(9)}, []int{random.IntN(30)}, []uint64{random.Uint64N(20)}
	case 1:
		changes.Delivery = &fleet.DeliveryRecord{Last: save, Forgotten: save - random.Uint64N(min(save, 20))}
	default:
		changes.Events = []fleet.EventRecord{{ID: save, Type: noise(random, 5)}}
	}
	return changes
}

func TestSavesUnderCutsLeaveWhatTheEmbeddedStoreHolds(t *testing.T) {
	t.Parallel()
	etcd := peers.Etcd(t, 1)
	for seed := range *modelSeeds {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Parallel()
			wire := peers.Proxy(t, etcd.Endpoints[0])
			c := dial(t, fmt.Sprintf("etcd://%s/hall%d", wire.Address, seed), longTTL)
			network := &unkind{KVClient: pb.NewKVClient(c.members[0].client.ActiveConnection()), wire: wire, random: rand.New(rand.NewPCG(seed, 1))}
			c.members[0].kv = clientv3.NewKVFromKVClient(network, nil)
			c.limits = limits{entry: 1500, chunk: 700, logEntries: 7, logBytes: 2000}
			compareWithAFile(t, c, network, rand.New(rand.NewPCG(seed, 2)))
		})
	}
}

func compareWithAFile(t *testing.T, c *Cluster, network *unkind, random *rand.Rand) {
	path, start := filepath.Join(t.TempDir(), "fleet.db"), hall(10)
	file, _, err := store.Resume(path, start.Site.Floor)
	must(t, err)
	defer func() { must(t, file.Close()) }()
	inFile := func() sites.Contents {
		contents, err := store.Read(path, nil)
		must(t, err)
		return contents
	}
	term, save := lead(t, c), uint64(0)
	must(t, errors.Join(file.Replace(start), term.Replace(start)))
	for range 8 {
		dying := term
		network.mutex.Lock()
		network.fuse, network.die = 1+random.IntN(40), func() { dying.end(errExpired) }
		network.mutex.Unlock()
		var last *fleet.State
		for {
			save++
			if last = randomChanges(random, save); term.Save(last) != nil {
				break
			}
			must(t, file.Save(last))
		}
		term = lead(t, c)
		got, err := term.Contents()
		must(t, err)
		// The save that failed is there whole, or not at all.
		if got.State.Fleet.LastJob == save {
			must(t, file.Save(last))
		}
		if want := inFile(); describe(got) != describe(want) {
			t.Fatalf("after save %d, etcd has\n%s\nand the file\n%s", save, describe(got), describe(want))
		}
	}
	must(t, term.Replace(inFile()))
	expect(t, c, inFile())
	if keys := count(t, c, dataKeys); keys != int64(2+term.journal.head.Chunks) {
		t.Errorf("%d keys are left for %d chunks", keys, term.journal.head.Chunks)
	}
}
