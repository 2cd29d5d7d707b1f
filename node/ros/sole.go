//go:build ros2

package ros

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"

	"crest/node/internal/settings"
	"crest/node/ros/internal/claim"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

const (
	// claimsTopic is outside every namespace, because remapping lets a node in any of them command any robot.
	claimsTopic = "/crest_claims"
	claimPeriod = 250 * time.Millisecond
	// listenTime covers the discovery of a small fleet's node.
	listenTime = 2 * time.Second
	// doubtTime is how long a publisher of trajectories that the graph shows must be silent to count as dead.
	doubtTime = 5 * time.Second
	// claimTime is how long a claim stands before the node acts on it.
	claimTime = time.Second
)

// overhearing is best effort, so the publisher never waits for us, and volatile, so all that comes was sent just now.
var overhearing = rcl.QoS{Depth: 32}

// tenure makes sure that a fleet has one node. It goes by fresh messages alone, as the graph also shows nodes that are dead.
type tenure struct {
	node *Node
	term Term
	own  msg.Claim
	// stage, rival and interrupt belong to the goroutine that spins.
	stage claim.Stage
	// rival says why this node must not go on, and interrupt ends the present spin when there is one.
	rival     error
	interrupt func()

	running atomic.Bool
	// release ends the repetition of the claim.
	release func()
	// endScope is nil unless the term can end before the node does.
	endScope func() error
}

// OpenFleet is Open for a fleet node. It first listens for another node that has its name or any of these robots,
// and fails if there is one. Until then it advertises nothing of the fleet's and offers no service.
func OpenFleet(
	ctx context.Context, name string, rosArgs []string, config *Config, flags *pflag.FlagSet, others []settings.Setting, robots []warehouse.Robot,
) (*Node, error) {
	return open(name, rosArgs, config, flags, others, func(n *Node) error {
		return n.Claim(ctx, Term{}, robots)
	})
}

func (t *tenure) acquire(ctx context.Context, robots []warehouse.Robot) error {
	n := t.node
	ears := &eavesdropper{node: n, heard: t.yield, followed: map[string]bool{}}
	defer ears.close()
	ears.resolve(robots)
	listening := listenTime + ears.discoveryTime()
	if t.term.Takeover {
		// It has been in the graph while it stood by, and what it would overhear is the last of the former leader.
		listening, ears.deaf = listenTime-time.Since(n.started), true
	} else if err := ears.follow(n.rcl.Name()); err != nil {
		return err
	}
	// The name only helps a person to find the node.
	host, _ := os.Hostname()
	t.own = msg.Claim{
		Node: n.rcl.Name(), Host: host, Process: uint32(os.Getpid()), Since: time.Now().UnixNano(), ID: cmp.Or(t.term.Store, rand.Uint64()),
		Names: claim.Hashes(append([]string{n.rcl.Name()}, ears.trajectories...)...),
	}
	if err := rcl.Subscribe(n.rcl, claimsTopic, overhearing, t.hear); err != nil {
		return err
	}
	if err := t.wait(ctx, listening, ears); err != nil {
		return err
	}
	t.stage = claim.Claiming
	if err := t.announce(); err != nil {
		return err
	}
	if err := t.wait(ctx, claimTime, ears); err != nil {
		return err
	}
	t.stage = claim.Running
	t.running.Store(true)
	return nil
}

// wait listens for a time, and for longer if a node turns up that may be a rival.
func (t *tenure) wait(ctx context.Context, left time.Duration, ears *eavesdropper) error {
	if left <= 0 {
		return nil
	}
	spinning, stop := context.WithCancel(ctx)
	defer stop()
	t.interrupt = stop
	looked := time.Now()
	t.node.rcl.Spin(spinning, func() time.Duration {
		if since := time.Since(looked); since < claimPeriod {
			return claimPeriod - since
		}
		// Time in which this process did not run is no time spent listening.
		left -= claimPeriod
		if ears.look() {
			left = max(left, doubtTime+ears.discoveryTime())
		}
		if looked = time.Now(); left <= 0 {
			stop()
		}
		return claimPeriod
	})
	if t.rival != nil {
		return fmt.Errorf("not starting: %w. Two nodes would drive the same robots into each other; "+
			"stop that one first, or give this fleet a namespace of its own with --ros-args -r __ns:=/NAME", t.rival)
	}
	return ctx.Err()
}

// announce repeats the claim on a goroutine of its own, so that a slow store leaves no gap in it.
func (t *tenure) announce() error {
	publisher, err := rcl.NewPublisher[msg.Claim](t.node.rcl, claimsTopic, latest)
	if err != nil {
		return err
	}
	done, own := make(chan struct{}), t.own
	var repeating sync.WaitGroup
	repeating.Go(func() {
		for {
			own.Running = t.running.Load()
			send(t.node, publisher, &own)
			select {
			case <-done:
				return
			case <-time.After(claimPeriod):
			}
		}
	})
	t.release = sync.OnceFunc(func() {
		close(done)
		repeating.Wait()
	})
	return nil
}

func (t *tenure) hear(other *msg.Claim, _ rcl.Delivery) {
	if !claim.Meet(&t.own, other) {
		return
	}
	who := fmt.Sprintf("%.100q, process %d on %.100q", other.Node, other.Process, other.Host)
	switch {
	case claim.Yields(t.stage, &t.own, other):
		t.yield(who)
	case other.Running:
		t.node.complain("fleet", errors.New("a later fleet node has started on this fleet, and should stop now: "+who))
	}
}

func (t *tenure) yield(who string) {
	if t.rival == nil {
		t.rival = errors.New("another fleet node is already running on this fleet: " + who)
	}
	t.interrupt()
}

// hold has interrupt called if an earlier node turns up after all, as when a network heals. Call it before
// spinning, and its result afterwards for the reason. A node that Open made has no tenure, and is never interrupted.
func (t *tenure) hold(interrupt func()) (reason func() error) {
	if t == nil {
		return func() error { return nil }
	}
	t.interrupt = interrupt
	return func() error {
		if t.rival == nil {
			return nil
		}
		return fmt.Errorf("stopping, as %w. Both may have moved shelves, so pause that one and check its shelves against the floor", t.rival)
	}
}
