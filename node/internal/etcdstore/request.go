package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/status"
)

// pace says when a request goes to the next member as well, and when one try of it is given up.
type pace struct{ hedge, deadline time.Duration }

var (
	brisk = pace{hedge: 200 * time.Millisecond, deadline: 3 * time.Second}
	bulky = pace{hedge: time.Second, deadline: 15 * time.Second}
)

// retryPause follows once as many tries have failed as there are members.
const retryPause = 50 * time.Millisecond

// isDenial reports whether etcd does not let this user do that.
func isDenial(err error) bool {
	return isAny(err, rpctypes.ErrAuthFailed, rpctypes.ErrPermissionDenied, rpctypes.ErrUserEmpty)
}

// isFinal reports whether every member would give the same answer.
func isFinal(err error) bool {
	return isDenial(err) || isAny(err, rpctypes.ErrNoSpace, rpctypes.ErrRequestTooLarge, rpctypes.ErrTooManyOps,
		rpctypes.ErrCompacted, rpctypes.ErrFutureRev, rpctypes.ErrLeaseNotFound)
}

type outcome[T any] struct {
	member int
	answer T
	err    error
	final  bool
}

// ask returns the first answer of any member, and tries until ctx ends. It begins with the member that answered last.
// So a request may be applied several times, and even long after ask has returned.
func ask[T any](ctx context.Context, c *Cluster, p pace, request func(context.Context, *member) (T, error)) (none T, _ error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	outcomes, next := make(chan outcome[T]), time.NewTimer(0)
	defer next.Stop()
	first, tries, failures := int(c.preferred.Load()), 0, 0
	cause := errors.New("no member answers")
	for {
		select {
		case <-ctx.Done():
			return none, fmt.Errorf("etcd is out of reach: %w", cause)
		case <-next.C:
			if tries > 0 {
				c.metrics.retries.Inc()
			}
			go try(ctx, c, (first+tries)%len(c.members), p, request, outcomes)
			tries++
			next.Reset(p.hedge)
		case o := <-outcomes:
			if o.final {
				c.preferred.Store(int32(o.member))
				return o.answer, explain(o.err)
			}
			if !isAny(o.err, context.Canceled, context.DeadlineExceeded) {
				cause = fmt.Errorf("%s: %s", c.members[o.member].address, status.Convert(o.err).Message())
			}
			if failures++; failures < len(c.members) {
				next.Reset(0)
			} else {
				next.Reset(retryPause)
			}
		}
	}
}

func try[T any](ctx context.Context, c *Cluster, index int, p pace, request func(context.Context, *member) (T, error), outcomes chan<- outcome[T]) {
	limited, cancel := context.WithTimeout(ctx, p.deadline)
	defer cancel()
	m, o := c.members[index], outcome[T]{member: index}
	if limited, o.err = m.authorize(limited); o.err == nil {
		o.answer, o.err = request(limited, m)
	}
	o.err = rpctypes.Error(o.err)
	o.final = o.err == nil || !m.signOut(o.err) && isFinal(o.err)
	select {
	case outcomes <- o:
	case <-ctx.Done():
	}
}

// explain adds what a person can do.
func explain(err error) error {
	switch {
	case errors.Is(err, rpctypes.ErrNoSpace):
		return fmt.Errorf("%w; compact etcd, defragment each member, and give etcdctl alarm disarm", err)
	case errors.Is(err, rpctypes.ErrUserEmpty):
		return fmt.Errorf("%w; name one with --etcd-user", err)
	}
	return err
}

func (c *Cluster) transact(ctx context.Context, p pace, conditions []clientv3.Cmp, then, otherwise []clientv3.Op) (*clientv3.TxnResponse, error) {
	return ask(ctx, c, p, func(ctx context.Context, m *member) (*clientv3.TxnResponse, error) {
		return m.kv.Txn(ctx).If(conditions...).Then(then...).Else(otherwise...).Commit()
	})
}

func holds(key, value string) []clientv3.Cmp {
	return []clientv3.Cmp{clientv3.Compare(clientv3.Value(key), "=", value)}
}

func ops(all ...clientv3.Op) []clientv3.Op { return all }

// found returns the value and the revision of the key that a transaction's nth operation read. An absent one has revision 0.
func found(answer *clientv3.TxnResponse, n int) (value string, revision int64) {
	if pairs := answer.Responses[n].GetResponseRange().Kvs; len(pairs) > 0 {
		return string(pairs[0].Value), pairs[0].ModRevision
	}
	return "", 0
}
