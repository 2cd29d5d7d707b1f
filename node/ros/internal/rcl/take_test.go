//go:build ros2

package rcl

import (
	"context"
	"reflect"
	"testing"
	"time"
	"unsafe"

	"crest/node/ros/internal/msg"
)

// Cyclone DDS would leak whatever sequences a take finds in the buffer. This holds on any middleware.
func TestATakeLeavesNoSequenceForTheNextToLeak(t *testing.T) {
	n := newTestNode(t)
	sent := msg.JointState{Name: []string{"lift", "turntable"}, Position: []float64{0.05, 1}}
	const count = 3
	qos := QoS{Depth: count, Reliable: true, Latched: true}
	publisher, err := NewPublisher[msg.JointState](n, "joints", qos)
	for i := 0; err == nil && i < count; i++ {
		err = publisher.Publish(&sent)
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	in, taken := &publisher.of.in, 0
	err = Subscribe(n, "joints", qos, func(got *msg.JointState, _ Delivery) {
		if !reflect.DeepEqual(*got, sent) {
			t.Errorf("got %+v, want %+v", *got, sent)
		}
		for _, s := range in.codec {
			if s.kind == copySequence && (*cSequence)(unsafe.Add(in.message, s.cOffset)).data != nil {
				t.Errorf("the buffer still holds a %v", s.sequence.goType)
			}
		}
		if taken++; taken == count {
			stop()
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	n.Spin(ctx, func() time.Duration { return time.Hour })
	if taken != count {
		t.Errorf("%d of %d messages came", taken, count)
	}
}

type (
	unreadSequences struct{ Header msg.Header }
	nestedSequences struct{}
)

func (unreadSequences) ROSType() string { return "sensor_msgs/msg/JointState" }
func (nestedSequences) ROSType() string { return "sensor_msgs/msg/PointCloud" }

func wantReset[T Message](t *testing.T, n *Node, want bool) {
	t.Helper()
	of, err := typeOf[T](n)
	if err != nil {
		t.Fatal(err)
	}
	if of.in.leaks != want {
		t.Errorf("%v is reset between takes: %v, want %v", reflect.TypeFor[T](), of.in.leaks, want)
	}
}

func TestOnlyMessagesThatCanLeakPayForAReset(t *testing.T) {
	n := newTestNode(t)
	wantReset[unreadSequences](t, n, true)
	wantReset[nestedSequences](t, n, true)
	wantReset[msg.Odometry](t, n, false)
	wantReset[msg.LiftStatus](t, n, false)
	wantReset[msg.TF](t, n, false)
}
