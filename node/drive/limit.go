package drive

import "math"

// speedLimit is the waypoint's, or infinity if it has none.
func (w *Waypoint) speedLimit() float64 {
	if w.SpeedLimit == 0 {
		return math.Inf(1)
	}
	return w.SpeedLimit
}

// moveLimit holds from centre to centre, as the outline is on both cells for nearly all of that way.
func moveLimit(from, to *Waypoint) float64 { return min(from.speedLimit(), to.speedLimit()) }

// heedLimits works out the most that may be commanded now: the limit of the move that the robot was last seen on,
// and a speed from which it comes down to each limit ahead in time, even if this command is the last that arrives.
func (f *Follower) heedLimits() {
	if f.allowed = math.Inf(1); !f.route.limited {
		return
	}
	l, number := &f.leg, f.status.Reached
	here, next := f.route.at(number), f.route.after(number)
	if f.allowed = here.speedLimit(); f.hasSetOut(here, next) {
		f.allowed = moveLimit(here, next)
	}
	if !l.active {
		return
	}
	// The base may be further on than it seems, if its pose has frozen.
	slack := f.overrun() - max(f.unshown(l, 1), 0)
	braking, reaction := f.braking(), f.holdTime()+f.period/2
	for ; next != nil && l.continues(here, next) && !f.isTooSlow(here, next); here, next = next, f.route.after(number) {
		if limit := moveLimit(here, next); limit < f.allowed {
			// To come down to a speed is to head for a stop that lies its braking distance further on.
			distance := l.ahead(f.pose.Vector, here.place()) + slack + stoppingDistance(limit, braking, 0)
			f.allowed = min(f.allowed, max(fastest(distance, braking, reaction), limit))
		}
		number++
	}
}

// hasSetOut reports whether the robot was last seen beyond its room on one waypoint, towards the next.
func (f *Follower) hasSetOut(here, next *Waypoint) bool {
	if next == nil || samePlace(here, next) {
		return false
	}
	move := next.place().Plus(-1, here.place())
	return f.seen.Plus(-1, here.place()).Dot(move) > f.room()*move.Length()
}

// isTooSlow reports whether the base is known to ignore every speed that a move allows. It then stops before that move.
func (f *Follower) isTooSlow(from, to *Waypoint) bool {
	return moveLimit(from, to) < f.Hardware.MinSpeed
}
