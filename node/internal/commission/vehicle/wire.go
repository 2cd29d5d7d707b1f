package vehicle

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"path"
	"regexp"
	"slices"
	"time"

	"crest/node/internal/gateway"
	"crest/node/internal/vda5050"
)

// pause is the longest that the conversation goes without a turn.
const pause = 50 * time.Millisecond

type message struct {
	topic    string
	payload  []byte
	retained bool
}

// A wire is the connection to the broker, and the latest that has come over it.
type wire struct {
	Setup
	session *gateway.Session
	inbox   chan message
	// tag takes the place of "crest" in the IDs of orders. Otherwise a fleet node would later read in the vehicle's
	// state that it has worked under another store, and wait for a person.
	tag    string
	tagged *regexp.Regexp
	// sent has our own messages, which the broker hands back.
	sent map[string]bool
	// asked has the IDs of our instant actions, of which lastAsked is the last.
	asked     map[string]bool
	lastAsked string

	state      *vda5050.State
	factsheet  *vda5050.Factsheet
	connection string
	version    string
	// otherPrefix is one under which the vehicle has published, though its kind has another.
	otherPrefix string
}

const orderID = `(\.\w+\.\w+\.[0-9a-f]{8})`

var untagged = regexp.MustCompile(`"crest` + orderID)

func connect(ctx context.Context, setup Setup) (w *wire, err error) {
	w = &wire{Setup: setup, inbox: make(chan message, 1024), tag: rand.Text()[:5], sent: map[string]bool{}, asked: map[string]bool{}}
	w.tagged = regexp.MustCompile(`"` + w.tag + orderID)
	// The client ID of the settings may be a running node's, which connecting would cut off.
	w.session, err = setup.Broker.Connect(ctx, "crest"+rand.Text()[:18], func(topic string, payload []byte, retained bool) {
		select {
		case w.inbox <- message{topic, payload, retained}:
		default:
		}
	})
	if err != nil {
		return nil, err
	}
	if err := w.session.Subscribe(ctx, setup.Kind.Topic(setup.ID, "+")); err != nil {
		w.session.Close()
		return nil, err
	}
	// A broker may refuse these. A rival then shows only by its orders, and a wrong prefix gets no hint.
	_ = w.session.Subscribe(ctx, gateway.ClaimsTopic)
	for _, levels := range []string{"+/", "+/+/", "+/+/+/", "+/+/+/+/"} {
		_ = w.session.Subscribe(ctx, levels+setup.ID.String()+"/"+vda5050.TopicConnection)
	}
	return w, nil
}

func (w *wire) publish(m vda5050.Message) error {
	m.Payload = untagged.ReplaceAll(m.Payload, []byte(`"`+w.tag+"$1"))
	w.sent[string(m.Payload)] = true
	var instant vda5050.InstantActions
	_ = json.Unmarshal(m.Payload, &instant) // An order has none.
	for _, action := range instant.Actions {
		w.asked[action.ID], w.lastAsked = true, action.ID
	}
	if err := w.session.Publish(m); err != nil {
		return lostBroker(err)
	}
	return nil
}

// answersLast reports whether the state is from after our last instant action, and so after all of our orders.
func (w *wire) answersLast() bool {
	return slices.ContainsFunc(w.state.Actions, func(a vda5050.ActionState) bool { return a.ID == w.lastAsked })
}

func lostBroker(cause error) error {
	return &failure{fmt.Sprintf("the connection to the broker has ended (%v)", cause), "Check the broker and the network, and start again."}
}

// next returns a message from the vehicle, with the last level of its topic, or nil if there is none soon.
func (w *wire) next(ctx context.Context) (*message, error) {
	select {
	case <-ctx.Done():
		return nil, &failure{"it was interrupted", "Start again."}
	case err := <-w.session.Lost:
		return nil, lostBroker(err)
	case <-time.After(pause):
		return nil, nil
	case m := <-w.inbox:
		return w.sort(m)
	}
}

func (w *wire) sort(m message) (*message, error) {
	const stopIt = "Stop that master first: a vehicle obeys whoever writes to it."
	name := path.Base(m.topic)
	switch {
	case m.topic == gateway.ClaimsTopic:
		if node, claims := gateway.Claimant(m.payload, w.Kind, w.ID); claims && !m.retained {
			return nil, &failure{"a fleet node commands it: " + node, stopIt}
		}
	case m.topic != w.Kind.Topic(w.ID, name):
		w.otherPrefix = path.Dir(path.Dir(path.Dir(m.topic)))
	case name == vda5050.TopicOrder || name == vda5050.TopicInstantActions:
		if m.retained {
			return nil, &failure{"the broker retains a message on " + m.topic, "Clear it, since the vehicle obeys it anew whenever it connects."}
		}
		if !w.sent[string(m.payload)] {
			return nil, &failure{"another master has sent it a message on " + name, stopIt}
		}
	case slices.Contains([]string{vda5050.TopicState, vda5050.TopicVisualization, vda5050.TopicConnection, vda5050.TopicFactsheet}, name):
		m.topic, m.payload = name, w.tagged.ReplaceAll(untagged.ReplaceAll(m.payload, []byte(`"former$1`)), []byte(`"crest$1`))
		w.note(m)
		return &m, nil
	}
	return nil, nil
}

// note keeps what the checks look at. The conversation says what is wrong with a message that cannot be read.
func (w *wire) note(m message) {
	var connection vda5050.Connection
	if json.Unmarshal(m.payload, &connection) != nil {
		return
	}
	if connection.Version != "" {
		w.version = connection.Version
	}
	switch state, sheet := new(vda5050.State), new(vda5050.Factsheet); {
	case m.topic == vda5050.TopicConnection:
		w.connection = connection.State
	case m.topic == vda5050.TopicState && !m.retained && json.Unmarshal(m.payload, state) == nil:
		w.state = state
	case m.topic == vda5050.TopicFactsheet && json.Unmarshal(m.payload, sheet) == nil:
		w.factsheet = sheet
	}
}
