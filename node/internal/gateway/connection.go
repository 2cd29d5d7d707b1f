package gateway

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/vda5050"
	"crest/node/internal/wait"
)

const (
	retryPeriod = time.Second
	claimPeriod = 250 * time.Millisecond
	// listenedClaims is how many periods a new node listens for a rival before it commands. Together they are longer than
	// retryPeriod, so of two nodes that were given one client ID, and cut each other off, the second never commands.
	listenedClaims = 6
	// waitingMessages is more than all vehicles together send in a second.
	waitingMessages = 1 << 14

	brokerAway = "broker_away"
)

var (
	errRival     = errors.New("another fleet node commands these vehicles")
	errNotLeader = errors.New("this node cannot confirm that it still leads")
)

// stayConnected keeps a session open until ctx ends. It fails only if the vehicles belong to another node.
func (g *Gateway) stayConnected(ctx context.Context) error {
	for {
		err := g.converse(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, errRival):
			return err
		}
		g.service.Raise(fleet.Notice{Severity: fleet.Error, Kind: brokerAway, Message: fmt.Sprintf(
			"no connection to the MQTT broker %s (%v); vehicles stop at the ends of their clearances until there is one", g.config.Broker, err)})
		wait.For(ctx, retryPeriod)
	}
}

// clientID is the user's, or that of a shared store, or else this gateway's own.
func (g *Gateway) clientID() string {
	return cmp.Or(g.config.Broker.clientID, clientIDOf(cmp.Or(g.config.Store, digest(g.own.Run))))
}

// clientIDOf stays within the 23 letters and digits that every broker takes.
func clientIDOf(owner uint64) string { return fmt.Sprintf("crest%016x", owner) }

func (g *Gateway) connect(ctx context.Context) (*Session, error) {
	if g.config.Fence != nil {
		// Connecting cuts off whoever has this client ID, and that must never be a later leader.
		fencing, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		if err := g.config.Fence(fencing); err != nil {
			return nil, fmt.Errorf("%w: %w", errNotLeader, err)
		}
	}
	if !g.config.Leading() {
		return nil, errNotLeader
	}
	session, err := g.config.Broker.Connect(ctx, g.clientID(), g.hear)
	if err != nil {
		return nil, err
	}
	if err = session.Subscribe(ctx, ClaimsTopic); err == nil || errors.Is(err, errNotGranted) {
		err = session.Subscribe(ctx, g.config.Kinds.filters()...)
	}
	if err != nil {
		session.Close()
		return nil, err
	}
	return session, nil
}

// filters match all that vehicles publish under the kinds' prefixes.
func (k Kinds) filters() (filters []string) {
	for _, kind := range k {
		for _, topic := range heardTopics {
			filters = append(filters, kind.Topic(vda5050.ID{Manufacturer: "+", Serial: "+"}, topic))
		}
	}
	slices.Sort(filters)
	return slices.Compact(filters)
}

// conversation is the use of one session.
type conversation struct {
	*Gateway
	session *Session
	// queue is what the vehicles have for this session. What it holds at the end is dropped.
	queue chan vda5050.Message
	// claimed counts the claims that were sent, and echoed is true once one has come back.
	claimed int
	echoed  bool
}

// converse runs one session, and returns why it ended.
func (g *Gateway) converse(ctx context.Context) (err error) {
	c := conversation{Gateway: g, queue: make(chan vda5050.Message, waitingMessages)}
	if c.session, err = g.connect(ctx); err != nil {
		return err
	}
	defer c.session.Close()
	defer g.speakThrough(nil)
	if g.own.Commanding {
		g.speakThrough(&c.queue)
	}
	// Counting ticks, and not time, keeps a stall of this process from passing for listening.
	ticker := time.NewTicker(claimPeriod)
	defer ticker.Stop()
	for err == nil {
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case lost := <-c.session.Lost:
			err = c.explain(lost)
		case payload := <-g.claims:
			err = c.hearClaim(payload)
		case message := <-c.queue:
			err = c.send(message)
		case <-ticker.C:
			err = c.claim()
		}
	}
	return err
}

func (c *conversation) explain(lost error) error {
	if errors.Is(lost, io.EOF) {
		lost = errors.New("it hung up")
	}
	if c.claimed <= listenedClaims {
		return fmt.Errorf("%w, right after the start, as it does when another client has the same ID", lost)
	}
	return lost
}

func (c *conversation) send(message vda5050.Message) error {
	if !c.config.Leading() {
		c.metrics.unsent.Inc()
		return errNotLeader
	}
	if err := c.session.Publish(message); err != nil {
		c.metrics.unsent.Inc()
		return err
	}
	c.metrics.sent(message.Topic)
	return nil
}

func (c *conversation) claim() error {
	if c.claimed++; c.claimed == listenedClaims+1 {
		c.settle()
	}
	c.own.Vehicles = c.roster.Load().digests
	payload, _ := json.Marshal(c.own) // It has only whole numbers and text.
	return c.send(vda5050.Message{Topic: ClaimsTopic, Payload: payload})
}

// settle is for a session that has lasted, and met no rival.
func (c *conversation) settle() {
	news := fleet.Notice{Severity: fleet.Info, Kind: "broker_connected", Message: fmt.Sprintf("connected to the MQTT broker %s", c.config.Broker)}
	if !c.service.Lower(brokerAway, news) && !c.own.Commanding {
		c.service.Announce(news)
	}
	if !c.echoed {
		c.service.Announce(fleet.Notice{Severity: fleet.Warning, Kind: "claims_unheard", Message: "the broker does not pass on " + ClaimsTopic +
			", so a second node on these vehicles would go unnoticed; let the node's user read and write that topic"})
	}
	if !c.own.Commanding {
		c.own.Commanding = true
		c.speakThrough(&c.queue)
	}
}

func (c *conversation) hearClaim(payload []byte) error {
	other, valid := parseClaim(payload)
	switch {
	case !valid:
		c.metrics.reject(vda5050.Malformed)
		return nil
	case other.Run == c.own.Run:
		c.echoed = true
		return nil
	}
	c.neighbours.note(other)
	roster := c.roster.Load()
	shared, meets := other.find(func(vehicle uint64) bool { return roster.byDigest[vehicle] != nil })
	if !meets || !c.own.yields(other) {
		return nil
	}
	advice := "Two nodes would drive them into each other, so stop that one first, or give both one etcd store"
	if c.own.Commanding {
		advice = "Both may have moved shelves, so pause that one and check its shelves against the floor"
	}
	return fmt.Errorf("stopping, as %w: %s has robot %q. %s", errRival, other, roster.byDigest[shared].robot, advice)
}
