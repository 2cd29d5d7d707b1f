package etcdstore

import (
	"context"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// mostOperations is within the 128 that etcd takes in one transaction.
const mostOperations = 100

// SetAside empties the store, even a damaged or a newer one. What it held becomes another store, whose address it returns.
// That is empty if it held nothing.
func (t *Term) SetAside() (aside string, err error) {
	c := t.cluster
	err = t.exclusively("set aside", func() error {
		ctx, cancel := context.WithTimeout(t.ctx, writePatience)
		defer cancel()
		pairs, err := c.fetch(ctx)
		if err != nil {
			t.end(err)
			return t.Err()
		}
		if len(pairs) == 0 {
			return nil
		}
		// It lies below the prefix, where the user may write.
		to := c.address
		to.prefix += time.Now().UTC().Format("/20060102-150405.000.old")
		if err := t.copyTo(to, pairs); err != nil {
			return err
		}
		if err := t.copyHistoryTo(to); err != nil {
			return err
		}
		t.journal.image = nil
		if err := t.write(clientv3.OpDelete(c.key(dataKeys), clientv3.WithPrefix()), clientv3.OpDelete(c.key(historyKeys), clientv3.WithPrefix())); err != nil {
			return err
		}
		aside = to.String()
		return nil
	})
	return aside, err
}

func (t *Term) copyTo(to address, pairs []*mvccpb.KeyValue) error {
	for len(pairs) > 0 {
		var puts []clientv3.Op
		for size := 0; len(pairs) > 0 && len(puts) < mostOperations && size < t.cluster.limits.chunk; pairs = pairs[1:] {
			name := strings.TrimPrefix(string(pairs[0].Key), t.cluster.key(""))
			puts, size = append(puts, clientv3.OpPut(to.key(name), string(pairs[0].Value))), size+len(pairs[0].Value)
		}
		if err := t.write(puts...); err != nil {
			return err
		}
	}
	return nil
}
