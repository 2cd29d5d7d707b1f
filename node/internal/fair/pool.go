package fair

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

// lookPeriod is how often whoever waits for room looks for a holder to put out.
const lookPeriod = 20 * time.Millisecond

// ErrFull is the error of a client that got no slot.
var ErrFull = errors.New("every slot is in use")

// Pool is a number of slots. One that is freed goes to the waiting client that has fewest.
type Pool struct {
	size int
	// grace is how long a slot is safe from being taken away.
	grace time.Duration

	mutex sync.Mutex
	// Both are oldest first. Nobody waits while a slot is free.
	held, waiting []*Slot
}

// Slot is a place in a pool. The connection of its holder is not closed to make room for another.
type Slot struct {
	pool       *Pool
	client     Client
	connection *connection
	granted    chan struct{}
	// The pool's mutex guards these.
	since  time.Time
	yields bool
}

func (s *Slot) holder() Client { return s.client }

// NewPool makes a pool.
func NewPool(size int, grace time.Duration) *Pool { return &Pool{size: size, grace: grace} }

// Take waits for a slot until ctx ends, which must be that of a request. The slot is the client's until it is freed.
func (p *Pool) Take(ctx context.Context, client Client) (*Slot, error) {
	return p.await(ctx, p.join(ctx, client, false), nil)
}

// Borrow is Take for a slot whose use lasts as long as the client likes. If the client has more than its share and another
// needs one, its connection is closed. Unless patient, a client that has its share of a full pool is refused at once.
func (p *Pool) Borrow(ctx context.Context, client Client, patient bool) (*Slot, error) {
	slot := p.join(ctx, client, true)
	if !p.makeRoom(slot) && !patient {
		slot.Free()
		return nil, ErrFull
	}
	ticker := time.NewTicker(max(p.grace, lookPeriod))
	defer ticker.Stop()
	return p.await(ctx, slot, ticker.C)
}

func (p *Pool) join(ctx context.Context, client Client, yields bool) *Slot {
	slot := &Slot{pool: p, client: client, connection: connectionOf(ctx), granted: make(chan struct{}), yields: yields}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.waiting = append(p.waiting, slot)
	p.grant()
	return slot
}

func (p *Pool) await(ctx context.Context, slot *Slot, look <-chan time.Time) (*Slot, error) {
	for {
		select {
		case <-slot.granted:
			return slot, nil
		case <-look:
			p.makeRoom(slot)
		case <-ctx.Done():
			slot.Free()
			return nil, ErrFull
		}
	}
}

// makeRoom puts out a holder for a waiting slot, if one is due. It reports whether the slot is granted or can expect to be.
func (p *Pool) makeRoom(slot *Slot) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if !slot.since.IsZero() {
		return true
	}
	excess := beyondShare(p.held, slot.client)
	for _, other := range excess {
		if other.yields && time.Since(other.since) >= p.grace {
			other.connection.drop()
			p.release(other)
			break
		}
	}
	return len(excess) > 0
}

func (p *Pool) grant() {
	for len(p.held) < p.size && len(p.waiting) > 0 {
		slot := slices.MinFunc(p.waiting, func(a, b *Slot) int {
			first, second := p.load(a.client), p.load(b.client)
			return slices.Compare(first[:], second[:])
		})
		p.waiting, p.held = without(p.waiting, slot), append(p.held, slot)
		slot.since = time.Now()
		slot.connection.pin(1)
		close(slot.granted)
	}
}

// load counts the slots that are held under a client's name, under its name and address, and by itself.
func (p *Pool) load(client Client) (counts [len(Client{})]int) {
	for _, slot := range p.held {
		for level := 0; level < len(client) && slot.client[level] == client[level]; level++ {
			counts[level]++
		}
	}
	return counts
}

func (p *Pool) release(slot *Slot) {
	if slices.Contains(p.held, slot) {
		slot.connection.pin(-1)
	}
	p.held, p.waiting = without(p.held, slot), without(p.waiting, slot)
	p.grant()
}

// Keep says that a borrowed slot no longer waits for its client, and so need not be taken away.
func (s *Slot) Keep() {
	s.pool.mutex.Lock()
	defer s.pool.mutex.Unlock()
	s.yields = false
}

// Free gives the slot back. It may be called again.
func (s *Slot) Free() {
	s.pool.mutex.Lock()
	defer s.pool.mutex.Unlock()
	s.pool.release(s)
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}
