//go:build !unix

package bench

import "time"

// Reports leave out a usage of zero.

func cpuTime() time.Duration { return 0 }
func peakBytes() int64       { return 0 }
