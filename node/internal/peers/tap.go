package peers

import (
	"bytes"
	"encoding/json"
	"flag"
	"os/exec"
	"path"
	"slices"
	"sync"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
)

var schemas = flag.String("schemas", "", "also check messages against `DIR`/VERSION/TOPIC.schema, the standard's own files")

// A Message is one that passed the broker. One with no topic marks a time when others may have passed unheard.
type Message struct {
	At      time.Time `json:"at"`
	Topic   string    `json:"topic"`
	Payload string    `json:"payload"`
}

// IsCommand tells whether the message is on a topic that a master writes.
func (m Message) IsCommand() bool {
	return path.Base(m.Topic) == "order" || path.Base(m.Topic) == "instantActions"
}

// A Tap records every message of a broker, also after that has restarted.
type Tap struct {
	mu       sync.Mutex
	messages []Message
}

// Listen starts a tap on a broker that demands nothing of its clients.
func Listen(t testing.TB, broker string) *Tap {
	t.Helper()
	tap, lost, ended := &Tap{}, make(chan struct{}, 1), make(chan struct{})
	client, err := tap.join(broker, lost)
	must(t, err)
	go func() {
		defer close(ended)
		for {
			select {
			case <-t.Context().Done():
				client.Disconnect(0)
				return
			case <-lost:
			}
			tap.add(Message{})
			for client, err = tap.join(broker, lost); err != nil && t.Context().Err() == nil; client, err = tap.join(broker, lost) {
				time.Sleep(10 * time.Millisecond)
			}
		}
	}()
	t.Cleanup(func() { <-ended })
	return tap
}

func (tap *Tap) join(broker string, lost chan struct{}) (mqtt.Client, error) {
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker(broker).SetAutoReconnect(false).
		SetConnectionLostHandler(func(mqtt.Client, error) {
			select {
			case lost <- struct{}{}:
			default:
			}
		}))
	token := client.Connect()
	if token.Wait(); token.Error() == nil {
		token = client.Subscribe("#", 0, func(_ mqtt.Client, m mqtt.Message) {
			tap.add(Message{Topic: m.Topic(), Payload: string(m.Payload())})
		})
		token.Wait()
	}
	return client, token.Error()
}

func (tap *Tap) add(m Message) {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	m.At = time.Now()
	tap.messages = append(tap.messages, m)
}

// Messages returns those so far, in the broker's order.
func (tap *Tap) Messages() []Message {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	return slices.Clip(tap.messages)
}

// Lines writes messages as JSON Lines.
func Lines(messages []Message) []byte {
	var lines bytes.Buffer
	for _, m := range messages {
		_ = json.NewEncoder(&lines).Encode(m)
	}
	return lines.Bytes()
}

// Audit checks a master's messages against the standard's schemas, and has vda5050-sdk judge each order as a vehicle
// would. It returns a summary, or the faults and an error.
func Audit(t testing.TB, messages []Message) (string, error) {
	t.Helper()
	cmd := exec.Command(installed(t, "vda5050-sdk-0.2.0/bin/python"), "-I", Source(t, "node/internal/peers/audit.py"), *schemas)
	cmd.Stdin = bytes.NewReader(Lines(messages))
	report, err := cmd.CombinedOutput()
	return string(bytes.TrimSpace(report)), err
}
