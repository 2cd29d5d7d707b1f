package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
)

const (
	// mostUnseen is how far a base is told to drive, as a share of a cell, with no sign of it in its pose.
	mostUnseen = 0.1
	// The pause between two probes is this share of the time that has been spent on them, within these seconds.
	probePause, shortestPause, longestPause = 0.03, 0.2, 30
)

// stall is for a base whose pose does not follow its commands. It may be blocked. But its pose may also have frozen,
// and then to keep pushing would be to drive on blind. So it only probes, a little way and back, until the pose moves.
type stall struct {
	// seconds have been spent on probes near the place at, the last of them at the time probedAt.
	seconds, probedAt float64
	at                vector
	probes            probes
}

// probes are one unbroken run of them.
type probes struct {
	active bool
	// sightings is the count of seen moves at which they began.
	sightings int
	// Their commands add up to gone metres. The present stroke takes that to goal, in a direction that is 0 in a pause.
	gone, goal, direction float64
	// resume is the time at which the next stroke may start, and least the slowest command of the last probe.
	resume, least float64
}

// stalledFor is in seconds, and counts a base that does not turn too.
func (f *Follower) stalledFor() float64 { return max(f.stall.seconds, f.base.Jammed()) }

// probe returns the velocity of a stalled base that has some distance remaining in a direction, and false for any other.
func (f *Follower) probe(remaining, direction float64) (velocity, bool) {
	s, response := &f.stall, f.base.Response()
	unseen, sightings := f.base.Unseen()
	most, least := mostUnseen*f.route.cell, f.base.LeastSeen()
	s.probes.active = s.probes.active && sightings == s.probes.sightings
	if !s.probes.active {
		// A base that can only back away from an obstacle is soon stalled again, and stays so meanwhile.
		if f.seen.Plus(-1, s.at).Length() > most+2*least || f.clock > s.probedAt+2*patience {
			s.seconds = 0
		}
		late := math.Abs(f.base.Speed()) * (response.LongestDelay - response.Delay)
		if math.Abs(unseen) <= max(min(most, remaining/2), 2.2*least)+late {
			return velocity{}, false
		}
		s.probes, s.at = probes{active: true, sightings: sightings}, f.seen
	}
	s.seconds, s.probedAt = s.seconds+f.elapsed, f.clock

	// If it has moved unseen, a probe ahead may overrun. Behind a leg is its own lane, but behind a nudge is the cell's edge.
	length := 1.6 * least
	if math.Abs(unseen)+length > remaining && !f.nudge.active {
		direction = -direction
	}
	return f.stroke(direction * length), true
}

// stroke goes by the commands alone. way is where the next probe leads.
func (f *Follower) stroke(way float64) velocity {
	p := &f.stall.probes
	if p.direction != 0 || p.resume > 0 {
		p.gone += f.base.Speed() * f.elapsed
	}
	switch left := p.direction * (p.goal - p.gone); {
	case p.direction != 0 && !f.hasArrived(left, 0):
		return velocity{linear: p.direction * f.speedFor(left, 0)}
	case p.direction != 0:
		if p.direction, p.resume = 0, f.clock+shortestPause; p.goal == 0 {
			p.resume = f.clock + reckon.Clamp(probePause*f.stall.seconds, shortestPause, longestPause)
		}
	case f.base.Speed() != 0 || f.clock < p.resume:
	case p.goal != 0:
		p.goal, p.direction = 0, -math.Copysign(1, p.goal)
	default:
		if p.resume > 0 && p.least == f.leastSpeed() {
			// The last one may have been too slow to be obeyed.
			f.base.Driving.Ignored(f.speedFor(math.Abs(way), 0))
		}
		p.goal, p.direction, p.least = way, math.Copysign(1, way), f.leastSpeed()
	}
	return velocity{}
}
