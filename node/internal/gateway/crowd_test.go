//go:build unix

package gateway

import (
	"encoding/json"
	"math"
	"os"
	"path"
	"slices"
	"testing"
	"time"

	"crest/node/internal/vda5050"
)

const (
	// crowdVariable has the broker's URL in the process that plays the vehicles.
	crowdVariable = "CREST_TEST_CROWD"
	// A puppet drives a cell a second. It sends a state at every step, and a visualization at every cell's worth.
	stepsPerCell = 4
)

// puppet is the least vehicle that obeys orders. A thousand of vda-5050-lib need more than two cores to keep their pace.
type puppet struct {
	id      vda5050.ID
	x, y    float64
	order   vda5050.Order
	last    vda5050.Node
	ahead   []vda5050.Node
	actions []vda5050.ActionState
	loaded  bool
	steps   int
}

type object = map[string]any

func (p *puppet) take(topic string, payload []byte) error {
	if topic == vda5050.TopicInstantActions {
		var message vda5050.InstantActions
		err := json.Unmarshal(payload, &message)
		p.finish(message.Actions)
		return err
	}
	before := p.order
	p.order = vda5050.Order{}
	if err := json.Unmarshal(payload, &p.order); err != nil {
		return err
	}
	if p.order.OrderID != before.OrderID {
		p.last, p.ahead = p.order.Nodes[0], p.order.Nodes[1:]
	} else if p.order.UpdateID > before.UpdateID {
		p.ahead = append(p.ahead, p.order.Nodes[1:]...)
	}
	return nil
}

func (p *puppet) finish(actions []vda5050.Action) {
	for _, a := range actions {
		p.loaded = a.Type == "pick" || p.loaded && a.Type != "drop"
		p.actions = append(p.actions[max(0, len(p.actions)-2):], vda5050.ActionState{ID: a.ID, Type: a.Type, Status: vda5050.Finished})
	}
}

func (p *puppet) step() {
	if p.steps++; len(p.ahead) == 0 {
		return
	}
	to := p.ahead[0].Position
	if left := math.Hypot(to.X-p.x, to.Y-p.y) * stepsPerCell; left > 1.01 {
		p.x, p.y = p.x+(to.X-p.x)/left, p.y+(to.Y-p.y)/left
		return
	}
	p.x, p.y, p.last, p.ahead = to.X, to.Y, p.ahead[0], p.ahead[1:]
	p.finish(p.last.Actions)
}

func (p *puppet) visualization() object {
	return object{
		"headerId": p.steps, "timestamp": time.Now().UTC(), "version": "2.0.0", "manufacturer": p.id.Manufacturer, "serialNumber": p.id.Serial,
		"agvPosition": object{"x": p.x, "y": p.y, "theta": 0, "mapId": "map", "positionInitialized": true},
		"velocity":    object{"vx": 1, "vy": 0, "omega": 0},
	}
}

func (p *puppet) state() object {
	s, loads := p.visualization(), []object{}
	if p.loaded {
		loads = append(loads, object{"loadId": "shelf", "loadType": "EPAL"})
	}
	s["orderId"], s["orderUpdateId"], s["lastNodeId"], s["lastNodeSequenceId"] = p.order.OrderID, p.order.UpdateID, p.last.ID, p.last.Sequence
	s["nodeStates"], s["edgeStates"], s["actionStates"] = append([]vda5050.Node{}, p.ahead...), []object{}, append([]vda5050.ActionState{}, p.actions...)
	s["driving"], s["operatingMode"], s["errors"], s["loads"] = len(p.ahead) > 0, "AUTOMATIC", []object{}, loads
	s["safetyState"], s["batteryState"] = object{"eStop": "NONE", "fieldViolation": false}, object{"batteryCharge": 90, "charging": false}
	return s
}

// TestPlayTheCrowd is the benchmark's second process, and runs until it is killed.
func TestPlayTheCrowd(t *testing.T) {
	if os.Getenv(crowdVariable) == "" {
		t.Skip("only BenchmarkAThousandVehicles runs it")
	}
	config, site, orders := configOf(t, "--mqtt", os.Getenv(crowdVariable)), lanes(t), make(chan vda5050.Message, waitingMessages)
	session, err := config.Broker.Connect(t.Context(), "crowd", func(topic string, payload []byte, _ bool) {
		orders <- vda5050.Message{Topic: topic, Payload: payload}
	})
	must(t, err)
	must(t, session.Subscribe(t.Context(), "uagv/v2/+/+/order", "uagv/v2/+/+/instantActions"))
	send := func(p *puppet, topic string, message object) {
		payload, err := json.Marshal(message)
		must(t, err)
		must(t, session.Publish(vda5050.Message{Topic: config.Kinds[""].Topic(p.id, topic), Payload: payload}))
	}
	var puppets []*puppet
	bySerial := map[string]*puppet{}
	for _, r := range site.Robots {
		p := &puppet{id: vda5050.ID{Manufacturer: "test", Serial: r.Name}, x: float64(r.At.X) + 0.5, y: float64(site.Floor.Height()-r.At.Y) - 0.5}
		puppets, bySerial[r.Name] = append(puppets, p), p
	}
	// They step in small groups, spread evenly over time.
	groups := slices.Collect(slices.Chunk(puppets, 10))
	for turn, began := 0, time.Now(); ; turn++ {
		time.Sleep(time.Until(began.Add(time.Duration(turn) * time.Second / time.Duration(stepsPerCell*len(groups)))))
		for range len(orders) {
			m := <-orders
			must(t, bySerial[path.Base(path.Dir(m.Topic))].take(path.Base(m.Topic), m.Payload))
		}
		for _, p := range groups[turn%len(groups)] {
			p.step()
			if send(p, vda5050.TopicState, p.state()); p.steps%stepsPerCell == 0 {
				send(p, vda5050.TopicVisualization, p.visualization())
			}
		}
	}
}
