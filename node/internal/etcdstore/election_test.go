package etcdstore

import (
	"errors"
	"strings"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/internal/peers"
	"crest/node/internal/records"
	"crest/node/internal/wait"
)

func TestALeaderThatResignsHandsOverAtOnce(t *testing.T) {
	t.Parallel()
	url := peers.Etcd(t, 1).URL("hall")
	// The TTL is longer than the test may take.
	a, b, want := dial(t, url, longTTL), dial(t, url, longTTL), hall(3)
	first := lead(t, a)
	must(t, first.Replace(want))
	save(t, first, want, numbered(1))
	elected := campaign(t, b)
	await(t, "the standby is counted", func() bool { return count(t, a, standbyKeys) == 1 })
	if address, err := b.Leader(t.Context()); address != "http://leader" || len(elected) > 0 {
		t.Fatalf("the leader is %q, %v", address, err)
	}
	must(t, first.Resign())
	second := <-elected
	got, err := second.Contents()
	if err != nil || describe(got) != describe(want) || second.Number() <= first.Number() || first.Leading() {
		t.Fatalf("term %d after %d has %s, %v", second.Number(), first.Number(), describe(got), err)
	}
	must(t, first.Resign())
	must(t, second.Fence(t.Context()))
	must(t, second.Resign())
	if address, err := b.Leader(t.Context()); address != "" || err != nil {
		t.Errorf("the leader is still %q, %v", address, err)
	}
}

func TestALeaderThatIsCutOffStopsBeforeTheStandbyStarts(t *testing.T) {
	t.Parallel()
	etcd := peers.Etcd(t, 1)
	wire, want := peers.Proxy(t, etcd.Endpoints[0]), hall(3)
	// The standby must go by the leader's TTL, and not by its own.
	a, b := dial(t, "etcd://"+wire.Address+"/hall", 4*time.Second), dial(t, etcd.URL("hall"), ShortestTTL)
	first := lead(t, a)
	must(t, first.Replace(want))
	elected, saved := campaign(t, b), make(chan error)
	wire.Cut()
	go func() { saved <- first.Save(numbered(7)) }()
	second := <-elected
	if first.Leading() {
		t.Fatal("two nodes lead")
	}
	<-first.Lost()
	if err := <-saved; !errors.Is(err, ErrLost) {
		t.Fatal("the save ends with", err)
	}
	// The old leader's requests arrive only now.
	wire.Mend()
	expect(t, a, want)
	must(t, second.Resign())
}

func TestDeletingTheLeadersKeysMakesNoSecondLeader(t *testing.T) {
	t.Parallel()
	c := dial(t, peers.Etcd(t, 1).URL("hall"), longTTL)
	standby := dial(t, c.String(), longTTL)
	for _, keys := range []string{leaderKey, ""} {
		term := lead(t, c)
		s, err := standby.look(t.Context(), seat{})
		must(t, err)
		raw(t, c, clientv3.OpDelete(c.key(keys), clientv3.WithPrefix()))
		for range 2 {
			if s, err = standby.look(t.Context(), s); err != nil || standby.isVacant(s) {
				t.Errorf("without the keys %q, the standby does not wait: %v", keys, err)
			}
		}
		if err := term.Fence(t.Context()); !errors.Is(err, errDeposed) {
			t.Error("the leader goes on:", err)
		}
		raw(t, c, clientv3.OpDelete(c.key(""), clientv3.WithPrefix()))
	}
}

