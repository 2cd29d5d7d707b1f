package drive

import "math"

const (
	// mostUnseenTurn is how far a base is told to turn, in radians, with no sign of it in its yaw or in its shelf's twist.
	mostUnseenTurn = 0.8
	// slowestPose is the seconds for which a sound localiser may repeat a pose.
	slowestPose = 0.2
)

// jam is for a turn on the spot that the yaw does not show. If the wheels are held, the turntable has twisted the shelf.
// If the yaw has frozen it only seems so, and to straighten the shelf would twist it. Taking the turn back
// with wheels and turntable together is right in both cases. After that the base only wiggles, until its yaw follows.
type jam struct {
	suspected, active bool
	// undoing is the side to which it has turned unseen, or 0 once that is taken back.
	undoing float64
	// changes counts the yaw's steps, the last of which was at the time changedAt.
	changes            int
	changedAt, seconds float64
	// least is the slowest turn until the next arrival, as a deadband may have been the cause.
	least float64
}

// watchJam begins one, and ends it if the yaw moves while the turn is taken back.
func (f *Follower) watchJam() {
	j, response := &f.jam, f.base.Response()
	_, latest, changes := f.base.UnshownTurn()
	if j.undoing != 0 && changes != j.changes {
		f.endJam()
		return
	}
	if j.active {
		j.seconds += f.elapsed
		return
	}
	most := mostUnseenTurn
	if limits := f.twistLimits(); math.Abs(f.load.seenTwist) > limits.free {
		most = limits.none
	}
	most += 2*f.base.YawNoise() + math.Abs(f.base.TurnRate())*(response.LongestDelay-response.Delay)
	if changes != j.changes {
		j.changes, j.changedAt = changes, f.clock
	}
	j.suspected = f.isTurning() && !f.stall.probes.active && math.Abs(latest) > most
	if j.suspected && f.clock >= j.changedAt+slowestPose {
		least := min(max(turnStart, 1.25*f.leastTurnRate()), f.base.Turning.Ceiling)
		*j = jam{active: true, undoing: math.Copysign(1, latest), changes: changes, least: least}
		f.stall.probes.wiggle = wiggle{}
		f.base.MarkYaw()
	}
}

func (f *Follower) isTurning() bool {
	return f.leg.active && f.leg.turning || f.nudge.active && f.nudge.turning
}

func (f *Follower) endJam() {
	f.jam, f.stall.probes.wiggle = jam{least: f.jam.least}, wiggle{}
	f.base.TrustYaw()
}

// unseenSteering is the turn that the yaw has not shown, if that is more than noise.
func (f *Follower) unseenSteering() float64 {
	if turn, _, _ := f.base.UnshownTurn(); math.Abs(turn) > aligned/2+3*f.base.YawNoise() {
		return turn
	}
	return 0
}

// undoSteering takes that back, as it too has left the shelf's twist in doubt.
func (f *Follower) undoSteering() {
	f.jam.undoing = math.Copysign(1, f.unseenSteering())
	f.base.MarkYaw()
}

// undoTurn goes by the commands alone.
func (f *Follower) undoTurn() velocity {
	j, p, rate := &f.jam, &f.stall.probes, f.base.TurnRate()
	unshown, _, _ := f.base.UnshownTurn()
	atRest := unshown + f.base.PendingTurn() + rate*math.Abs(rate)/(2*f.limits.TurnAcceleration)
	if j.undoing*atRest <= 0 {
		j.undoing, p.endedAt = 0, f.clock
	}
	p.wiggle.shownBy = f.clock + f.base.Response().LongestDelay + shortestPause
	return velocity{angular: -j.undoing * f.probingRate()}
}

// probeTurn is the velocity of a jammed base that has taken its turn back.
func (f *Follower) probeTurn() velocity {
	p := &f.stall.probes
	f.watchWiggle()
	switch {
	case p.wiggle.direction != 0:
		return f.driveWiggle()
	case !f.knowsTwist():
	case p.wiggle.answered:
		f.endJam()
	case math.Abs(f.load.twist) > f.twistLimits().free:
	case f.clock >= p.endedAt+min(probePause*f.jam.seconds, longestPause):
		f.startWiggle()
	}
	return velocity{}
}

// turnsBlind reports whether a turn by commands alone is under way. It must be finished, or the shelf would be left twisted.
func (f *Follower) turnsBlind() bool {
	return f.jam.undoing != 0 || f.clock < f.stall.probes.wiggle.shownBy
}
