// Package wait has the pause between two tries, which a shutdown cuts short.
package wait

import (
	"context"
	"time"
)

// For returns after a time, or sooner if ctx ends.
func For(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}
