// Package track thins out the samples of a robot's motion.
package track

import (
	"encoding/json"
	"math"
)

// Tolerance is how far, in cells along each axis, a replay may show a robot from where it was.
const Tolerance = 0.04

// Sample is a fractional column and row at a time.
type Sample struct{ Time, X, Y float64 }

// Track is a robot's motion with only the samples that straight lines between the others would miss.
type Track struct {
	kept []Sample
	// last is the latest sample. It is kept only if the next cannot stand for it.
	last Sample
	// A line from the end of kept passes all samples since, if its velocity on each axis is within these.
	slowest, fastest [2]float64
}

// New starts a track.
func New(start Sample) *Track {
	t := &Track{last: start}
	t.keepLast()
	return t
}

func (t *Track) keepLast() {
	t.kept = append(t.kept, t.last)
	t.slowest, t.fastest = [2]float64{math.Inf(-1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(1)}
}

// Add ignores a sample that is no later than the last.
func (t *Track) Add(next Sample) {
	if next.Time <= t.last.Time {
		return
	}
	if v, _ := t.velocity(next); v[0] < t.slowest[0] || v[0] > t.fastest[0] || v[1] < t.slowest[1] || v[1] > t.fastest[1] {
		t.keepLast()
	}
	velocity, elapsed := t.velocity(next)
	for axis, v := range velocity {
		t.slowest[axis] = max(t.slowest[axis], v-Tolerance/elapsed)
		t.fastest[axis] = min(t.fastest[axis], v+Tolerance/elapsed)
	}
	t.last = next
}

// StandUntil says that the robot has not moved.
func (t *Track) StandUntil(time float64) { t.Add(Sample{time, t.last.X, t.last.Y}) }

func (t *Track) velocity(to Sample) (velocity [2]float64, elapsed float64) {
	from := t.kept[len(t.kept)-1]
	elapsed = to.Time - from.Time
	return [2]float64{(to.X - from.X) / elapsed, (to.Y - from.Y) / elapsed}, elapsed
}

// Keep is Add for a sample of another track, which must not be thinned out twice.
func (t *Track) Keep(next Sample) {
	if next.Time > t.last.Time {
		t.last = next
		t.keepLast()
	}
}

// Samples returns those that are kept, and the last.
func (t *Track) Samples() []Sample {
	if t.last == t.kept[len(t.kept)-1] {
		return t.kept
	}
	return append(t.kept[:len(t.kept):len(t.kept)], t.last)
}

// MarshalJSON writes a flat list of time, x, y.
func (t *Track) MarshalJSON() ([]byte, error) {
	var flat []float64
	for _, s := range t.Samples() {
		flat = append(flat, s.Time, math.Round(s.X*100)/100, math.Round(s.Y*100)/100)
	}
	return json.Marshal(flat)
}
