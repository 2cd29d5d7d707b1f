package web

import (
	"encoding/json"
	"math"

	"crest/planner/warehouse"
)

// trackTolerance is how far, in cells along each axis, a replay may show a robot from where it was.
const trackTolerance = 0.04

type sample struct{ time, x, y float64 }

// track is a robot's motion with only the samples that straight lines between the others would miss.
type track struct {
	kept []sample
	// last is the latest sample. It is kept only if the next cannot stand for it.
	last sample
	// A line from the end of kept passes all samples since, if its velocity on each axis is within these.
	slowest, fastest [2]float64
}

func newTrack(start warehouse.Cell) *track {
	t := &track{last: sample{0, float64(start.X), float64(start.Y)}}
	t.keepLast()
	return t
}

func (t *track) keepLast() {
	t.kept = append(t.kept, t.last)
	t.slowest, t.fastest = [2]float64{math.Inf(-1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(1)}
}

// add ignores a sample that is no later than the last.
func (t *track) add(next sample) {
	if next.time <= t.last.time {
		return
	}
	if v, _ := t.velocity(next); v[0] < t.slowest[0] || v[0] > t.fastest[0] || v[1] < t.slowest[1] || v[1] > t.fastest[1] {
		t.keepLast()
	}
	velocity, elapsed := t.velocity(next)
	for axis, v := range velocity {
		t.slowest[axis] = max(t.slowest[axis], v-trackTolerance/elapsed)
		t.fastest[axis] = min(t.fastest[axis], v+trackTolerance/elapsed)
	}
	t.last = next
}

func (t *track) standUntil(time float64) { t.add(sample{time, t.last.x, t.last.y}) }

func (t *track) velocity(to sample) (velocity [2]float64, elapsed float64) {
	from := t.kept[len(t.kept)-1]
	elapsed = to.time - from.time
	return [2]float64{(to.x - from.x) / elapsed, (to.y - from.y) / elapsed}, elapsed
}

func (t *track) samples() []sample {
	if t.last == t.kept[len(t.kept)-1] {
		return t.kept
	}
	return append(t.kept[:len(t.kept):len(t.kept)], t.last)
}

// MarshalJSON writes a flat list of time, x, y.
func (t *track) MarshalJSON() ([]byte, error) {
	var flat []float64
	for _, s := range t.samples() {
		flat = append(flat, s.time, math.Round(s.x*100)/100, math.Round(s.y*100)/100)
	}
	return json.Marshal(flat)
}
