package gateway

import (
	"context"
	"crypto/rand"

	"crest/node/internal/wait"
)

// Watch keeps an idle connection until ctx ends, and tells each change: why the broker is out of reach, or nil.
// It does nothing for a broker that demands a certain client ID, as using that would cut the leader off.
func (b *Broker) Watch(ctx context.Context, changed func(away error)) {
	id, reached := clientIDOf(digest(rand.Text())), true
	for b.clientID == "" && ctx.Err() == nil {
		session, err := b.Connect(ctx, id, func(string, []byte, bool) {})
		if err == nil {
			if !reached {
				changed(nil)
			}
			reached = true
			select {
			case err = <-session.Lost:
			case <-ctx.Done():
			}
			session.Close()
		}
		if reached && ctx.Err() == nil {
			changed(err)
		}
		reached = false
		wait.For(ctx, retryPeriod)
	}
}
