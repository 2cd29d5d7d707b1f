package webhook

import (
	"context"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"crest/node/fleet"
)

// node is a queue with a disk. It runs in a synctest bubble, with functions for its receivers.
type node struct {
	*Queue
	limits Limits
	// pending is staged and not yet on the disk.
	disk, pending fleet.State
	lastID        uint64
	kill          func()
	deposed       atomic.Bool

	mutex sync.Mutex
	said  []string
}

type receivers map[string]func(batch) *failure

func newNode(t *testing.T) *node {
	n := &node{limits: DefaultSettings().Limits, kill: func() {}}
	t.Cleanup(func() { n.kill() })
	return n
}

// start kills the node first, if it runs. A receiver is called NAME, or NAME@HOST.
func (n *node) start(posts receivers) {
	n.kill()
	config, saved := Config{Limits: n.limits, Leading: func() bool { return !n.deposed.Load() }}, &fleet.State{}
	var inOrder []func(batch) *failure
	for key, post := range posts {
		name, _, _ := strings.Cut(key, "@")
		config.endpoints = append(config.endpoints, endpoint{name: name, url: &url.URL{Host: key[strings.Index(key, "@")+1:]}})
		inOrder = append(inOrder, post)
	}
	saved.Merge(&n.disk)
	n.pending, n.Queue = fleet.State{}, Open(config, saved, func(notice fleet.Notice) {
		n.mutex.Lock()
		defer n.mutex.Unlock()
		n.said = append(n.said, notice.Kind)
	})
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	for i, r := range n.receivers {
		running.Go(func() { n.serve(ctx, r, inOrder[i]) })
	}
	n.kill = func() {
		cancel()
		running.Wait()
	}
}

func (n *node) stage(count int) {
	var events []fleet.EventRecord
	for range count {
		n.lastID++
		events = append(events, fleet.EventRecord{ID: n.lastID})
	}
	if changes := n.Stage(nil, events); changes != nil {
		n.pending.Merge(changes)
	}
}

func (n *node) save() {
	n.disk.Merge(&n.pending)
	n.Saved(&n.pending)
	n.pending = fleet.State{}
}

// work saves some events, lets time pass, and saves the acknowledgements.
func (n *node) work(count int, d time.Duration) {
	n.stage(count)
	n.save()
	<-time.After(d)
	synctest.Wait()
	n.stage(0)
	n.save()
}

func (n *node) wantSaid(t *testing.T, kinds ...string) {
	t.Helper()
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if !slices.Equal(n.said, kinds) {
		t.Errorf("the notices are %v, want %v", n.said, kinds)
	}
}

// inbox is a receiver that passes over repeats.
type inbox struct {
	ids  []uint64
	lost int
}

func (in *inbox) take(b batch) *failure {
	for _, event := range b.events {
		if len(in.ids) == 0 || event.ID > in.ids[len(in.ids)-1] {
			in.ids = append(in.ids, event.ID)
		}
	}
	in.lost += b.lost
	return nil
}

func (in *inbox) want(t *testing.T, lost int, ids ...uint64) {
	t.Helper()
	if !slices.Equal(in.ids, ids) || in.lost != lost {
		t.Errorf("got %v and %d lost, want %v and %d", in.ids, in.lost, ids, lost)
	}
}

func dead(batch) *failure { return &failure{cause: "it is dead"} }

func TestAFlakyReceiverGetsWhatWasSavedAndNothingElseThroughCrashes(t *testing.T) {
	for seed := range uint64(50) {
		synctest.Test(t, func(t *testing.T) {
			n, in, random, luck := newNode(t), &inbox{}, rand.New(rand.NewPCG(seed, 1)), rand.New(rand.NewPCG(seed, 2))
			n.limits.Batch = 1 + random.IntN(9)
			posts := receivers{"dead": dead, "flaky": func(b batch) *failure {
				<-time.After(20 * time.Millisecond)
				if luck.IntN(3) == 0 || in.take(b) == nil && luck.IntN(4) == 0 {
					return dead(b)
				}
				return nil
			}}
			n.start(posts)
			var want []uint64
			for range 100 {
				n.stage(random.IntN(4))
				<-time.After(time.Duration(random.IntN(80)) * time.Millisecond)
				if roll := random.IntN(10); roll == 0 {
					n.start(posts)
				} else if roll > 3 {
					for _, event := range n.pending.Events {
						want = append(want, event.ID)
					}
					n.save()
				}
			}
			n.start(posts)
			n.work(0, 20*time.Minute)
			if in.want(t, 0, want...); t.Failed() {
				t.Fatalf("seed %d", seed)
			}
		})
	}
}

