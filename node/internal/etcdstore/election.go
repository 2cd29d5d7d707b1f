package etcdstore

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/internal/records"
	"crest/node/internal/wait"
)

// The lease is not one of etcd's, whose end no client can foresee: etcd's own leader times those, and it may freeze or change.
// Here the leader rewrites the beat key, and counts the TTL from before it asked. A standby counts it from after it saw that
// revision, and takes over only if the key still has it. So two nodes never lead at once, if their clocks run at about the same rate.

const (
	pollPeriod = 100 * time.Millisecond
	// complaintPeriod is how often a node repeats why it cannot be elected.
	complaintPeriod = 30 * time.Second
	// headStart is how long a hindered node leaves a vacant seat to the others.
	headStart = 3 * time.Second
)

// claim is the value of the leader key.
type claim struct {
	Address string `json:"address"`
	// ID is random, and tells one term from all others.
	ID        string `json:"id"`
	TTLMillis int64  `json:"ttl_ms"`
}

// seat is what a candidate knows of the leader.
type seat struct {
	// holder is the value of the leader key, or empty.
	holder   string
	beat     int64
	standbys []string
	// free is true if the store is new, or its last leader has resigned. Keys that a person has deleted make it neither.
	free bool
	// since is when this beat was first seen.
	since time.Time
}

func (s seat) claim() (held claim) {
	// What is no claim has no address, and runs out like any other.
	_ = json.Unmarshal([]byte(s.holder), &held)
	return held
}

// look reads the seat again.
func (c *Cluster) look(ctx context.Context, before seat) (seat, error) {
	get := func(key string) clientv3.Op { return clientv3.OpGet(c.key(key)) }
	answer, err := c.transact(ctx, brisk, nil, ops(get(leaderKey), get(beatKey), get(stepKey), c.listStandbys()), nil)
	if err != nil {
		return before, err
	}
	s := seat{since: time.Now(), standbys: valuesOf(answer, 3)}
	s.holder, _ = found(answer, 0)
	_, s.beat = found(answer, 1)
	step, _ := found(answer, 2)
	if s.beat == before.beat && s.holder == before.holder && !before.since.IsZero() {
		s.since, s.free = before.since, before.free
	} else {
		s.free = s.holder == "" && step == "" && s.beat >= before.beat
	}
	return s, nil
}

func (c *Cluster) listStandbys() clientv3.Op {
	return clientv3.OpGet(c.key(standbyKeys), clientv3.WithPrefix())
}

func valuesOf(answer *clientv3.TxnResponse, op int) (values []string) {
	for _, pair := range answer.Responses[op].GetResponseRange().Kvs {
		values = append(values, string(pair.Value))
	}
	return values
}

// isVacant reports whether no node can believe that it leads.
func (c *Cluster) isVacant(s seat) bool {
	if last := c.term.Load(); s.free || last != nil && last.claim == s.holder && !last.Leading() {
		return true
	}
	ttl := time.Duration(s.claim().TTLMillis) * time.Millisecond
	if ttl <= 0 {
		ttl = c.config.TTL
	}
	return time.Since(s.since) >= ttl
}

// Leader returns the address that the leader gave, or "" if there is none. A leader that has died is named until another takes over.
func (c *Cluster) Leader(ctx context.Context) (address string, err error) {
	limited, cancel := context.WithTimeout(ctx, brisk.deadline)
	defer cancel()
	s, err := c.look(limited, seat{})
	return s.claim().Address, c.failure("read", err)
}

// Campaign waits until this node leads, and tells the others its address. It rides out an etcd that is away or full.
// It fails only when ctx ends, or when etcd denies the user. The term outlives ctx.
func (c *Cluster) Campaign(ctx context.Context, address string) (*Term, error) {
	var s seat
	var complained time.Time
	own, withdraw := c.newClaim(address), func() {}
	defer func() { withdraw() }()
	for announced := false; ; announced = true {
		t, err := c.contend(ctx, &s, own)
		switch {
		case t != nil:
			return t, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case isDenial(err):
			return nil, c.failure("open", err)
		case err != nil && time.Since(complained) > complaintPeriod:
			complained = time.Now()
			c.log.Warn(c.failure("open", err).Error() + "; trying on")
		}
		if !announced {
			withdraw = c.standBy(ctx, address)
		}
		wait.For(ctx, pollPeriod)
	}
}

