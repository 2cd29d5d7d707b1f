//go:build ros2

package rcl

import (
	"errors"
	"maps"
	"slices"
)

// Scope begins a stretch of the node's life. While open is false, the node publishes nothing but its log, and drops
// the requests that come. end withdraws every endpoint that was made since, with the messages that it keeps.
// Nothing may use the node during either call, or those endpoints afterwards. Scopes do not nest.
func (n *Node) Scope(open func() bool) (end func() error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	outerCleanups, outerTypes := len(n.cleanups), maps.Clone(n.types)
	forgetTopics, forgetServices := n.topics.mark(), n.services.mark()
	n.open = open
	return func() (err error) {
		forgetTopics()
		forgetServices()
		for _, cleanup := range slices.Backward(n.cleanups[outerCleanups:]) {
			err = errors.Join(err, cleanup())
		}
		n.cleanups, n.types, n.open = n.cleanups[:outerCleanups], outerTypes, nil
		return err
	}
}

func (n *Node) isMute() bool { return n.open != nil && !n.open() }

// mark returns a function that forgets the sources added since. Their IDs are not used again, as news may still be queued.
func (q *queue) mark() (forget func()) {
	first := len(q.takers)
	return func() {
		for id := first; id < len(q.takers); id++ {
			q.takers[id] = func() {}
		}
	}
}
