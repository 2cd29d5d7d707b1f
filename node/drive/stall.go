package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
)

const (
	// mostUnseen is how far a base is told to drive, as a share of a cell, with no sign of it in its pose.
	mostUnseen = 0.1
	// strokesShown is how many strokes in a row prove that the pose is alive.
	strokesShown = 3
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
	// reach is the furthest that the commands there would have taken it from its route, and reported that at the last alarm.
	reach, reported float64
	// held says that a wiggle has gone unanswered since the last arrival, and free that the first was answered.
	held, free bool
	// answers counts the wiggles in a row that were answered, and is -1 after one that was not.
	answers int
}

// probes are one unbroken run of them.
type probes struct {
	active, begun, returning, straightened bool
	// sightings is the count of seen moves at which they began.
	sightings int
	// shown counts the strokes in a row that the pose has followed.
	shown int
	// droveAt is when the wheels were last told to drive.
	droveAt float64
	// Their commands add up to gone metres. The present stroke takes that to goal, in a direction that is 0 in a pause.
	gone, goal, direction float64
	// endedAt is when the last stroke or wiggle ended. The last stroke was last metres long,
	// and began on from with least as its slowest command.
	endedAt, last, least float64
	from                 vector
	wiggle               wiggle
}

// stalledFor is in seconds, and counts a base that does not turn too.
// One that has proved to be free is given the time to find its deadband.
func (f *Follower) stalledFor() float64 {
	seconds := f.stall.seconds
	if f.stall.free {
		seconds -= patience
	}
	return max(seconds, f.jam.seconds, f.base.Jammed())
}

// unshown is how much further than it seems the base has gone along a leg, in a direction, if its pose has frozen.
func (f *Follower) unshown(l *leg, direction float64) float64 {
	return direction * f.base.Unshown().Dot(l.way)
}

// unseenExcess is the part of that for which there is no room beyond its stop.
func (f *Follower) unseenExcess(l *leg, direction float64) float64 {
	return max(f.unshown(l, direction)-f.overrun(), 0)
}

// drivesBlind reports whether the wheels are told to drive, and the pose has fallen behind.
func (f *Follower) drivesBlind() bool {
	unseen, _ := f.base.Unseen()
	driven := f.command.Linear != 0 || f.stall.probes.active && !f.base.Still()
	return driven && min(math.Abs(unseen), f.base.Unshown().Length()) > f.base.LeastSeen()
}

// speedAlong is speedFor, for a base that must stop within its room even if its pose has frozen.
func (f *Follower) speedAlong(l *leg, direction, remaining, short float64) float64 {
	speed := f.speedFor(remaining, short)
	if excess := f.unseenExcess(l, direction); excess > 0 {
		return min(speed, f.speedFor(remaining-excess, 0))
	}
	return speed
}

// probe returns the velocity of a stalled base that has some distance remaining in a direction, and false for any other.
func (f *Follower) probe(l *leg, direction, remaining, short float64) (velocity, bool) {
	if f.jam.active || !f.isStalled(remaining, f.unseenExcess(l, direction)) {
		return velocity{}, false
	}
	s, p := &f.stall, &f.stall.probes
	s.seconds, s.probedAt = s.seconds+f.elapsed, f.clock
	if p.begun {
		p.gone += f.base.Speed() * f.elapsed
	}
	f.watchWiggle()
	s.reach = max(s.reach, f.unseenReach())
	// ahead is the room that it has whether or not it has moved unseen.
	ahead := remaining - max(f.unshown(l, direction), 0)
	stroke := f.stroke(remaining, ahead)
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
	case p.goal == 0 && !p.wiggle.pending && f.hasArrived(remaining, short):
		p.active = false
		return velocity{}, false
	case !p.straightened && math.Abs(f.unseenSteering()) > 2*f.probingRate()*f.period:
		p.straightened = true
		f.undoSteering()
	case p.goal != 0:
		f.takeBackStroke()
	case p.wiggle.pending && f.judgeWiggle():
		f.startStroke(direction * stroke)
	case !p.begun && p.endedAt == 0 && stroke <= max(ahead+f.overrun(), 0):
		// The first has no return, as no wiggle has yet shown that the base is free.
		f.startStroke(direction * stroke)
		p.gone, p.goal = -p.goal, 0
	case f.clock >= p.endedAt+min(probePause*s.seconds, longestPause):
		f.reportUnseen()
		// A blocked base that came free between a stroke and its return would back out of its cell.
		f.startWiggle()
	}
	return velocity{}, true
}

