//go:build ros2

package rcl

import (
	"context"
	"slices"
	"testing"
	"time"

	"crest/node/ros/internal/msg"
)

func TestALateReaderGetsNothingFromAnEndedScopeOrAMuteOneOrPastItsLifespan(t *testing.T) {
	n, open := newTestNode(t), true
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	qos := QoS{Depth: 8, Reliable: true, Latched: true}
	advertise := func(lifespan time.Duration) func(revision uint64) {
		mortal := qos
		mortal.Lifespan = lifespan
		publisher, err := NewPublisher[msg.Trajectory](n, "orders", mortal)
		must(err)
		return func(revision uint64) { must(publisher.Publish(&msg.Trajectory{Revision: revision})) }
	}
	end := n.Scope(func() bool { return open })
	advertise(0)(1)
	must(end())

	n.Scope(func() bool { return open })
	advertise(time.Millisecond)(2)
	<-time.After(300 * time.Millisecond)
	publish := advertise(0)
	open = false
	publish(3)
	open = true
	publish(4)

	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	var heard []uint64
	must(Subscribe(n, "orders", qos, func(m *msg.Trajectory, _ Delivery) {
		if heard = append(heard, m.Revision); m.Revision == 4 {
			time.AfterFunc(100*time.Millisecond, stop)
		}
	}))
	if n.Spin(ctx, func() time.Duration { return time.Hour }); !slices.Equal(heard, []uint64{4}) {
		t.Errorf("heard the revisions %v", heard)
	}
}
