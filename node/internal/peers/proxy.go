package peers

import (
	"context"
	"net"
	"sync"
	"testing"
)

// A Wire is a stretch of network that a test can cut.
type Wire struct {
	Address string // HOST:PORT that leads to the target

	mu    sync.Mutex
	whole chan struct{}      // closed while the wire carries
	open  context.Context    // of the connections made since the last Drop
	drop  context.CancelFunc // ends open
}

// Proxy passes TCP connections on to target, a HOST:PORT.
func Proxy(t testing.TB, target string) *Wire {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	w := &Wire{Address: listener.Addr().String(), whole: make(chan struct{})}
	w.open, w.drop = context.WithCancel(context.Background())
	w.Mend()
	accepted := make(chan struct{})
	go func() {
		defer close(accepted)
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			w.mu.Lock()
			go w.join(w.open, near, target)
			w.mu.Unlock()
		}
	}()
	t.Cleanup(func() {
		_ = listener.Close()
		<-accepted
		w.Drop()
	})
	return w
}

// Cut silences the wire, as a pulled cable does: neither end is told, and what they send arrives after Mend.
func (w *Wire) Cut() {
	w.mu.Lock()
	defer w.mu.Unlock()
	select {
	case <-w.whole:
		w.whole = make(chan struct{})
	default:
	}
}

// Mend undoes Cut.
func (w *Wire) Mend() {
	w.mu.Lock()
	defer w.mu.Unlock()
	select {
	case <-w.whole:
	default:
		close(w.whole)
	}
}

// Drop closes the connections that are open, and loses what they hold.
func (w *Wire) Drop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.drop()
	w.open, w.drop = context.WithCancel(context.Background())
}

// carries waits until the wire is whole, and tells whether the connection is still wanted.
func (w *Wire) carries(ctx context.Context) bool {
	w.mu.Lock()
	whole := w.whole
	w.mu.Unlock()
	select {
	case <-whole:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

func (w *Wire) join(ctx context.Context, near net.Conn, target string) {
	defer func() { _ = near.Close() }()
	if !w.carries(ctx) {
		return
	}
	far, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	defer func() { _ = far.Close() }()
	ctx, end := context.WithCancel(ctx)
	pass := func(from, to net.Conn) {
		defer end()
		buffer := make([]byte, 32<<10)
		for {
			n, err := from.Read(buffer)
			if !w.carries(ctx) || err != nil {
				return
			}
			if _, err := to.Write(buffer[:n]); err != nil {
				return
			}
		}
	}
	go pass(near, far)
	go pass(far, near)
	<-ctx.Done()
}
