// Package gateway links a fleet's service to VDA 5050 vehicles, through one connection to an MQTT broker.
//
// One goroutine, the loop, owns the conversations of package vda5050. Another keeps the connection and writes to it,
// and a third follows the roster. So a broker that hangs delays no report, and the service waits for none of them.
package gateway

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"crest/node/fleet"
	"crest/node/internal/service"
	"crest/node/internal/vda5050"
)

const (
	// tickPeriod is the longest that a vehicle goes without a turn.
	tickPeriod = 200 * time.Millisecond
	// gathering is the pause after a turn of the loop. Without it a large fleet would wake it for each message.
	gathering = time.Millisecond
	// complaintPeriod is the shortest gap between two notices of one vehicle's bad messages.
	complaintPeriod = time.Minute
)

// Config is what a gateway is made of.
type Config struct {
	Broker *Broker
	Kinds  Kinds
	Fleet  fleet.Config
	// Fence and Leading are nil unless several nodes share the store. Fence is called before every connection, and Leading before every message.
	Fence   func(context.Context) error
	Leading func() bool
	// Store identifies such a store, or is 0. It gives its nodes one client ID, so a new leader's connection cuts off the old one's.
	Store uint64
}

// Gateway serves the vehicles of one service.
type Gateway struct {
	config  Config
	service *service.Service
	site    vda5050.Site
	metrics *metrics

	roster atomic.Pointer[roster]
	inbox  inbox
	// outlet is nil while the node may not, or cannot, send to vehicles. begun is false until it first may.
	outlet atomic.Pointer[chan vda5050.Message]
	begun  atomic.Bool

	// own belongs to the goroutine of the connection.
	own        claim
	claims     chan []byte
	neighbours neighbours
}

// New adds the gateway's series to the service's metrics. It does not connect.
func New(config Config, node *service.Service) *Gateway {
	if config.Leading == nil {
		config.Leading = func() bool { return true }
	}
	g := &Gateway{
		config: config, service: node, metrics: newMetrics(node.Metrics().Register), inbox: inbox{wake: make(chan struct{}, 1)},
		site: vda5050.NewSite(node.Floor(), config.Fleet),
		own:  newClaim(rand.Text()), claims: make(chan []byte, mostNeighbours), neighbours: neighbours{claims: map[string]claim{}},
	}
	g.roster.Store(&roster{})
	return g
}

// Run runs the service with the gateway beside it, until ctx ends or another node turns out to command the vehicles.
// publish serves the other robots. Call it once, in place of the service's Run.
func (g *Gateway) Run(ctx context.Context, publish func([]fleet.Dispatch)) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var workers sync.WaitGroup
	var rival error
	workers.Go(func() {
		defer stop()
		if g.readRoster(ctx, nil) == nil {
			workers.Go(func() { g.followRoster(ctx) })
			workers.Go(func() { g.loop(ctx) })
			rival = g.stayConnected(ctx)
		}
	})
	err := g.service.Run(ctx, func(dispatches []fleet.Dispatch) {
		g.follow(dispatches)
		publish(dispatches)
	})
	stop()
	workers.Wait()
	return errors.Join(err, rival)
}

// speakThrough has the vehicles' messages go to a session's queue, or with nil nowhere.
func (g *Gateway) speakThrough(queue *chan vda5050.Message) {
	if g.outlet.Store(queue); queue == nil {
		g.metrics.connected.Set(0)
		return
	}
	g.metrics.connected.Set(1)
	g.metrics.connections.Inc()
	g.inbox.post(func(m *mail) { m.reconnected = true })
	g.begun.Store(true)
}

func (g *Gateway) loop(ctx context.Context) {
	ticker := time.NewTicker(tickPeriod)
	defer ticker.Stop()
	var m mail
	for {
		all := false
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			all = true
		case <-g.inbox.wake:
		}
		m = g.inbox.swap(m)
		g.turn(m, all)
		time.Sleep(gathering)
	}
}

// turn hands out the mail, and advances those who had some, or all.
func (g *Gateway) turn(m mail, all bool) {
	members := g.roster.Load().byRobot
	if m.reconnected {
		for _, member := range members {
			member.Reconnected()
		}
	}
	for _, d := range m.deliveries {
		if d.member.queued.Add(-d.weight()); members[d.member.robot] == d.member {
			g.receive(d)
		}
	}
	for robot, dispatch := range m.dispatches {
		if member := members[robot]; member != nil {
			member.Follow(dispatch)
			g.advance(member)
		}
	}
	if all || m.reconnected {
		for _, member := range members {
			g.advance(member)
		}
	}
}

func (g *Gateway) receive(d delivery) {
	// A node that may yet have to yield does not act on the vehicles' reports.
	if !g.begun.Load() && d.topic != vda5050.TopicFactsheet {
		return
	}
	var rejection *vda5050.Rejection
	if !errors.As(d.member.Receive(d.topic, d.payload, d.retained, d.at), &rejection) {
		g.advance(d.member)
		return
	}
	if g.metrics.reject(rejection.Reason); d.at.Sub(d.member.complained) >= complaintPeriod {
		d.member.complained = d.at
		g.warn(d.member, "bad_report", fmt.Sprintf("a message on %s%s is ignored: %v", d.member.topics, d.topic, rejection))
	}
}

func (g *Gateway) advance(m *member) {
	if !g.begun.Load() {
		return
	}
	out := m.Advance(time.Now())
	for _, message := range out.Messages {
		g.enqueue(message)
	}
	if out.Odometry != nil {
		g.service.Odometry(m.robot, *out.Odometry)
	}
	if out.Status != nil {
		g.service.Status(m.robot, *out.Status)
	}
	if out.Battery != nil {
		g.service.Battery(m.robot, *out.Battery)
	}
	for _, warning := range out.Warnings {
		g.warn(m, "vehicle_warning", warning)
	}
}

// enqueue drops what cannot go now. A vehicle's conversation sends again whatever has no echo.
func (g *Gateway) enqueue(message vda5050.Message) {
	if queue := g.outlet.Load(); queue != nil {
		select {
		case *queue <- message:
			return
		default:
		}
	}
	g.metrics.unsent.Inc()
}

func (g *Gateway) warn(m *member, kind, text string) {
	g.service.Announce(fleet.Notice{Severity: fleet.Warning, Kind: kind, Robot: m.robot, Message: fmt.Sprintf("robot %s: %s", m.robot, text)})
}
