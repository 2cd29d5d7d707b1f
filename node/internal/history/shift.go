package history

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"crest/node/fleet"
)

// grainTime is the finest step of the shift's figures. A simulation that runs faster gets finer ones, down to a second.
const grainTime = 10 * time.Second

// grain is the figures of a short time. All of its seconds are the robots'.
type grain struct {
	Start      time.Time                    `json:"start"`
	Seconds    float64                      `json:"seconds"`
	Moves      int                          `json:"moves,omitempty"`
	Visits     int                          `json:"visits,omitempty"`
	Deliveries []float64                    `json:"deliveries,omitempty"`
	Robots     map[fleet.RobotState]float64 `json:"robots,omitempty"`
	key        uint64
}

func (g grain) span() span {
	return span{first: g.key, last: g.key, from: g.Start.UnixMilli(), until: g.Start.UnixMilli()}
}

type shift struct {
	grains *series[grain]
	open   grain
	// These are the totals of the last sample.
	delivered, visits int
}

func (s *shift) observe(sample Sample, elapsed float64) {
	g := &s.open
	passed := func(d time.Duration) bool { return !sample.Time.Truncate(d).Equal(g.Start.Truncate(d)) }
	if passed(grainTime) || passed(time.Second) && g.Seconds >= grainTime.Seconds() {
		s.closeGrain()
	}
	if g.Start.IsZero() {
		g.Start, g.Robots = sample.Time.UTC().Truncate(time.Millisecond), map[fleet.RobotState]float64{}
	}
	g.Seconds += elapsed
	g.Moves, g.Visits = g.Moves+sample.Delivered-s.delivered, g.Visits+sample.Visits-s.visits
	s.delivered, s.visits = sample.Delivered, sample.Visits
	for _, robot := range sample.Robots {
		if robot.State != fleet.RobotRemoved {
			g.Robots[robot.State] += elapsed
		}
	}
}

func (s *shift) closeGrain() {
	g := s.open
	if g.Start.IsZero() {
		return
	}
	g.round()
	// The time of day may go back, and keys may not.
	g.key = max(s.grains.last+1, uint64(g.Start.UnixMilli()))
	s.grains.add(g)
	s.open = grain{}
}

func (g *grain) round() {
	g.Seconds = rounded(g.Seconds)
	for state, seconds := range g.Robots {
		g.Robots[state] = rounded(seconds)
	}
}

func (g *grain) add(other grain) {
	g.Seconds, g.Moves, g.Visits = g.Seconds+other.Seconds, g.Moves+other.Moves, g.Visits+other.Visits
	g.Deliveries = append(g.Deliveries, other.Deliveries...)
	for state, seconds := range other.Robots {
		g.Robots[state] += seconds
	}
}

// Bucket is the figures of one step of the time of day. Seconds is how much of the robots' time passed in it.
type Bucket struct {
	Start   time.Time `json:"start"`
	Seconds float64   `json:"seconds"`
	Moves   int       `json:"moves"`
	Visits  int       `json:"visits"`
	// Jobs counts those that were done, but for background ones. The percentiles are of their Seconds, and 0 if there were none.
	Jobs         int                          `json:"jobs"`
	Median       float64                      `json:"deliver_p50_seconds"`
	Ninetieth    float64                      `json:"deliver_p90_seconds"`
	RobotSeconds map[fleet.RobotState]float64 `json:"robot_seconds"`
}

// Shift returns a bucket for each step in which a node ran, oldest first.
func (h *History) Shift(ctx context.Context, from, until time.Time, step time.Duration) ([]Bucket, error) {
	w := Window{From: from, Until: until}
	return reading(ctx, h, func() ([]Bucket, error) {
		h.lock()
		open := h.shift.open
		open.Robots = maps.Clone(open.Robots)
		parts := append(h.shift.grains.parts(w), part[grain]{segment{stream: shiftStream}, []grain{open}})
		h.mutex.Unlock()
		sums := map[int64]*grain{}
		for _, p := range parts {
			err := each(ctx, h.archive, p, w, func(g grain) {
				start := g.Start.Truncate(step)
				if sums[start.UnixMilli()] == nil {
					sums[start.UnixMilli()] = &grain{Start: start, Robots: map[fleet.RobotState]float64{}}
				}
				sums[start.UnixMilli()].add(g)
			})
			if err != nil {
				return nil, err
			}
		}
		buckets := []Bucket{}
		for _, start := range slices.Sorted(maps.Keys(sums)) {
			g := sums[start]
			g.round()
			slices.Sort(g.Deliveries)
			buckets = append(buckets, Bucket{
				g.Start, g.Seconds, g.Moves, g.Visits, len(g.Deliveries), percentile(g.Deliveries, 0.5), percentile(g.Deliveries, 0.9), g.Robots,
			})
		}
		return buckets, nil
	})
}

func percentile(sorted []float64, share float64) float64 {
	if len(sorted) == 0 {
		return 0
	}
	return sorted[int(math.Ceil(share*float64(len(sorted))))-1]
}
