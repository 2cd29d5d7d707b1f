package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/internal/wait"
)

// standbyTTL is how long a standby that has died is still counted.
const standbyTTL = 4 * time.Second

// standBy keeps a key by which others count this node, until withdraw is called. No promise rests on it, so it has one of etcd's leases.
func (c *Cluster) standBy(ctx context.Context, address string) (withdraw func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		var lease clientv3.LeaseID
		for ; ctx.Err() == nil; wait.For(ctx, standbyTTL/4) {
			if c.isHindered() {
				// Its key runs out.
				continue
			}
			if lease != 0 && errors.Is(c.keepAlive(ctx, lease), rpctypes.ErrLeaseNotFound) {
				lease = 0
			}
			if lease == 0 {
				lease = c.enlist(ctx, address)
			}
		}
		if lease != 0 {
			limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*brisk.hedge)
			defer cancel()
			_, _ = c.transact(limited, brisk, nil, ops(clientv3.OpDelete(c.standbyKey(lease))), nil)
		}
	}()
	return func() {
		cancel()
		<-done
	}
}

func (c *Cluster) standbyKey(lease clientv3.LeaseID) string {
	return c.key(fmt.Sprintf("%s%x", standbyKeys, lease))
}

// enlist returns 0 if it fails.
func (c *Cluster) enlist(ctx context.Context, address string) clientv3.LeaseID {
	lease, err := ask(ctx, c, brisk, func(ctx context.Context, m *member) (*clientv3.LeaseGrantResponse, error) {
		return m.client.Grant(ctx, int64(standbyTTL.Seconds()))
	})
	if err != nil {
		return 0
	}
	_, err = c.transact(ctx, brisk, nil, ops(clientv3.OpPut(c.standbyKey(lease.ID), address, clientv3.WithLease(lease.ID))), nil)
	if isFinal(err) {
		return 0
	}
	return lease.ID
}

func (c *Cluster) keepAlive(ctx context.Context, lease clientv3.LeaseID) error {
	_, err := ask(ctx, c, brisk, func(ctx context.Context, m *member) (*clientv3.LeaseKeepAliveResponse, error) {
		return m.client.KeepAliveOnce(ctx, lease)
	})
	return err
}