func TestASlowLinkKeepsUpBesideADeadReceiver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, in := newNode(t), &inbox{}
		n.start(receivers{"dead": dead, "far": func(b batch) *failure {
			<-time.After(40 * time.Millisecond)
			return in.take(b)
		}})
		for range 500 {
			n.work(10, 10*time.Millisecond)
		}
		if n.work(0, 80*time.Millisecond); len(in.ids) != 5000 {
			t.Errorf("%d of 5000 events arrived", len(in.ids))
		}
	})
}

func TestADeadReceiverHasAnAlarmAndABoundAndHearsWhatItLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, in, back := newNode(t), &inbox{}, time.Now().Add(3*time.Minute)
		n.limits.Backlog, n.limits.Batch = 3, 2
		posts := receivers{"a": func(b batch) *failure {
			if time.Now().Before(back) {
				return dead(b)
			}
			return in.take(b)
		}}
		n.start(posts)
		n.work(2, patience/2)
		n.wantSaid(t)
		n.work(3, time.Second)
		n.start(posts)
		n.work(0, time.Minute)
		n.work(2, time.Minute)
		if alarms := n.Alarms(); len(alarms) != 1 || !strings.Contains(alarms[0].Message, "it is dead") || len(n.disk.Events) != 3 {
			t.Errorf("the alarms are %v, and %d events are kept", alarms, len(n.disk.Events))
		}
		n.work(0, 2*time.Minute)
		in.want(t, 4, 5, 6, 7)
		n.wantSaid(t, "webhook_overflow", "webhook_failed", "webhook_overflow", "webhook_recovered")
		if len(n.Alarms())+len(n.disk.Events) > 0 {
			t.Errorf("left are the alarms %v and the events %v", n.Alarms(), n.disk.Events)
		}
	})
}

func TestWhatIsDroppedOnItsWayIsNotLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, in := newNode(t), &inbox{}
		n.limits.Backlog = 2
		n.start(receivers{"a": func(b batch) *failure {
			<-time.After(time.Second)
			return in.take(b)
		}})
		n.work(2, time.Millisecond)
		n.work(3, time.Minute)
		in.want(t, 1, 1, 2, 4, 5)
	})
}

func TestRetryAfterIsKeptWithinABound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, tries := newNode(t), 0
		n.start(receivers{"a": func(batch) *failure {
			tries++
			return &failure{retryAfter: retryAfter("86400")}
		}})
		if n.work(1, 5*longestRetryAfter/2); tries != 3 {
			t.Errorf("%d tries, want 3", tries)
		}
	})
}

func TestReceiversComeGoAndChangeTheirNames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, renamed, moved, added, back := newNode(t), &inbox{}, &inbox{}, &inbox{}, &inbox{}
		if n.start(nil); n.Stage(nil, []fleet.EventRecord{{ID: 1}}) != nil {
			t.Error("something is saved with no receiver")
		}
		n.start(receivers{"a@one": dead, "b@two": dead, "c@three": dead, "d@four": dead})
		n.work(2, time.Second)
		n.start(receivers{"z@one": renamed.take, "b@five": moved.take, "e@six": added.take})
		n.work(1, time.Second)
		n.wantSaid(t, "webhook_absent", "webhook_absent")
		renamed.want(t, 0, 1, 2, 3)
		moved.want(t, 0, 1, 2, 3)
		added.want(t, 0, 3)

		n.start(nil)
		n.work(1, time.Second)
		n.limits.Backlog = 3
		n.start(receivers{"c@three": back.take})
		if last, unbroken := n.Latest(); last != 3 || unbroken {
			t.Errorf("after a run with no receiver, the latest is %d, unbroken %v", last, unbroken)
		}
		n.work(0, time.Second)
		n.work(1, time.Second)
		back.want(t, 0, 1, 2, 3, 5)
		if n.work(3, time.Second); len(n.disk.Delivery.Receivers) != 1 || len(n.disk.Events) > 0 {
			t.Errorf("absent receivers outlast a full backlog: %+v, %v", n.disk.Delivery, n.disk.Events)
		}
	})
}

func TestANodeThatNoLongerLeadsLeavesItsEventsToTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, in := newNode(t), &inbox{}
		n.start(receivers{"wms": in.take})
		n.work(1, time.Second)
		n.deposed.Store(true)
		if n.work(2, time.Minute); len(in.ids) != 1 {
			t.Errorf("it has delivered %v", in.ids)
		}
		n.deposed.Store(false)
		n.start(receivers{"wms": in.take})
		if n.work(0, time.Second); len(in.ids) != 3 {
			t.Errorf("with the next leader, the receiver has %v", in.ids)
		}
	})
}
