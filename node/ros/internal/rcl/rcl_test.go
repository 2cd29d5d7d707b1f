//go:build ros2

package rcl

import (
	"context"
	"errors"
	"net"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"crest/node/ros/internal/msg"
)

func newTestNode(t *testing.T, args ...string) *Node {
	t.Helper()
	links, err := net.Interfaces()
	if err != nil {
		t.Fatal(err)
	}
	for _, link := range links {
		if link.Flags&net.FlagUp != 0 && link.Flags&net.FlagLoopback == 0 {
			t.Skip("DDS is tested only where there is nothing but loopback; use .ci/ros-test")
		}
	}
	n, err := NewNode("test", args)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Close(time.Minute); err != nil {
			t.Error(err)
		}
	})
	return n
}

// The buffers are reused, so a short message after a long one must hold nothing of the long one.
func TestMessagesSurviveGrowingAndShrinking(t *testing.T) {
	n := newTestNode(t)
	marker := func(text string, points int) msg.Marker {
		m := msg.Marker{NS: text, ID: int32(-points), Color: msg.Color{G: 0.5}, Pose: msg.Pose{Orientation: msg.Quaternion{Z: 1}}}
		for i := range points {
			m.Points = append(m.Points, msg.Point{X: float64(i), Z: -1})
		}
		return m
	}
	sent := [][]msg.Marker{
		{marker("a", 2)}, {marker("größer", 300), marker("b", 1), marker("c", 7)}, {marker("", 1)}, {marker("d", 3), marker("e", 9)},
	}
	qos := QoS{Depth: len(sent), Reliable: true, Latched: true}
	publisher, err := NewPublisher[msg.MarkerArray](n, "markers", qos)
	if err != nil {
		t.Fatal(err)
	}
	for _, markers := range sent {
		if err := publisher.Publish(&msg.MarkerArray{Markers: markers}); err != nil {
			t.Fatal(err)
		}
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	err = Subscribe(n, "markers", qos, func(got *msg.MarkerArray, delivery Delivery) {
		if !reflect.DeepEqual(got.Markers, sent[0]) || delivery.Lost != 0 {
			t.Errorf("got %+v, %+v; want %+v", got.Markers, delivery, sent[0])
		}
		if sent = sent[1:]; len(sent) == 0 {
			stop()
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	n.Spin(ctx, func() time.Duration { return time.Hour })
	if len(sent) > 0 {
		t.Errorf("%d messages never came", len(sent))
	}
}

func TestEndpointsEndWhileTheNodeSpins(t *testing.T) {
	n := newTestNode(t)
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	var spinning sync.WaitGroup
	spinning.Go(func() { n.Spin(ctx, func() time.Duration { return time.Hour }) })
	defer spinning.Wait()
	defer stop()
	qos := QoS{Depth: 100, Reliable: true, Latched: true}
	for round := range int32(10) {
		heard, ended := make(chan struct{}, qos.Depth), false
		end, listenErr := Listen(n, "markers", qos, func(m *msg.MarkerArray, _ Delivery) {
			if ended || m.Markers[0].ID != round {
				t.Errorf("round %d heard round %d; it had ended: %v", round, m.Markers[0].ID, ended)
			}
			heard <- struct{}{}
		})
		publisher, err := NewPublisher[msg.MarkerArray](n, "markers", qos)
		for i := 0; i < qos.Depth && err == nil; i++ {
			err = publisher.Publish(&msg.MarkerArray{Markers: []msg.Marker{{ID: round}}})
		}
		if err := errors.Join(listenErr, err); err != nil {
			t.Fatal(err)
		}
		select {
		case <-heard:
		case <-ctx.Done():
		}
		if err := errors.Join(ctx.Err(), end(), publisher.Close()); err != nil {
			t.Fatal(err)
		}
		ended = true
	}
}

type (
	wrongName  struct{ Value float64 }
	wrongType  struct{ Data float32 }
	wrongShape struct{ Data []float64 }
	notThere   struct{}
)

func (wrongName) ROSType() string  { return "std_msgs/msg/Float64" }
func (wrongType) ROSType() string  { return "std_msgs/msg/Float64" }
func (wrongShape) ROSType() string { return "std_msgs/msg/Float64" }
func (notThere) ROSType() string   { return "absent_msgs/msg/Thing" }

func refuses[T Message](t *testing.T, n *Node, want string) {
	t.Helper()
	if _, err := NewPublisher[T](n, "topic", QoS{Depth: 1}); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestAMismatchedTypeIsRefused(t *testing.T) {
	n := newTestNode(t)
	refuses[wrongName](t, n, "Float64 has no field Value")
	refuses[wrongType](t, n, "a float64 cannot be held in float32")
	refuses[wrongShape](t, n, "cannot be held in []float64")
	refuses[notThere](t, n, "install the ROS package absent_msgs")
}

func TestOverrides(t *testing.T) {
	got, err := newTestNode(t, "--ros-args", "-p", "a:=true", "-p", "b:=[1.5, 2.0]", "-p", "other:c:=text").Overrides()
	want := []Override{{"/**", "a", true}, {"/**", "b", []any{1.5, 2.0}}, {"other", "c", "text"}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}
