package link

import (
	"math"
	"time"

	"crest/node/drive"
)

// A turn of the shelf is one more waypoint after the last confirmed one. The ledger's route does not have it.

// deckTolerance is how far from its target a deck may be reported, in radians. It tells one side from another;
// how square is square enough is the robot's to judge, which may see the shelf.
const deckTolerance = 0.2

// Deck returns the yaw of the deck, if the robot has said that it waits under a square shelf on its last confirmed waypoint.
func (l *Link) Deck() (yaw float64, known bool) { return l.deckOn(l.First) }

func (l *Link) deckOn(waypoint uint64) (yaw float64, known bool) {
	s := &l.Status
	return s.Deck, s.HasDeck && s.Epoch == l.Epoch && s.Reached == waypoint && s.Lift == drive.LiftUp
}

// HasTurned reports whether a turn is finished. That takes both the robot's own count and its deck's yaw.
func (l *Link) HasTurned(target float64) bool {
	yaw, known := l.deckOn(l.First + 1)
	return known && math.Abs(math.Remainder(yaw-target, 2*math.Pi)) <= deckTolerance
}

// ObserveTurn takes the place of Observe during a turn, which may take as long as two about-turns of the robot.
func (l *Link) ObserveTurn(now time.Duration) {
	l.pace.standstill = max(now-l.pace.movedAt-2*l.site.Motion.Timing.Reverse-roundTrip, 0)
}
