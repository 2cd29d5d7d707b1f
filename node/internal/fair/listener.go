package fair

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Listener keeps a bounded number of connections, and always admits another: it closes one of the client that has most.
type Listener struct {
	net.Listener
	size int
	// grace is the time that a new connection has to make its request. Nothing that the client does renews it.
	grace  time.Duration
	closed atomic.Bool

	mutex sync.Mutex
	open  []*connection
}

type connection struct {
	net.Conn
	listener *Listener
	opened   time.Time

	// The listener's mutex guards these.
	client Client
	active time.Time
	// pins counts the slots that its request holds.
	pins int
	// cancel ends the context of its requests.
	cancel context.CancelFunc
}

func (c *connection) holder() Client { return c.client }

// Listen wraps a listener. The server must use ConnContext and ConnState, and speak HTTP/1 alone.
func Listen(inner net.Listener, size int, grace time.Duration) *Listener {
	return &Listener{Listener: inner, size: size, grace: grace}
}

// Accept returns the next connection, once there is room for it.
func (l *Listener) Accept() (net.Conn, error) {
	inner, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &connection{Conn: inner, listener: l, client: stranger(inner), cancel: func() {}}
	for !l.closed.Load() {
		admitted, victim := l.admit(c)
		switch {
		case admitted:
			return c, nil
		case victim != nil:
			victim.drop()
		default:
			time.Sleep(lookPeriod)
		}
	}
	_ = inner.Close()
	return nil, net.ErrClosed
}

// Close ends Accept.
func (l *Listener) Close() error {
	l.closed.Store(true)
	return l.Listener.Close()
}

func stranger(c net.Conn) Client { return Client{"", network(c.RemoteAddr().String())} }

// admit adds a connection if there is room. Otherwise it names the one to close, unless all that may go are too young.
func (l *Listener) admit(c *connection) (admitted bool, victim *connection) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	now := time.Now()
	if len(l.open) < l.size {
		c.opened, c.active, l.open = now, now, append(l.open, c)
		return true, nil
	}
	loose := slices.DeleteFunc(slices.Clone(l.open), func(other *connection) bool { return other.pins > 0 })
	for _, other := range greediest(loose, 0) {
		if now.Sub(other.opened) >= l.grace && (victim == nil || other.active.Before(victim.active)) {
			victim = other
		}
	}
	return false, victim
}

func (c *connection) Close() error {
	c.update(func() {
		c.listener.open = without(c.listener.open, c)
		c.cancel()
	})
	return c.Conn.Close()
}

// drop, like pin and update, does nothing for a request that did not come through a Listener.
func (c *connection) drop() {
	if c != nil {
		_ = c.Close()
	}
}

func (c *connection) pin(change int) { c.update(func() { c.pins += change }) }

func (c *connection) update(change func()) {
	if c == nil {
		return
	}
	c.listener.mutex.Lock()
	defer c.listener.mutex.Unlock()
	c.active = time.Now()
	change()
}

type connectionKey struct{}

func connectionOf(ctx context.Context) *connection {
	c, _ := ctx.Value(connectionKey{}).(*connection)
	return c
}

func unwrap(outer net.Conn) *connection {
	if secure, isTLS := outer.(*tls.Conn); isTLS {
		outer = secure.NetConn()
	}
	c, _ := outer.(*connection)
	return c
}

// ConnContext is for the field of that name in http.Server.
func ConnContext(ctx context.Context, outer net.Conn) context.Context {
	c := unwrap(outer)
	c.update(func() { ctx, c.cancel = context.WithCancel(ctx) })
	return context.WithValue(ctx, connectionKey{}, c)
}

// ConnState is for the field of that name in http.Server. An idle connection is nobody's, as a proxy shares its own.
func ConnState(outer net.Conn, state http.ConnState) {
	if c := unwrap(outer); state == http.StateIdle {
		c.update(func() { c.client = stranger(c) })
	}
}

// Charge counts the connection of a request as the client's, until the request is answered.
func Charge(ctx context.Context, client Client) {
	c := connectionOf(ctx)
	c.update(func() { c.client = client })
}
