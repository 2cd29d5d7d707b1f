package drive

import (
	"math"

	"crest/node/drive/internal/reckon"
)

const (
	// jointsApart is how many seconds after the lift's first reading a turntable's may come.
	jointsApart = 1
	// deckStep is the least change of Status.Deck that is worth a report, in radians.
	deckStep = 0.003
	// urging is how fast the slowest command to a turntable that does not follow rises, in rad/s².
	urging = 0.15
)

type turnPhase uint8

const (
	notTurning turnPhase = iota
	// While spinning, the wheels stand and the turntable heads for the target.
	spinning
	// While recentring, the shelf is square again. One that sits off the lift's centre has been swung off the cell's.
	recentring
	// A turn is abandoned when its waypoint is withdrawn. The cells around may no longer be free, so nothing moves.
	abandoned
)

// shelfTurn is the Turn under way. Its target is absolute, so nothing of it needs to outlive the follower.
type shelfTurn struct {
	phase  turnPhase
	target float64
	// left is the angle to the target when the next command takes effect, and seenLeft when it was last measured.
	left, seenLeft float64
	// mark is how much was left, fruitless seconds ago, when it last came nearer.
	mark, fruitless float64
	// square is for how many seconds the shelf has been seen on its target.
	square float64
	// rate is what this step wants of the turntable.
	rate float64
}

// mayStandDiagonal reports whether the shelf's corners are out of its cell on purpose.
func (t *shelfTurn) mayStandDiagonal() bool { return t.phase == spinning || t.phase == abandoned }

// watchTurn follows watchPlate, and keeps the angle that a turn has still to go from counting as a twist.
func (f *Follower) watchTurn() {
	t, l, next := &f.turn, &f.load, f.route.after(f.status.Reached)
	if t.phase != notTurning && (next == nil || next.Action != Turn || next.Deck != t.target) {
		if t.phase = abandoned; next != nil && next.Action == Turn {
			f.startTurn(next.Deck)
			return
		}
	}
	switch t.phase {
	case spinning:
		t.left, t.seenLeft, l.twist, l.seenTwist = -l.twist, -l.seenTwist, 0, 0
	case abandoned:
		// Any side will do.
		whole := l.twist - math.Remainder(l.twist, math.Pi/2)
		l.plateYaw, l.twist, l.seenTwist = l.plateYaw+whole, l.twist-whole, reckon.Wrap(l.seenTwist-whole)
		if max(math.Abs(l.twist), math.Abs(l.seenTwist)) <= f.twistLimits().stop {
			t.phase = notTurning
		}
	}
}

func (f *Follower) startTurn(target float64) {
	l := &f.load
	change := target - l.plateYaw
	f.turn = shelfTurn{phase: spinning, target: target, left: reckon.Wrap(change - l.twist), seenLeft: reckon.Wrap(change - l.seenTwist)}
	l.plateYaw, l.twist, l.seenTwist = target, 0, 0
}

// prepareTurn centres the shelf before it is spun, and again before the turn counts as finished.
func (f *Follower) prepareTurn(target float64) (fault string) {
	switch {
	case f.status.Lift != LiftUp:
		return faultWrongLift
	case f.load.turnsAlong:
		return faultCannotTurn
	case !f.isStill() || !f.comeToRest():
	case f.turn.phase == recentring:
		f.arrive()
		f.turn = shelfTurn{}
		f.finish(NoFailure)
	default:
		f.arrive()
		f.startTurn(target)
	}
	return ""
}

// spin heads for the target by the shorter way. The whole circle is cleared, so a held command can only overshoot.
func (f *Follower) spin() (fault string) {
	if f.status.Lift != LiftUp {
		return faultWrongLift
	}
	t, delay := &f.turn, f.base.Response().LongestDelay
	within, off := f.twistLimits().free/2+2*f.base.YawNoise(), math.Abs(t.seenLeft)
	t.mark, t.fruitless, t.square = max(t.mark, off), t.fruitless+f.elapsed, t.square+f.elapsed
	if off <= within || off < t.mark-2*within {
		t.mark, t.fruitless = off, 0
	}
	if off > within || math.Abs(t.left) > within {
		t.square = 0
	}
	// By then even a command that was held has run out.
	if t.square > delay+f.Hardware.CmdTimeout.Seconds()+f.period {
		t.phase, f.centring.moved, f.trustedStops = recentring, true, 0
		return ""
	}
	rate := fastest(math.Abs(t.left), f.limits.TurnAcceleration*(1-f.reserve()), 1.5*f.period+delay)
	way := t.left
	if t.fruitless > delay+patience/2 {
		// It is jammed, or ignores slow commands. Either way those on their way will not move it.
		rate, way = min(urging*t.fruitless, turnStart), t.seenLeft
	}
	t.rate = math.Copysign(min(rate, f.limits.TurnRate), way)
	return ""
}

// reportTurntable says what the turntable can do and, while the robot waits under a square shelf, where its deck stands.
func (f *Follower) reportTurntable(s *Sensors) {
	status, l := &f.status, &f.load
	switch {
	case s.HasTurntable:
		status.Turntable = TurnsShelves
	case s.HasLift:
		if f.withoutTurntable += f.elapsed; f.withoutTurntable > jointsApart {
			status.Turntable = NoTurntable
		}
	}
	status.HasDeck = status.Turntable == TurnsShelves && status.Lift == LiftUp && f.located && l.keepsYaw &&
		f.turn.phase == notTurning && f.route.after(status.Reached) == nil
	if !status.HasDeck {
		status.Deck = 0
	} else if math.Abs(reckon.Wrap(l.plateYaw-status.Deck)) > deckStep {
		status.Deck = reckon.Wrap(l.plateYaw)
	}
}
