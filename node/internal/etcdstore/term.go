package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/internal/wait"
)

// ErrLost is wrapped by the error of all that a term is asked after its end.
var ErrLost = errors.New("this node no longer leads")

var (
	errResigned = errors.New("it has resigned")
	errDeposed  = errors.New("another has taken over")
	errExpired  = errors.New("its lease has run out, as etcd was out of reach or the node was frozen")
)

const (
	beatsPerTTL = 8
	// A leader stops short of its TTL by one part in so many, as a standby's clock may run faster.
	driftParts = 20
	// writePatience ends a term whose beats get through while a write does not.
	writePatience = 30 * time.Second
	// resignPatience keeps an etcd that is away from holding up a shutdown.
	resignPatience = 2 * time.Second
)

// Term is one stretch of leadership, and the only way to write to the store. It is safe for concurrent use.
// A write that fails ends it, since that may have been applied: the next term reads what is true.
type Term struct {
	cluster *Cluster
	claim   string
	number  int64
	// ctx ends with the term.
	ctx    context.Context
	cancel context.CancelCauseFunc

	leaseMutex sync.Mutex
	expires    time.Time
	expiry     *time.Timer

	// stepMutex lets one write be under way at a time. steps counts them, and stepName is random.
	stepMutex sync.Mutex
	stepName  string
	steps     uint64

	journal   journal
	compactor compactor
}

// begin starts a term whose lease was asked for at the given time.
func (c *Cluster) begin(claim, stepName string, number int64, asked time.Time) *Term {
	t := &Term{cluster: c, claim: claim, stepName: stepName, number: number}
	t.ctx, t.cancel = context.WithCancelCause(context.Background())
	t.expires = t.endOfLease(asked)
	t.expiry = time.AfterFunc(time.Until(t.expires), func() { t.Leading() })
	t.compactor.wake = make(chan struct{}, 1)
	c.term.Store(t)
	c.metrics.terms.Inc()
	go t.keepLease(asked)
	go t.keepCompact()
	return t
}

// Number is higher for each later term of a store.
func (t *Term) Number() int64 { return t.number }

// Lost is closed when the term ends, for whatever reason.
func (t *Term) Lost() <-chan struct{} { return t.ctx.Done() }

// Err says why the term has ended, or is nil.
func (t *Term) Err() error { return context.Cause(t.ctx) }

func (t *Term) end(cause error) { t.cancel(fmt.Errorf("%w: %w", ErrLost, cause)) }

// Leading is false from the moment when another node might lead, and stays so. It asks only the monotonic clock.
func (t *Term) Leading() bool {
	t.leaseMutex.Lock()
	defer t.leaseMutex.Unlock()
	if !time.Now().Before(t.expires) {
		t.end(errExpired)
	}
	return t.ctx.Err() == nil
}

func (t *Term) endOfLease(asked time.Time) time.Time {
	ttl := t.cluster.config.TTL
	return asked.Add(ttl - ttl/driftParts)
}

func (t *Term) keepLease(asked time.Time) {
	for t.Leading() {
		wait.For(t.ctx, t.cluster.config.TTL/beatsPerTTL-time.Since(asked))
		asked = time.Now()
		_ = t.Fence(t.ctx) // Whatever makes it fail also ends the term.
	}
}

// Fence renews the lease, by a write that etcd applies only if no other node has taken over.
func (t *Term) Fence(ctx context.Context) error {
	if !t.Leading() {
		return t.Err()
	}
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(t.ctx, cancel)()
	c, asked := t.cluster, time.Now()
	answer, err := c.transact(limited, brisk, holds(c.key(leaderKey), t.claim), ops(clientv3.OpPut(c.key(beatKey), ""), c.listStandbys()), nil)
	switch {
	case isFinal(err):
		t.end(err)
	case err != nil:
	case !answer.Succeeded:
		t.end(errDeposed)
	default:
		c.metrics.sighted(valuesOf(answer, 1), nil)
		t.extend(asked)
	}
	if !t.Leading() {
		return t.Err()
	}
	return err
}

func (t *Term) extend(asked time.Time) {
	t.leaseMutex.Lock()
	defer t.leaseMutex.Unlock()
	if end := t.endOfLease(asked); time.Now().Before(t.expires) && end.After(t.expires) {
		t.expires = end
		t.expiry.Reset(time.Until(end))
	}
}

// Resign ends the term, and lets a standby take over at once. It may be called on one that has ended.
func (t *Term) Resign() error {
	t.end(errResigned)
	ctx, cancel := context.WithTimeout(context.Background(), resignPatience)
	defer cancel()
	c := t.cluster
	_, err := c.transact(ctx, brisk, holds(c.key(leaderKey), t.claim), ops(clientv3.OpDelete(c.key(leaderKey)), clientv3.OpDelete(c.key(stepKey))), nil)
	return c.failure("hand over", err)
}

func stepValue(name string, step uint64) string { return name + " " + strconv.FormatUint(step, 10) }

// write applies operations exactly once, however often they are sent. Each write moves the step key on from the value
// that the one before left. A takeover overwrites that key, so the same condition is the fence.
func (t *Term) write(operations ...clientv3.Op) error {
	t.stepMutex.Lock()
	defer t.stepMutex.Unlock()
	if !t.Leading() {
		return t.Err()
	}
	ctx, cancel := context.WithTimeout(t.ctx, writePatience)
	defer cancel()
	key, before, after := t.cluster.key(stepKey), stepValue(t.stepName, t.steps), stepValue(t.stepName, t.steps+1)
	t.steps++
	operations = append(operations, clientv3.OpPut(key, after))
	answer, err := t.cluster.transact(ctx, brisk, holds(key, before), operations, ops(clientv3.OpGet(key)))
	if err == nil && !answer.Succeeded {
		if value, _ := found(answer, 0); value != after {
			err = errDeposed
		}
	}
	if err != nil {
		t.end(err)
	}
	t.account(operations)
	if !t.Leading() {
		return t.Err()
	}
	return nil
}