// contend takes the seat if it is vacant. Without an error or a term, another node has it.
func (c *Cluster) contend(ctx context.Context, s *seat, own string) (_ *Term, err error) {
	limited, cancel := context.WithTimeout(ctx, brisk.deadline)
	defer cancel()
	*s, err = c.look(limited, *s)
	c.metrics.sighted(s.standbys, err)
	// The claim is this node's own if an earlier try was applied after all.
	if err != nil || s.holder != own && (!c.isVacant(*s) || c.holdsBack(*s)) {
		return nil, err
	}
	return c.takeSeat(limited, *s, own)
}

func (c *Cluster) isHindered() bool { return c.config.Hindered != nil && c.config.Hindered() }

// holdsBack reports whether this node should leave a vacant seat to the others for now.
func (c *Cluster) holdsBack(s seat) bool {
	wait := headStart
	if !s.free {
		wait += c.config.TTL
	}
	return c.isHindered() && time.Since(s.since) < wait
}

// Standbys is how many nodes were last seen waiting to lead, and not hindered.
func (c *Cluster) Standbys() int { return len(c.StandbyAddresses()) }

// StandbyAddresses are those that they would advertise. The caller must not change them.
func (c *Cluster) StandbyAddresses() []string {
	addresses, _ := c.metrics.waiting.Load().([]string)
	return addresses
}

func (c *Cluster) newClaim(address string) string {
	text, _ := json.Marshal(claim{Address: address, ID: rand.Text(), TTLMillis: c.config.TTL.Milliseconds()})
	return string(text)
}

// takeSeat returns no term if the seat has changed. The beat key is never deleted, so a late copy of the request does nothing.
func (c *Cluster) takeSeat(ctx context.Context, s seat, own string) (*Term, error) {
	asked, step := time.Now(), rand.Text()[:12]
	answer, err := c.transact(ctx, brisk,
		[]clientv3.Cmp{clientv3.Compare(clientv3.ModRevision(c.key(beatKey)), "=", s.beat)},
		ops(clientv3.OpPut(c.key(leaderKey), own), clientv3.OpPut(c.key(beatKey), ""), clientv3.OpPut(c.key(stepKey), stepValue(step, 0))),
		ops(clientv3.OpGet(c.key(stepKey))))
	if err != nil {
		return nil, err
	}
	number := answer.Header.Revision
	if !answer.Succeeded {
		var value string
		if value, number = found(answer, 0); value != stepValue(step, 0) {
			return nil, nil
		}
	}
	return c.begin(own, step, number, asked), nil
}

// Lock makes a command the leader, and fails with records.ErrLocked if a node runs on the store. It may take a TTL to tell.
func (c *Cluster) Lock(ctx context.Context) (*Term, error) {
	t, err := c.lock(ctx)
	if t == nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return t, c.failure("open", err)
}

func (c *Cluster) lock(ctx context.Context) (*Term, error) {
	var first seat
	own := c.newClaim("")
	for s := first; ; wait.For(ctx, pollPeriod) {
		limited, cancel := context.WithTimeout(ctx, patience)
		var t *Term
		var err error
		if s, err = c.look(limited, s); first.since.IsZero() {
			first = s
		}
		switch {
		case err != nil:
		case s.beat != first.beat && s.holder != "":
			err = records.ErrLocked
			if address := s.claim().Address; address != "" {
				err = fmt.Errorf("%w, at %q", err, address)
			}
		case !c.isVacant(s):
		case len(s.standbys) == 0:
			t, err = c.takeSeat(limited, s, own)
		case time.Since(first.since) > c.limits.standbyWait:
			err = fmt.Errorf("%w, as a standby", records.ErrLocked)
		}
		if cancel(); t != nil || err != nil {
			return t, err
		}
	}
}
