package gateway

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/url"
	"slices"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"crest/node/internal/vda5050"
)

const (
	// patience bounds a connection's set-up, a write, and the wait for the answer to a ping.
	patience  = 3 * time.Second
	keepAlive = 2 * time.Second
	// refused is the broker's answer to a subscription that it does not grant.
	refused = 0x80
)

// Handler takes a message. It must not block. A payload of more than 256 kB is cut short.
type Handler func(topic string, payload []byte, retained bool)

// Session is one connection to the broker. It never reconnects and keeps no message, so nothing outlives it.
type Session struct {
	client mqtt.Client
	socket *net.TCPConn
	// Lost gets the cause if the connection ends by itself.
	Lost <-chan error
}

// Connect opens a session.
func (b *Broker) Connect(ctx context.Context, clientID string, handle Handler) (*Session, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", b.url.Host)
	if err != nil {
		return nil, err
	}
	lost := make(chan error, 1)
	s := &Session{socket: conn.(*net.TCPConn), Lost: lost}
	if b.tls != nil {
		conn = tls.Client(conn, b.tls)
	}
	// paho's own logger formats several lines for each message, only to drop them.
	s.client = mqtt.NewClient(mqtt.NewClientOptions().AddBroker(b.url.String()).SetLogger(slog.New(slog.DiscardHandler)).
		SetCustomOpenConnectionFn(func(*url.URL, mqtt.ClientOptions) (net.Conn, error) { return clip(conn), nil }).
		SetProtocolVersion(4).SetClientID(clientID).SetUsername(b.user).SetPassword(b.password).
		SetCleanSession(true).SetAutoReconnect(false).SetConnectRetry(false).
		SetKeepAlive(keepAlive).SetPingTimeout(patience).SetWriteTimeout(patience).SetConnectTimeout(patience).
		SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) { handle(m.Topic(), m.Payload(), m.Retained()) }).
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { lost <- err }))
	// Closing then discards what the network has not taken, which must not turn up later. It can only fail on a closed socket.
	_ = s.socket.SetLinger(0)
	if err := await(ctx, s.client.Connect()); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Subscribe fails unless the broker grants every filter.
func (s *Session) Subscribe(ctx context.Context, filters ...string) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	wanted := map[string]byte{}
	for _, filter := range filters {
		wanted[filter] = 0
	}
	token := s.client.SubscribeMultiple(wanted, nil)
	if err := await(ctx, token); err != nil {
		return err
	}
	granted := token.(*mqtt.SubscribeToken).Result()
	for _, filter := range slices.Sorted(maps.Keys(granted)) {
		if granted[filter] == refused {
			return fmt.Errorf("%w %s", errNotGranted, filter)
		}
	}
	return nil
}

var errNotGranted = errors.New("it refuses a subscription to")

// Publish sends a message once, and never retained. It may block for a few seconds.
func (s *Session) Publish(message vda5050.Message) error {
	return s.client.Publish(message.Topic, 0, false, message.Payload).Error()
}

// Close ends the session at once.
func (s *Session) Close() {
	const farewellMilliseconds = 100
	s.client.Disconnect(farewellMilliseconds)
	_ = s.socket.Close() // paho has mostly closed it already.
}

func await(ctx context.Context, token mqtt.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return fmt.Errorf("no answer within %v", patience)
	}
}
