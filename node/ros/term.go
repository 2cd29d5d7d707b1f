//go:build ros2

package ros

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/pflag"

	"crest/node/internal/settings"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

// Join is Open for a node that may have to stand by. It offers and advertises nothing but its log, until Claim.
func Join(name string, rosArgs []string, config *Config, flags *pflag.FlagSet, others []settings.Setting) (*Node, error) {
	inner, err := rcl.NewNode(name, rosArgs)
	if errors.Is(err, rcl.ErrArguments) {
		return nil, &warehouse.InputError{Reason: err.Error()}
	} else if err != nil {
		return nil, err
	}
	n := &Node{
		Log: inner.Logger(), rcl: inner, config: config, flags: flags, started: time.Now(),
		owners: map[string]string{}, complained: map[string]time.Time{},
	}
	if err := n.applyOverrides(flags, others); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

// Term is one stretch of leadership. It is zero for a node that shares its store with no other.
type Term struct {
	// Store is the same for all nodes of one store. Their election keeps them apart, so none is another's second node.
	Store uint64
	// Leading is asked before each message is sent and each request is taken.
	Leading func() bool
	// Takeover says that a node of this store has led just before, and has already listened for rivals.
	Takeover bool
}

// Claim makes sure that no other node has these robots, as OpenFleet does. The node may then Coordinate.
func (n *Node) Claim(ctx context.Context, term Term, robots []warehouse.Robot) error {
	n.Withdraw()
	n.tenure = &tenure{node: n, term: term, release: func() {}}
	if term.Leading != nil {
		n.tenure.endScope = n.rcl.Scope(term.Leading)
	}
	if err := n.tenure.acquire(ctx, robots); err != nil {
		return err
	}
	return n.offer()
}

// Withdraw takes back every topic and service of a term that is over, if there was one. The node may then Claim again.
func (n *Node) Withdraw() {
	if n.tenure == nil || n.tenure.endScope == nil {
		return
	}
	n.tenure.release()
	n.complain("ROS", n.tenure.endScope())
	n.tenure = nil
	clear(n.owners)
}

// order is the quality of service of a topic that moves a robot. A leader that is frozen keeps its last orders, and on
// waking would hand them to a robot that has restarted. So they expire in the time that its successor takes to claim the fleet.
func (n *Node) order(qos rcl.QoS) rcl.QoS {
	if n.tenure != nil && n.tenure.term.Leading != nil {
		qos.Lifespan = claimTime
	}
	return qos
}