func TestEtcdRefusesEveryWriteOfALeaderWhoseClockHasStoodStill(t *testing.T) {
	t.Parallel()
	etcd := peers.Etcd(t, 1)
	for name, write := range map[string]func(*Term) error{
		"save":    func(old *Term) error { return old.Save(numbered(9)) },
		"replace": func(old *Term) error { return old.Replace(hall(1)) },
		"fence":   func(old *Term) error { return old.Fence(t.Context()) },
		"aside":   func(old *Term) error { _, err := old.SetAside(); return err },
	} {
		a, b, want := dial(t, etcd.URL(name), time.Hour), dial(t, etcd.URL(name), longTTL), hall(3)
		old := lead(t, a)
		must(t, old.Replace(want))
		s, err := b.look(t.Context(), seat{})
		must(t, err)
		usurper, err := b.takeSeat(t.Context(), s, b.newClaim(""))
		must(t, err)
		if err := write(old); !errors.Is(err, errDeposed) || old.Leading() {
			t.Errorf("%s: %v", name, err)
		}
		must(t, old.Resign())
		must(t, usurper.Fence(t.Context()))
		expect(t, b, want)
	}
}

func TestALeaderOutlastsAMemberThatFreezesOrDies(t *testing.T) {
	t.Parallel()
	etcd := peers.Etcd(t, 3)
	c, want, job := dial(t, etcd.URL("hall"), defaultTTL), hall(3), uint64(0)
	term := lead(t, c)
	must(t, term.Replace(want))
	elected := campaign(t, dial(t, etcd.URL("hall"), defaultTTL))
	// Each save fails if it takes as long as the lease.
	work := func(length time.Duration) {
		var slowest time.Duration
		for end := time.Now().Add(length); time.Now().Before(end); wait.For(t.Context(), 20*time.Millisecond) {
			start := time.Now()
			job++
			save(t, term, want, numbered(job))
			slowest = max(slowest, time.Since(start))
		}
		t.Log("the slowest save took", slowest)
	}
	leader := func() (member int) {
		await(t, "etcd has a leader", func() bool { member = etcd.Leader(); return member >= 0 })
		c.preferred.Store(int32(member))
		return member
	}
	follower := (leader() + 1) % 3
	c.preferred.Store(int32(follower))
	etcd.Freeze(follower)
	work(time.Second / 2)
	etcd.Start(follower)
	frozen := leader()
	etcd.Freeze(frozen)
	work(defaultTTL + time.Second/2)
	etcd.Start(frozen)
	work(time.Second)
	etcd.Kill(leader())
	work(time.Second / 2)
	if expect(t, c, want); len(elected) > 0 || !term.Leading() {
		t.Error("the leader has changed:", term.Err())
	}
}

func TestNodesRideOutAnEtcdThatIsAway(t *testing.T) {
	t.Parallel()
	etcd := peers.Etcd(t, 1)
	c, want := dial(t, etcd.URL("hall"), 4*time.Second), hall(3)
	first := lead(t, c)
	must(t, first.Replace(want))
	save(t, first, want, numbered(1))
	etcd.Kill(0)
	if err := first.Save(numbered(2)); !errors.Is(err, errExpired) {
		t.Fatal("the save ends with", err)
	}
	elected := campaign(t, c)
	if _, err := c.Leader(t.Context()); err == nil || !strings.Contains(err.Error(), "connection refused") {
		t.Error("the cause is not told:", err)
	}
	etcd.Start(0)
	save(t, <-elected, want, numbered(3))
	expect(t, c, want)
}

func TestACommandGetsTheStoreOnlyIfNoNodeRuns(t *testing.T) {
	t.Parallel()
	url := peers.Etcd(t, 1).URL("hall")
	node, command := dial(t, url, 4*time.Second), dial(t, url, longTTL)
	term := lead(t, node)
	if _, err := command.Lock(bounded(t)); !errors.Is(err, records.ErrLocked) || !strings.Contains(err.Error(), "http://leader") {
		t.Fatal("beside a leader:", err)
	}
	must(t, term.Fence(t.Context()))
	// This is how a node that was killed leaves the store.
	must(t, node.Close())
	term, err := command.Lock(bounded(t))
	must(t, err)
	must(t, term.Resign())
	command.limits.standbyWait = 0
	raw(t, command, clientv3.OpPut(command.standbyKey(1), "http://frozen"))
	if _, err := command.Lock(bounded(t)); !errors.Is(err, records.ErrLocked) {
		t.Fatal("beside a standby:", err)
	}
}
