package history

import (
	"maps"
	"slices"
	"time"

	"crest/node/internal/track"
	"crest/planner/warehouse"
)

// projector joins reels into one Motion.
type projector struct {
	Motion
	robots, shelves map[string]int
	// rests has the shelves that are on the floor, loads the shelf of each robot, and carries the unfinished one of each shelf.
	rests   map[string]warehouse.Cell
	loads   map[string]string
	carries map[string]int
	closed  []warehouse.Cell
}

func newProjector() *projector {
	return &projector{
		Motion: Motion{Clock: []Mark{}, Robots: []MotionRobot{}, Shelves: []MotionShelf{}, Carries: []Carry{}, Placements: []Placement{}, Closures: []Closure{}},
		robots: map[string]int{}, shelves: map[string]int{}, rests: map[string]warehouse.Cell{}, loads: map[string]string{}, carries: map[string]int{},
	}
}

// mark returns the moment of a reel that is nearest to a time of day.
func (r reel) mark(at time.Time) Mark {
	switch {
	case !at.After(r.From):
		return Mark{0, r.From.UTC()}
	case !at.Before(r.Until):
		return Mark{r.Seconds, r.Until.UTC()}
	}
	return Mark{rounded(r.Seconds * at.Sub(r.From).Seconds() / r.Until.Sub(r.From).Seconds()), at.UTC()}
}

func (p *projector) play(r reel, from, until time.Time) {
	start, end := r.mark(from), r.mark(until)
	offset := p.Duration - start.Time
	for _, name := range slices.Sorted(maps.Keys(r.Tracks)) {
		for _, s := range clip(r.Tracks[name], start.Time, end.Time) {
			s.Time = rounded(s.Time + offset)
			p.move(name, s)
		}
	}
	begun := 0
	for begun < len(r.Changes) && r.Changes[begun].Time <= start.Time {
		begun++
	}
	p.setScene(r.Changes[:begun])
	p.Clock = append(p.Clock, Mark{p.Duration, start.At})
	for _, c := range r.Changes[begun:] {
		if c.Time <= end.Time {
			c.Time = rounded(c.Time + offset)
			p.apply(c)
		}
	}
	p.Duration = rounded(end.Time + offset)
	p.Clock = append(p.Clock, Mark{p.Duration, end.At})
}

// clip returns the part of a reel's track between two times.
func clip(steps []int, start, end float64) (samples []track.Sample) {
	var sum [3]int
	var before track.Sample
	for i := 0; i+2 < len(steps); i += 3 {
		sum = [3]int{sum[0] + steps[i], sum[1] + steps[i+1], sum[2] + steps[i+2]}
		s := track.Sample{Time: float64(sum[0]) / 100, X: float64(sum[1]) / 100, Y: float64(sum[2]) / 100}
		for _, edge := range []float64{start, end} {
			if i > 0 && before.Time < edge && edge < s.Time {
				share := (edge - before.Time) / (s.Time - before.Time)
				samples = append(samples, track.Sample{Time: edge, X: before.X + share*(s.X-before.X), Y: before.Y + share*(s.Y-before.Y)})
			}
		}
		if before = s; start <= s.Time && s.Time <= end {
			samples = append(samples, s)
		}
	}
	return samples
}

func (p *projector) move(name string, s track.Sample) {
	if index, known := p.robots[name]; known {
		p.Robots[index].Track.Keep(s)
		return
	}
	p.robots[name] = len(p.Robots)
	p.Robots = append(p.Robots, MotionRobot{name, s.Time, track.New(s)})
}

// setScene goes at one stroke to the floor that a reel's first changes leave.
func (p *projector) setScene(changes []change) {
	rests, loads, closed := map[string]*warehouse.Cell{}, map[string]string{}, &[]warehouse.Cell{}
	for name := range p.rests {
		rests[name] = nil
	}
	for name := range p.loads {
		loads[name] = ""
	}
	for _, c := range changes {
		switch {
		case c.Closed != nil:
			closed = c.Closed
		case c.Robot != "":
			loads[c.Robot] = c.Shelf
		default:
			rests[c.Shelf] = c.At
		}
	}
	for _, name := range slices.Sorted(maps.Keys(rests)) {
		p.apply(change{Time: p.Duration, Shelf: name, At: rests[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(loads)) {
		p.apply(change{Time: p.Duration, Robot: name, Shelf: loads[name]})
	}
	p.apply(change{Time: p.Duration, Closed: closed})
}

func (p *projector) apply(c change) {
	switch {
	case c.Closed != nil:
		if !slices.Equal(p.closed, *c.Closed) {
			p.closed, p.Closures = *c.Closed, append(p.Closures, Closure{c.Time, *c.Closed})
		}
	case c.Robot != "":
		p.load(c)
	default:
		p.rest(c)
	}
}

func (p *projector) rest(c change) {
	old, present := p.rests[c.Shelf]
	if c.At == nil && !present || c.At != nil && present && old == *c.At {
		return
	}
	index, known := p.shelves[c.Shelf]
	if !known {
		index, p.shelves[c.Shelf] = len(p.Shelves), len(p.Shelves)
		p.Shelves = append(p.Shelves, MotionShelf{Name: c.Shelf, At: *c.At, Added: len(p.Clock) > 0})
	}
	if c.At == nil {
		p.putDown(c.Shelf, c.Time)
		delete(p.rests, c.Shelf)
	} else {
		p.rests[c.Shelf], p.Shelves[index].Goal = *c.At, *c.At
	}
	if _, carried := p.carries[c.Shelf]; !carried && len(p.Clock) > 0 {
		p.Placements = append(p.Placements, Placement{c.Time, index, c.At})
	}
}

func (p *projector) load(c change) {
	if p.loads[c.Robot] == c.Shelf {
		return
	}
	p.putDown(p.loads[c.Robot], c.Time)
	robot, shown := p.robots[c.Robot]
	if _, present := p.rests[c.Shelf]; present && shown {
		p.putDown(c.Shelf, c.Time)
		p.loads[c.Robot], p.carries[c.Shelf] = c.Shelf, len(p.Carries)
		p.Carries = append(p.Carries, Carry{Robot: robot, Shelf: p.shelves[c.Shelf], Lift: c.Time})
	}
}

func (p *projector) putDown(shelf string, at float64) {
	if index, carried := p.carries[shelf]; carried {
		carry, to := &p.Carries[index], p.rests[shelf]
		carry.Place, carry.To = at, &to
		delete(p.loads, p.Robots[carry.Robot].Name)
		delete(p.carries, shelf)
	}
}

func (p *projector) finish() Motion {
	for _, index := range p.carries {
		p.Carries[index].Place = p.Duration
	}
	return p.Motion
}
