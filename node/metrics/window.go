package metrics

import (
	"slices"
	"sync"
	"time"
)

// Latency summarises up to 500 of the latest durations, in milliseconds.
type Latency struct {
	Samples int     `json:"samples"`
	Median  float64 `json:"p50_ms"`
	P99     float64 `json:"p99_ms"`
	Max     float64 `json:"max_ms"`
}

// window keeps the latest durations in a ring.
type window struct {
	mutex sync.Mutex
	ring  [500]time.Duration
	added int
}

func (w *window) add(d time.Duration) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.ring[w.added%len(w.ring)] = d
	w.added++
}

func (w *window) summary() Latency {
	w.mutex.Lock()
	samples := slices.Clone(w.ring[:min(w.added, len(w.ring))])
	w.mutex.Unlock()
	if len(samples) == 0 {
		return Latency{}
	}
	slices.Sort(samples)
	percentile := func(p int) float64 {
		rank := (len(samples)*p + 99) / 100
		return float64(samples[rank-1].Microseconds()) / 1000
	}
	return Latency{Samples: len(samples), Median: percentile(50), P99: percentile(99), Max: percentile(100)}
}
