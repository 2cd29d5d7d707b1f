package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/fleet"
	"crest/node/internal/peers"
)

const smallQuota = 16 << 20

// smallEtcd returns the address of a store in an etcd of one member.
func smallEtcd(t *testing.T) string {
	if _, err := exec.LookPath("etcd"); err != nil {
		peers.Missing(t, "etcd")
	}
	folder, client, peer := t.TempDir(), peers.FreeAddress(t), "http://"+peers.FreeAddress(t)
	cmd := exec.Command("etcd", "--data-dir", filepath.Join(folder, "data"), "--quota-backend-bytes", fmt.Sprint(smallQuota),
		"--listen-client-urls", "http://"+client, "--advertise-client-urls", "http://"+client,
		"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", "default="+peer,
		// etcd reuses freed space only after a commit, and this test writes much in the usual 100 ms between two.
		"--backend-batch-interval", "10ms")
	cmd.Env = []string{"ETCD_UNSUPPORTED_ARCH=" + runtime.GOARCH}
	peers.Start(t, cmd, filepath.Join(folder, "log"))
	return "etcd://" + client + "/hall"
}

// churn saves so many bytes, and returns the last save that it tried.
func churn(term *Term, bytes int) (last *fleet.State, err error) {
	const size = 40 << 10
	random := rand.New(rand.NewPCG(1, 1))
	for i := 0; i < bytes/size && err == nil; i++ {
		last = numbered(uint64(i))
		last.Shelves = []fleet.ShelfRecord{{Name: noise(random, size)}}
		err = term.Save(last)
	}
	return last, err
}

func TestThreeTimesTheQuotaIsSavedWithinIt(t *testing.T) {
	t.Parallel()
	c, want := dial(t, smallEtcd(t), longTTL), hall(3)
	term := lead(t, c)
	must(t, term.Replace(want))
	last, err := churn(term, 3*smallQuota)
	must(t, err)
	want.State.Merge(last)
	expect(t, c, want)
}

func TestAFullEtcdSaysWhatToDoAndLosesNothing(t *testing.T) {
	t.Parallel()
	c := dialWith(t, Config{URL: smallEtcd(t), TTL: longTTL})
	term := lead(t, c)
	must(t, term.Replace(hall(3)))
	last, err := churn(term, 3*smallQuota)
	if !errors.Is(err, ErrLost) || !strings.Contains(err.Error(), "alarm disarm") {
		t.Fatal("without compaction:", err)
	}
	if got, _, err := c.Read(bounded(t)); err != nil || got.State.Fleet.LastJob+1 < last.Fleet.LastJob {
		t.Errorf("save %d failed, and then: %v", last.Fleet.LastJob, err)
	}
}

func TestASharedEtcdKeepsRecentHistoryAndNoMore(t *testing.T) {
	t.Parallel()
	c := dial(t, peers.Etcd(t, 1).URL("hall"), longTTL)
	revision := raw(t, c, clientv3.OpPut("/hall2/theirs", "kept")).Header.Revision
	history := func() error {
		_, err := c.members[0].kv.Get(t.Context(), "/hall2/theirs", clientv3.WithRev(revision))
		return err
	}
	term := lead(t, c)
	must(t, term.Replace(hall(3)))
	_, err := churn(term, sharedBytes/4)
	must(t, errors.Join(err, history()))
	_, err = churn(term, sharedBytes)
	must(t, err)
	await(t, "old history is discarded", func() bool { return errors.Is(history(), rpctypes.ErrCompacted) })
	if value, _ := found(raw(t, c, clientv3.OpGet("/hall2/theirs")), 0); value != "kept" {
		t.Error("another's key is", value)
	}
}

// onlyRootCompacts answers as an etcd does that lets no other user compact.
type onlyRootCompacts struct{ clientv3.KV }

func (onlyRootCompacts) Compact(context.Context, int64, ...clientv3.CompactOption) (*clientv3.CompactResponse, error) {
	return nil, rpctypes.ErrGRPCPermissionDenied
}

type lines chan string

func (l lines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func TestALeaderThatMayNotCompactWarnsOnceAndWorksOn(t *testing.T) {
	t.Parallel()
	log := make(lines, 100)
	c := dialWith(t, Config{URL: peers.Etcd(t, 1).URL("hall"), TTL: longTTL, Compact: true, Log: slog.New(slog.NewTextHandler(log, nil))})
	c.members[0].kv = onlyRootCompacts{c.members[0].kv}
	term := lead(t, c)
	must(t, term.Replace(hall(3)))
	_, err := churn(term, 3*roundBytes)
	must(t, err)
	await(t, "it warns", func() bool { return len(log) > 0 })
	if line := <-log; !strings.Contains(line, "auto-compaction") || len(log) > 0 {
		t.Errorf("it logs %s and %d more", line, len(log))
	}
}
