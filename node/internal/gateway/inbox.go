package gateway

import (
	"slices"
	"strings"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/internal/vda5050"
)

const (
	// A message weighs its payload and overhead. One vehicle's share of the inbox keeps a flood from crowding out the others.
	overhead     = 256
	vehicleShare = 1 << 20
	inboxWeight  = 64 << 20
)

var heardTopics = []string{vda5050.TopicState, vda5050.TopicVisualization, vda5050.TopicConnection, vda5050.TopicFactsheet}

type delivery struct {
	member   *member
	topic    string
	payload  []byte
	retained bool
	at       time.Time
}

func (d delivery) weight() int64 { return int64(len(d.payload)) + overhead }

// mail is all that waits for the loop.
type mail struct {
	deliveries []delivery
	weight     int64
	// dispatches has the latest of each robot.
	dispatches  map[string]fleet.Dispatch
	reconnected bool
}

// inbox is the bounded queue in front of the loop.
type inbox struct {
	wake  chan struct{}
	mutex sync.Mutex
	mail  mail
}

func (in *inbox) post(change func(*mail)) {
	in.mutex.Lock()
	change(&in.mail)
	in.mutex.Unlock()
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

// swap returns the mail, and goes on in the memory of spare.
func (in *inbox) swap(spare mail) mail {
	clear(spare.deliveries)
	clear(spare.dispatches)
	in.mutex.Lock()
	defer in.mutex.Unlock()
	full := in.mail
	in.mail = mail{deliveries: spare.deliveries[:0], dispatches: spare.dispatches}
	return full
}

// follow takes the coordinator's trajectories, those of ROS robots included. It never blocks.
func (g *Gateway) follow(dispatches []fleet.Dispatch) {
	g.inbox.post(func(m *mail) {
		if m.dispatches == nil {
			m.dispatches = map[string]fleet.Dispatch{}
		}
		for _, dispatch := range dispatches {
			m.dispatches[dispatch.Robot] = dispatch
		}
	})
}

// hear only queues: a broker silently drops the messages of a client that is slow to read.
func (g *Gateway) hear(topic string, payload []byte, retained bool) {
	cut := strings.LastIndexByte(topic, '/') + 1
	d := delivery{g.roster.Load().byTopics[topic[:cut]], topic[cut:], payload, retained, time.Now()}
	switch {
	case len(payload) > largestPayload:
		g.metrics.reject(tooLarge)
	case topic == ClaimsTopic && retained:
		g.metrics.reject(vda5050.Retained)
	case topic == ClaimsTopic:
		select {
		case g.claims <- payload:
		default:
			g.metrics.reject(queueFull)
		}
	case d.member == nil || !slices.Contains(heardTopics, d.topic):
		g.metrics.reject(unknownVehicle)
	default:
		g.metrics.received[d.topic].Inc()
		g.inbox.post(func(m *mail) {
			if m.weight+d.weight() > inboxWeight || d.member.queued.Load()+d.weight() > vehicleShare {
				g.metrics.reject(queueFull)
				return
			}
			d.member.queued.Add(d.weight())
			m.deliveries, m.weight = append(m.deliveries, d), m.weight+d.weight()
		})
	}
}
