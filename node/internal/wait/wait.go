// Package wait has the pause between two tries, which a shutdown cuts short.
package wait

import (
	"context"
	"time"
)

// For returns true after a time, or false sooner if ctx ends.
func For(ctx context.Context, length time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(length):
		return true
	}
}
