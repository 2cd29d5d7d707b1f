package sitetest

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"crest/node/internal/peers"
)

// A member is a node that shares a store, with its own wires to etcd's members and to the broker.
type member struct {
	*node
	toEtcd   []*peers.Wire
	toBroker *peers.Wire
}

func (r *rig) member(name string, etcd *peers.Cluster) *member {
	m := &member{toBroker: peers.Proxy(r.t, r.broker.Address)}
	var addresses []string
	for _, endpoint := range etcd.Endpoints {
		wire := peers.Proxy(r.t, endpoint)
		m.toEtcd, addresses = append(m.toEtcd, wire), append(addresses, wire.Address)
	}
	m.node = r.node(name, "--store", "etcd://"+strings.Join(addresses, ",")+"/site", "--mqtt", "mqtt://"+m.toBroker.Address,
		"--kept-jobs", "10000", "--etcd-ttl", pick("3s", "5s"))
	return m
}

func (m *member) standsBy() bool {
	status, _ := m.call(http.MethodGet, "/api/v1/jobs/1", nil, nil)
	return status != http.StatusOK && m.status("/healthz") == http.StatusOK && m.status("/readyz") == http.StatusServiceUnavailable
}

func (m *member) cutFromEtcd() {
	for _, wire := range m.toEtcd {
		wire.Cut()
	}
}

// cutFromAll first leaves the node time to ask its silent vehicles for their states. The wire delivers that once it is mended.
func (m *member) cutFromAll() {
	m.toBroker.Cut()
	time.Sleep(2 * time.Second)
	m.cutFromEtcd()
}

func (m *member) mend() {
	for _, wire := range append(m.toEtcd, m.toBroker) {
		wire.Mend()
	}
}

// pair starts a leader and a standby.
func (r *rig) pair(etcd *peers.Cluster) (leader, standby *member) {
	leader = r.member("a", etcd)
	r.until("the first node to be ready", leader.ready)
	standby = r.member("b", etcd)
	r.until("the second node to stand by", standby.standsBy)
	return leader, standby
}

// pester sends small jobs to every node, whatever its state, so that one is under way when a fault strikes.
// The function that it returns ends that, and checks that each job which was acknowledged is still known.
func (r *rig) pester() (check func()) {
	ctx, stop := context.WithCancel(r.t.Context())
	var senders sync.WaitGroup
	acknowledged := make([][]job, len(r.nodes))
	still := r.site.Shelves[0]
	for i, n := range r.nodes {
		senders.Go(func() {
			for count := 0; ctx.Err() == nil; count++ {
				var j job
				request := map[string]any{"key": fmt.Sprint(n.name, count), "queue": true, "moves": []any{map[string]any{"shelf": still.Name, "to": still.At}}}
				if status, _ := n.call(http.MethodPost, "/api/v1/jobs", request, &j); status/100 == 2 {
					acknowledged[i] = append(acknowledged[i], j)
				}
				time.Sleep(50 * time.Millisecond)
			}
		})
	}
	return func() {
		stop()
		senders.Wait()
		var kept struct{ Jobs []job }
		r.until("the list of jobs", func() bool { return r.ask(http.MethodGet, "/jobs", nil, &kept) })
		all := slices.Concat(acknowledged...)
		for _, j := range all {
			if !slices.ContainsFunc(kept.Jobs, func(k job) bool { return k.ID == j.ID && k.Key == j.Key }) {
				r.t.Errorf("job %d with the key %s was acknowledged, and is lost", j.ID, j.Key)
			}
		}
		if r.t.Logf("%d commands were acknowledged", len(all)); len(all) == 0 {
			r.t.Fail()
		}
	}
}

func TestTheStandbyTakesOver(t *testing.T) {
	r := newRig(t, hall())
	r.vehicles()
	leader, standby := r.pair(peers.Etcd(t, 3))
	work, checkCommands := r.shift(), r.pester()
	faults := []struct {
		name           string
		strike, remedy func(*member)
	}{
		{"frozen", (*member).Freeze, (*member).Thaw},
		{"killed", (*member).kill, (*member).start},
		{"cut off from etcd", (*member).cutFromEtcd, (*member).mend},
		{"cut off from all", (*member).cutFromAll, (*member).mend},
	}
	for i := range pick(4, 20) {
		fault := faults[i%len(faults)]
		work.keepBusy()
		r.dawdle()
		fault.strike(leader)
		struck := time.Now()
		r.until("the standby to be ready", standby.ready)
		took := time.Since(struck)
		t.Logf("%s: the standby was ready after %.1f s", fault.name, took.Seconds())
		if *long && took > 10*time.Second {
			t.Error("that is more than 10 s")
		}
		fault.remedy(leader)
		r.until("the old leader to stand by", leader.standsBy)
		leader, standby = standby, leader
	}
	checkCommands()
	work.finish()
}

func TestALeaderWithNoBrokerGivesWayToAStandbyThatHasOne(t *testing.T) {
	r := newRig(t, hall())
	r.vehicles()
	leader, standby := r.pair(peers.Etcd(t, 1))
	work := r.shift()
	work.keepBusy()
	leader.toBroker.Cut()
	r.until("the standby to be ready", standby.ready)
	r.until("the old leader to stand by", leader.standsBy)
	work.finish()
}

func TestLosingAMemberOfEtcdCostsNoJob(t *testing.T) {
	r := newRig(t, hall())
	r.vehicles()
	etcd := peers.Etcd(t, 3)
	r.pair(etcd)
	work, checkCommands := r.shift(), r.pester()
	for i := range pick(2, 8) {
		// The one that leads etcd itself is lost twice, and then another twice.
		lost := -1
		r.until("etcd to have a leader", func() bool { lost = etcd.Leader(); return lost >= 0 })
		lost = (lost + i/2%2) % 3
		work.keepBusy()
		[]func(int){etcd.Kill, etcd.Freeze}[i%2](lost)
		// That is further than the clearances that the vehicles have.
		for range 15 {
			work.keepBusy()
		}
		etcd.Start(lost)
	}
	checkCommands()
	work.finish()
}
