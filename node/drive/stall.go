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

// stall is for a base whose pose does not follow its commands. It may be blocked, and come free during any command.
// But its pose may also have frozen, and then to keep pushing would be to drive on blind.
// So it only probes, a little way and back, until the pose moves.
type stall struct {
	// seconds have been spent on probes near the place at, the last of them at the time probedAt.
	seconds, probedAt float64
	at                vector
	probes            probes
	// held says that a wiggle has gone unanswered since the last arrival, and free that the first was answered.
	held, free bool
}

// probes are one unbroken run of them.
type probes struct {
	active, begun, returning bool
	// sightings is the count of seen moves at which they began.
	sightings int
	// Their commands add up to gone metres. The present stroke takes that to goal, in a direction that is 0 in a pause.
	gone, goal, direction float64
	// endedAt is when the last stroke or wiggle ended. The last probe began on from, with least as its slowest command.
	endedAt, least float64
	from           vector
	wiggle         wiggle
}

// stalledFor is in seconds, and counts a base that does not turn too.
func (f *Follower) stalledFor() float64 { return max(f.stall.seconds, f.base.Jammed()) }

// probe returns the velocity of a stalled base that has some distance remaining in a direction, and false for any other.
func (f *Follower) probe(remaining, direction float64) (velocity, bool) {
	if !f.isStalled(remaining) {
		return velocity{}, false
	}
	s, p := &f.stall, &f.stall.probes
	s.seconds, s.probedAt = s.seconds+f.elapsed, f.clock
	if p.begun {
		p.gone += f.base.Speed() * f.elapsed
	}
	f.watchWiggle()
	switch left := p.direction * (p.goal - p.gone); {
	case p.wiggle.direction != 0:
		return f.driveWiggle(), true
	case p.direction != 0 && !f.hasArrived(left, 0):
		return velocity{linear: p.direction * f.speedFor(left, 0)}, true
	case p.direction != 0:
		p.direction, p.endedAt, p.returning = 0, f.clock, false
	case f.base.Speed() != 0 || !f.base.Still() || f.clock < p.endedAt+shortestPause:
	case f.nudge.active && f.hasArrived(remaining, 2*f.base.Deviation()):
		// The strokes were too short to count as a move, but they were enough.
		f.endNudge()
	case p.goal != 0:
		f.takeBackStroke()
	case !p.begun || p.wiggle.pending && f.judgeWiggle():
		f.startStroke(remaining, direction)
	case f.clock >= p.endedAt+min(probePause*s.seconds, longestPause):
		// A blocked base that came free between a stroke and its return would back out of its cell.
		f.startWiggle()
	}
	return velocity{}, true
}

func (f *Follower) isStalled(remaining float64) bool {
	s, response := &f.stall, f.base.Response()
	unseen, sightings := f.base.Unseen()
	if s.probes.active && sightings == s.probes.sightings {
		return true
	}
	if s.probes.active {
		s.probes.active = false
		f.base.Driving.Freed()
	}
	most, least := mostUnseen*f.route.cell, f.base.LeastSeen()
	// A base that can only back away from an obstacle is soon stalled again, and stays so meanwhile.
	if f.seen.Plus(-1, s.at).Length() > most+2*least || f.clock > s.probedAt+2*patience {
		s.seconds = 0
	}
	late := math.Abs(f.base.Speed()) * (response.LongestDelay - response.Delay)
	if math.Abs(unseen) <= max(min(most, remaining/2), 2.2*least)+late {
		return false
	}
	s.probes, s.at = probes{active: true, sightings: sightings}, f.seen
	return true
}

// startStroke chooses one that has room both if the robot is where it seems to be, and if it has moved unseen.
func (f *Follower) startStroke(remaining, direction float64) {
	p, length := &f.stall.probes, 1.6*f.base.LeastSeen()
	unseen, _ := f.base.Unseen()
	// Behind its last waypoint, as behind a nudge, is the cell's edge.
	if f.nudge.active || f.leg.ahead(f.route.at(f.status.Reached).place(), f.seen) < length {
		length = reckon.Clamp(remaining, length/4, length)
	} else if math.Abs(unseen)+length > remaining {
		direction = -direction
	}
	if p.begun && p.least == f.leastSpeed() {
		// The last one may have been too slow to be obeyed.
		f.base.Driving.Ignored(f.speedFor(length, 0))
	}
	p.goal, p.direction, p.least, p.from = direction*length, direction, f.leastSpeed(), f.seen
	if !p.begun {
		// The first has no return, as no wiggle has yet shown that the base is free.
		p.begun, p.gone, p.goal = true, -p.goal, 0
	}
}

// takeBackStroke keeps probes from adding up under a frozen pose. A stroke that the pose has shown needs no return.
func (f *Follower) takeBackStroke() {
	p := &f.stall.probes
	shown := f.seen.Plus(-1, p.from).Dot(reckon.Heading(f.pose.Yaw))
	if shown/p.goal > 0.5 {
		p.gone = 0
	} else {
		p.direction, p.returning = -math.Copysign(1, p.goal), true
	}
	p.goal = 0
}
