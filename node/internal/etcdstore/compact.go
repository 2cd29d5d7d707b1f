package etcdstore

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// etcd keeps all that was overwritten or deleted until it is compacted, and it compacts the history of all keys or none.
// So a leader that has etcd to itself keeps no history, and one that shares it leaves the others enough for their watches.
const (
	// A round comes after this time, or once so many bytes are written.
	roundPeriod = time.Minute
	roundBytes  = 1 << 20
	// A shared etcd keeps this much time, unless this store wrote more than so many bytes in it.
	sharedPeriod = 5 * time.Minute
	sharedBytes  = 16 << 20
	// keyOverhead is about what etcd stores for a revision besides its key and value.
	keyOverhead = 100
)

type compactor struct {
	// written counts the term's bytes, and wake is signalled at each roundBytes of them.
	written atomic.Int64
	wake    chan struct{}

	// The rest belongs to keepCompact. kept is the revision to which a shared etcd is compacted next.
	kept struct {
		revision, written int64
		at                time.Time
	}
	warned bool
}

func (t *Term) account(operations []clientv3.Op) {
	var size int64
	for _, operation := range operations {
		size += int64(len(operation.KeyBytes()) + len(operation.ValueBytes()) + keyOverhead)
	}
	t.cluster.metrics.written.Add(float64(size))
	if total := t.compactor.written.Add(size); total/roundBytes != (total-size)/roundBytes {
		select {
		case t.compactor.wake <- struct{}{}:
		default:
		}
	}
}

func (t *Term) keepCompact() {
	c, k := t.cluster, &t.compactor
	k.kept.revision, k.kept.at = t.number, time.Now()
	for t.Leading() {
		if err := t.compact(); err != nil && t.Leading() {
			if c.metrics.failedCompactions.Inc(); !k.warned {
				c.log.Warn("cannot compact etcd, which fills up unless it runs with --auto-compaction-retention; if it does, give --etcd-compact=false",
					"cause", err)
			}
			k.warned = true
		}
		t.measure()
		select {
		case <-t.Lost():
		case <-k.wake:
		case <-time.After(roundPeriod):
		}
	}
}

func (t *Term) compact() error {
	c, k := t.cluster, &t.compactor
	if !c.config.Compact {
		return nil
	}
	ctx, cancel := context.WithTimeout(t.ctx, writePatience)
	defer cancel()
	revision, shared, err := c.survey(ctx)
	if err != nil {
		return err
	}
	written := k.written.Load()
	if shared && time.Since(k.kept.at) < sharedPeriod && written-k.kept.written < sharedBytes {
		return nil
	}
	upTo := revision
	if shared {
		upTo = k.kept.revision
	}
	k.kept.revision, k.kept.written, k.kept.at = revision, written, time.Now()
	_, err = ask(ctx, c, bulky, func(ctx context.Context, m *member) (*clientv3.CompactResponse, error) {
		return m.kv.Compact(ctx, upTo)
	})
	if errors.Is(err, rpctypes.ErrCompacted) {
		return nil
	}
	return err
}

// survey returns etcd's revision, and whether it has keys outside the prefix. A user who may not look must assume so.
func (c *Cluster) survey(ctx context.Context) (revision int64, shared bool, err error) {
	own := "/" + c.address.prefix + "/"
	answer, err := c.transact(ctx, bulky, nil, ops(
		clientv3.OpGet("\x00", clientv3.WithRange(own), clientv3.WithCountOnly()),
		clientv3.OpGet(clientv3.GetPrefixRangeEnd(own), clientv3.WithFromKey(), clientv3.WithCountOnly()),
	), nil)
	if shared = isDenial(err); shared {
		answer, err = c.transact(ctx, brisk, nil, ops(c.listStandbys()), nil)
	}
	if err != nil {
		return 0, false, err
	}
	for _, response := range answer.Responses {
		shared = shared || response.GetResponseRange().Count > 0
	}
	return answer.Header.Revision, shared, nil
}

// measure leaves the gauge as it is if etcd does not tell its size.
func (t *Term) measure() {
	ctx, cancel := context.WithTimeout(t.ctx, brisk.deadline)
	defer cancel()
	status, err := ask(ctx, t.cluster, brisk, func(ctx context.Context, m *member) (*pb.StatusResponse, error) {
		return pb.NewMaintenanceClient(m.client.ActiveConnection()).Status(ctx, &pb.StatusRequest{})
	})
	if err == nil {
		t.cluster.metrics.size.Set(float64(status.DbSize))
	}
}
