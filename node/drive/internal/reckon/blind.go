package reckon

import "math"

// blind is where the commands alone have taken the base since its pose was last known to be alive.
//
// Noise or a jump can carry a frozen pose over one step, but hardly over two. So the account is kept twice,
// from the last step that the readings made and from the one before, and the older one counts.
type blind struct {
	// mark has the position and the yaw, each at its last step.
	mark         Pose
	older, newer ghost
	yawSteps     int
}

// ghost is a base that obeys. Its commands add up to travel, and turn is what the yaw has not shown of them.
type ghost struct {
	at           Vector
	travel, turn float64
	// doubt is how much further it is, if the base is as late as it may be.
	doubt float64
}

func (g *ghost) move(travel, yaw, unshownTurn float64) {
	if g.turn += unshownTurn; travel != 0 {
		g.at, g.travel = g.at.Plus(travel, Heading(yaw+g.turn)), g.travel+travel
	}
}

func (r *Reckoner) travelStep() float64 { return 0.007 + 5*r.Noise() }
func (r *Reckoner) yawStep() float64    { return 0.02 + 5*r.YawNoise() }

// reckonBlind takes a reading that the filter has had, and the commands that it should show.
func (r *Reckoner) reckonBlind(reading Pose, travel, turn float64) {
	b := &r.blind
	unshown := turn + r.Veer()*travel - Wrap(reading.Yaw-r.reading.Yaw)
	b.older.move(travel, reading.Yaw, unshown)
	b.newer.move(travel, reading.Yaw, unshown)
	if step := r.travelStep(); math.Abs(b.newer.travel) > step/2 && reading.Plus(-1, b.mark.Vector).Length() > step {
		r.Stepped()
	}
	step := r.yawStep()
	if math.Abs(b.newer.turn) > 3*step {
		// It may have frozen just short of a step, which noise would complete.
		step *= 1.5
	}
	if math.Abs(Wrap(reading.Yaw-b.mark.Yaw)) > step {
		b.mark.Yaw, b.older.turn, b.newer.turn, b.yawSteps = reading.Yaw, b.newer.turn, 0, b.yawSteps+1
	}
}

// Stepped says that the position has followed a command.
func (r *Reckoner) Stepped() {
	b, here, response := &r.blind, r.filter.pose.Vector, r.Response()
	b.mark.Vector, b.older, b.newer = here, b.newer, ghost{at: here, doubt: math.Abs(r.Speed()) * (response.LongestDelay - response.Delay + spacing)}
}

// trustPose takes the base to be where it is seen.
func (r *Reckoner) trustPose() {
	b, here := &r.blind, ghost{at: r.filter.pose.Vector}
	b.mark, b.older, b.newer = r.filter.pose, here, here
}

// MarkYaw has the yaw's next step count from where it is now.
func (r *Reckoner) MarkYaw() { r.blind.mark.Yaw = r.reading.Yaw }

// TrustYaw takes the base to face as it is seen to.
func (r *Reckoner) TrustYaw() {
	b := &r.blind
	b.mark.Yaw, b.older.turn, b.newer.turn = r.filter.pose.Yaw, 0, 0
}

// Unshown leads from Seen to where the base is if its pose has frozen.
func (r *Reckoner) Unshown() Vector {
	g := &r.blind.older
	lead := g.at.Plus(-1, r.filter.pose.Vector)
	length := lead.Length()
	if length == 0 {
		return lead
	}
	// What is more than the commands is a jump of the pose. A pose that keeps up leaves nothing to doubt.
	unshown := min(length, math.Abs(g.travel))
	return lead.Times((unshown + min(g.doubt, unshown/4)) / length)
}

// UnshownTurn is the turn that the yaw has not shown: all of it, and that since its last step. steps counts those.
func (r *Reckoner) UnshownTurn() (all, latest float64, steps int) {
	return r.blind.older.turn, r.blind.newer.turn, r.blind.yawSteps
}

// PendingTurn is what has been commanded, and is too recent for the last reading to show.
func (r *Reckoner) PendingTurn() float64 {
	return r.history.between(turnColumn, r.readAt-r.Response().Delay, r.history.now)
}
