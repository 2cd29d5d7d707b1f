//go:build ros2

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"math"
	"sync"
	"time"
	"unsafe"
)

// QoS is a topic's quality of service. It keeps the last Depth messages.
type QoS struct {
	Depth int
	// Reliable is the opposite of best effort, and Latched is transient local durability.
	Reliable, Latched bool
	// Lifespan, if set, is how long a publisher keeps a message for those who have not had it.
	Lifespan time.Duration
}

func (q QoS) profile() C.rmw_qos_profile_t {
	profile := C.rcl_publisher_get_default_options().qos
	profile.depth = C.size_t(q.Depth)
	if !q.Reliable {
		profile.reliability = C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT
	}
	if q.Latched {
		profile.durability = C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL
	}
	if q.Lifespan > 0 {
		profile.lifespan = C.rmw_time_t{sec: C.uint64_t(q.Lifespan / time.Second), nsec: C.uint64_t(q.Lifespan % time.Second)}
	}
	return profile
}

// Publisher sends messages on one topic. It is safe on any goroutine.
type Publisher[T Message] struct {
	node  *Node
	c     *C.rcl_publisher_t
	of    *messageType
	topic string
	// end is safe to repeat.
	end func() error
}

// NewPublisher advertises a topic.
func NewPublisher[T Message](n *Node, topic string, qos QoS) (*Publisher[T], error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	of, err := typeOf[T](n)
	if err != nil {
		return nil, err
	}
	name := C.CString(topic)
	defer C.free(unsafe.Pointer(name))
	c := allocate[C.rcl_publisher_t]()
	if err := failure(C.crest_publisher_init(n.c, c, of.support, name, qos.profile())); err != nil {
		return nil, fmt.Errorf("advertising %s: %w", topic, err)
	}
	return &Publisher[T]{n, c, of, topic, n.ending(func() *C.char { return C.crest_publisher_fini(n.c, c) })}, nil
}

// Close withdraws the publisher, with the messages that it keeps. Nothing may use it meanwhile or afterwards.
func (p *Publisher[T]) Close() error { return p.end() }

// ending returns a function that ends an endpoint, once, and at the latest when the node closes. The caller holds the node's mutex.
func (n *Node) ending(fini func() *C.char) func() error {
	end := sync.OnceValue(func() error {
		n.mutex.Lock()
		defer n.mutex.Unlock()
		return failure(fini())
	})
	n.cleanups = append(n.cleanups, end)
	return end
}

// Publish sends a message, and keeps no reference to it.
func (p *Publisher[T]) Publish(message *T) error {
	p.of.outMutex.Lock()
	defer p.of.outMutex.Unlock()
	p.of.out.codec.encode(p.of.out.message, unsafe.Pointer(message))
	if p.node.isMute() {
		return nil
	}
	if err := failure(C.crest_publish(p.c, p.of.out.message)); err != nil {
		return fmt.Errorf("publishing on %s: %w", p.topic, err)
	}
	return nil
}

// Subscribed reports whether anyone is listening.
func (p *Publisher[T]) Subscribed() bool { return C.crest_subscribers(p.c) > 0 }

// Flush waits until the reliable subscribers have everything, or for the timeout.
func (p *Publisher[T]) Flush(timeout time.Duration) { C.crest_flush(p.c, C.int64_t(max(timeout, 0))) }

// Delivery is what the middleware knows of a message. What it does not know is zero.
type Delivery struct {
	// Sent is on the publisher's system clock.
	Sent time.Time
	// Lost is how many messages of its publisher went missing just before it.
	Lost int
}

// Subscribe has Spin call handle for each message.
// The message and its slices are reused for the next call. Its strings may be kept.
func Subscribe[T Message](n *Node, topic string, qos QoS, handle func(*T, Delivery)) error {
	_, err := Listen(n, topic, qos, handle)
	return err
}

// Listen is Subscribe for a while. end ends the subscription. It waits for handle, which therefore must not call it.
func Listen[T Message](n *Node, topic string, qos QoS, handle func(*T, Delivery)) (end func() error, err error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	of, err := typeOf[T](n)
	if err != nil {
		return nil, err
	}
	name := C.CString(topic)
	defer C.free(unsafe.Pointer(name))
	c := allocate[C.crest_subscription]()
	var message T
	var sender sender
	// taking guards ended. The queue may still list a source that has ended.
	var taking sync.Mutex
	var failed, ended bool
	start := func() error { return failure(C.crest_subscription_init(n.c, c, of.support, name, qos.profile())) }
	take := func() {
		taking.Lock()
		defer taking.Unlock()
		// What comes meanwhile is announced again, so a flood on one topic cannot starve the others.
		for left := qos.Depth; left > 0 && !ended; left-- {
			if err := failure(C.crest_take(c, of.in.message)); err != nil {
				of.in.release()
				if !failed {
					n.Logger().Error("cannot read a message", "topic", topic, "error", err)
				}
				failed = true
			}
			if !c.taken {
				return
			}
			of.in.read(unsafe.Pointer(&message))
			handle(&message, sender.deliver(&c.info))
		}
	}
	if err := n.topics.add(&c.source, start, take); err != nil {
		return nil, fmt.Errorf("subscribing to %s: %w", topic, err)
	}
	fini := n.ending(func() *C.char { return C.crest_subscription_fini(n.c, c) })
	return func() error {
		taking.Lock()
		defer taking.Unlock()
		ended = true
		return fini()
	}, nil
}

// sender is the publisher that a subscription last heard.
type sender struct {
	id     [C.RMW_GID_STORAGE_SIZE]C.uint8_t
	number uint64
}

func (s *sender) deliver(info *C.rmw_message_info_t) (d Delivery) {
	if info.source_timestamp != 0 {
		d.Sent = time.Unix(0, int64(info.source_timestamp))
	}
	// A middleware that does not number its messages gives each the same number.
	number := uint64(info.publication_sequence_number)
	if info.publisher_gid.data == s.id && number > s.number {
		d.Lost = int(min(number-s.number-1, math.MaxInt32))
	}
	s.id, s.number = info.publisher_gid.data, number
	return d
}
