package link

import (
	"math"
	"slices"
	"time"

	"crest/planner/warehouse"
)

// Odometry has no speed that can be trusted, so speeding is told from the poses, a stretch at a time. Lengths are in cells.
const (
	// stretch is long against the noise of a pose.
	stretch = 0.25
	// leeway is the multiple of a limit that passes unremarked.
	leeway = 1.1
	// A robot is speeding once it is mostLead ahead of one that keeps to that. One stretch counts for at most mostGain,
	// so that no jump of the pose is enough.
	mostLead, mostGain = 0.25, 0.1
	// limitReach is how near a limited cell's centre, along a row or a column, a robot is surely on a move that it limits.
	limitReach = 0.7
	// speedingPeriod is the least time between two findings about one robot.
	speedingPeriod = time.Minute
)

// Speeding is a robot's mean speed on a cell, and the lower limit there, in m/s.
type Speeding struct {
	Cell         warehouse.Cell
	Speed, Limit float64
}

// speedometer follows a robot for as long as it is under a limit.
type speedometer struct {
	// last is its last pose, at stamp and under limit, which is 0 for none.
	last  Position
	stamp time.Duration
	limit float64
	// The present stretch began on from, seconds ago, in which the limits have allowed it to go so far.
	from             Position
	seconds, allowed float64
	// way is the stretch before.
	way Position
	// It has gained its lead over leadLength cells, in leadSeconds.
	lead, leadLength, leadSeconds float64
}

// HasSpeedLimits reports whether any area of a floor has one.
func HasSpeedLimits(floor *warehouse.Floor) bool {
	return slices.ContainsFunc(floor.Markings().Areas, func(a warehouse.Area) bool { return a.SpeedLimit > 0 })
}

// lowestLimit returns the cell with the lowest limit among some, and that limit, which is 0 if none has one.
func lowestLimit(floor *warehouse.Floor, cells ...warehouse.Cell) (on warehouse.Cell, lowest float64) {
	for _, c := range cells {
		if limit := floor.SpeedLimit(c); limit > 0 && (lowest == 0 || limit < lowest) {
			on, lowest = c, limit
		}
	}
	return on, lowest
}

// measureSpeed takes the pose that has just been accepted.
func (l *Link) measureSpeed() {
	const beyond = limitReach - 0.5
	floor, at, m := l.site.Floor, l.At, &l.speedometer
	near := func(x, y float64) warehouse.Cell { return Position{X: at.X + x, Y: at.Y + y}.Cell() }
	cell, limit := lowestLimit(floor, near(-beyond, 0), near(beyond, 0), near(0, -beyond), near(0, beyond))
	seconds := (l.stamp - m.stamp).Seconds()
	switch {
	case limit == 0 || m.limit == 0 || seconds < 0 || math.Hypot(at.X-m.last.X, at.Y-m.last.Y) > 1:
		// Between poses that are so far apart it may have been under no limit.
		*m = speedometer{from: at}
	case seconds == 0:
		return
	default:
		m.seconds, m.allowed = m.seconds+seconds, m.allowed+seconds*leeway*max(limit, m.limit)/floor.Frame.Pitch
		if speed, found := m.judge(at); found && speed*floor.Frame.Pitch > limit {
			l.speeding = Speeding{Cell: cell, Speed: speed * floor.Frame.Pitch, Limit: limit}
		}
	}
	m.last, m.stamp, m.limit = at, l.stamp, limit
}

// judge ends the stretch if it is long enough, and returns the speed in cells a second if that shows it to be too high.
func (m *speedometer) judge(at Position) (speed float64, found bool) {
	way := Position{X: at.X - m.from.X, Y: at.Y - m.from.Y}
	length := math.Hypot(way.X, way.Y)
	if max(length, m.allowed) < stretch {
		return 0, false
	}
	m.lead, m.leadLength, m.leadSeconds = m.lead+min(length-m.allowed, mostGain), m.leadLength+length, m.leadSeconds+m.seconds
	speed, found = m.leadLength/m.leadSeconds, m.lead > mostLead
	// A pose that leaps to and fro has gone nowhere.
	if back := way.X*m.way.X+way.Y*m.way.Y < 0; back || found || m.lead <= 0 {
		m.lead, m.leadLength, m.leadSeconds, found = 0, 0, 0, found && !back
	}
	m.from, m.way, m.seconds, m.allowed = at, way, 0, 0
	return speed, found
}

// TakeSpeeding returns what the odometry has shown since the last call, if it shows the robot well over a limit.
// After that it returns nothing for a minute.
func (l *Link) TakeSpeeding(now time.Duration) (found Speeding, ok bool) {
	if found, l.speeding = l.speeding, (Speeding{}); found.Limit == 0 || now < l.quietUntil {
		return Speeding{}, false
	}
	l.quietUntil = now + speedingPeriod
	return found, true
}