func (f *Follower) isStalled(remaining, excess float64) bool {
	s, response := &f.stall, f.base.Response()
	unseen, sightings := f.base.Unseen()
	most, least := mostUnseen*f.route.cell, f.base.LeastSeen()
	away := f.seen.Plus(-1, s.at).Length() > most+2*least
	if p := &s.probes; p.active {
		if !away && !f.followsProbe() {
			return true
		}
		if f.shownOfStroke()*p.last > 0 {
			f.base.Stepped()
		}
		p.active, p.wiggle = false, wiggle{}
		f.base.Driving.Freed()
	}
	// A base that can only back away from an obstacle is soon stalled again, and stays so meanwhile.
	if away || f.clock > s.probedAt+2*patience {
		s.seconds, s.reach, s.reported = 0, 0, 0
	}
	late := math.Abs(f.base.Speed()) * (response.LongestDelay - response.Delay)
	spent := excess > 0 && f.hasArrived(remaining-excess, 0) && !f.hasArrived(remaining, 0)
	if !spent && math.Abs(unseen) <= max(min(most, remaining/2), 2.2*least)+late {
		return false
	}
	s.probes, s.at = probes{active: true, sightings: sightings, droveAt: f.clock, from: f.seen}, f.seen
	return true
}

// followsProbe reports whether the pose has moved while the wheels were told to. A frozen one may be noisy, and may jump.
func (f *Follower) followsProbe() bool {
	p := &f.stall.probes
	_, sightings := f.base.Unseen()
	if f.base.Speed() != 0 {
		p.droveAt = f.clock
	}
	if f.clock > p.droveAt+f.base.Response().LongestDelay+f.Hardware.StaleAfter.Seconds() {
		p.sightings = sightings
	}
	return sightings != p.sightings && math.Abs(f.shownOfStroke()) > 0.7*f.base.LeastSeen()
}

// stroke chooses one that has room both if the robot is where it seems to be, and if it has moved unseen.
// It is in metres towards the stop. Near a cell's edge there may be none, and it goes ahead.
func (f *Follower) stroke(remaining, ahead float64) float64 {
	// The base would be told to stop before it had begun a shorter one.
	shortest := f.lastStep() + 2*arrived
	length := max(1.6*f.base.LeastSeen(), shortest)
	// Behind its last waypoint, as behind a nudge, is the cell's edge.
	if f.nudge.active || f.leg.ahead(f.route.at(f.status.Reached).place(), f.seen) < length {
		return reckon.Clamp(remaining, max(length/4, shortest), length)
	}
	if length > ahead {
		return -length
	}
	return length
}

func (f *Follower) startStroke(stroke float64) {
	p := &f.stall.probes
	if p.begun && p.least == f.leastSpeed() {
		// The last one may have been too slow to be obeyed.
		f.base.Driving.Ignored(f.speedFor(math.Abs(stroke), 0))
	}
	p.begun, p.last, p.least, p.from = true, stroke, f.leastSpeed(), f.seen
	p.goal, p.direction = stroke, math.Copysign(1, stroke)
}

func (f *Follower) shownOfStroke() float64 {
	return f.seen.Plus(-1, f.stall.probes.from).Dot(reckon.Heading(f.pose.Yaw))
}

// takeBackStroke keeps probes from adding up under a frozen pose. A stroke that the pose has shown needs no return.
func (f *Follower) takeBackStroke() {
	p := &f.stall.probes
	if f.shownOfStroke()/p.goal > 0.5 {
		// Strokes to and fro may each be too short to count as a move, but noise does not follow several in a row.
		if p.gone, p.shown = 0, p.shown+1; p.shown >= strokesShown {
			f.base.Stepped()
		}
	} else {
		p.direction, p.returning, p.shown = -math.Copysign(1, p.goal), true, 0
	}
	p.goal = 0
}
